# This file has not been run: no Docker engine was at hand. test/containers.test.ts checks what can be read from it.
#
#   export FLEETMETER_SOURCE=/path/to/lake MYSQL_PASSWORD=$(openssl rand -hex 16)
#   docker compose up --detach --wait
#   docker compose run --rm worker start-workflow --from 2019-06-01
#
# Keep the password: MySQL takes it only when its volume is new. It goes into a URL, so use letters and digits only.
# The Web UI is at http://127.0.0.1:8233.
name: fleetmeter

services:
  # Temporal's one-process server, with its Web UI. It has no log-in, and suits one machine.
  temporal:
    image: temporalio/temporal:1.9.1
    command: >-
      server start-dev --ip 0.0.0.0 --port 7233 --ui-port 8233 --ui-disable-news-fetch
      --db-filename /home/temporal/temporal.db --sqlite-pragma journal_mode=wal --sqlite-pragma synchronous=1
    ports:
      - 127.0.0.1:7233:7233
      - 127.0.0.1:8233:8233
    volumes:
      # A volume mounted on the home folder belongs to the image's user; one mounted elsewhere would be root's.
      - temporal:/home/temporal
    healthcheck:
      test: [CMD, temporal, operator, cluster, health, --address, '127.0.0.1:7233']
      interval: 5s
      start_period: 30s
    restart: unless-stopped

  mysql:
    image: mysql:8.4
    environment:
      MYSQL_DATABASE: fleetmeter
      MYSQL_USER: fleetmeter
      MYSQL_PASSWORD: ${MYSQL_PASSWORD:?Set MYSQL_PASSWORD to a password of letters and digits}
      MYSQL_RANDOM_ROOT_PASSWORD: 'yes'
    ports:
      - 127.0.0.1:3306:3306
    volumes:
      - mysql:/var/lib/mysql
    healthcheck:
      # Over TCP, because the server that sets up a new volume already answers on the socket.
      test: [CMD, mysqladmin, ping, --host=127.0.0.1, --silent]
      interval: 5s
      start_period: 2m
    restart: unless-stopped

  worker:
    build: .
    command: worker --metrics 9464
    init: true
    environment:
      FLEETMETER_SOURCE: /lake
      DATABASE_URL: mysql://fleetmeter:${MYSQL_PASSWORD:?}@mysql:3306/fleetmeter?allowPublicKeyRetrieval=true
      TEMPORAL_ADDRESS: temporal:7233
    volumes:
      - type: bind
        source: ${FLEETMETER_SOURCE:?Set FLEETMETER_SOURCE to the folder of the lake}
        target: /lake
        read_only: true
        bind:
          create_host_path: false
      - state:/state
    depends_on:
      temporal:
        condition: service_healthy
      mysql:
        condition: service_healthy
    healthcheck:
      # Metrics are served only once the worker has reached the lake, the warehouse and Temporal.
      test: [CMD, node, --eval, "fetch('http://127.0.0.1:9464/metrics').then((r) => process.exit(r.ok ? 0 : 1))"]
      interval: 15s
      start_period: 1m
    # Time for running activities to finish after SIGTERM.
    stop_grace_period: 1m
    restart: unless-stopped

volumes:
  temporal:
  mysql:
  state:
