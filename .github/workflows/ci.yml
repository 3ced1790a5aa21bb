name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22]
    # Debian, because the tests take their database servers and Chromium from its packages.
    container:
      image: node:${{ matrix.node }}-bookworm
      options: --init
      # The runner's own conda fetches MySQL 8.0, SeaweedFS, actionlint and docker-compose from conda-forge.
      volumes:
        - /usr/share/miniconda:/usr/share/miniconda
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
          # The tests build the released commits.
          fetch-depth: 0
      - name: Install pip and venv
        run: apt-get update && apt-get install --yes --no-install-recommends python3-pip python3-venv
      - run: echo /usr/share/miniconda/condabin >>"$GITHUB_PATH"
      # The checkout belongs to the runner's user, and git in the container runs as root.
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
