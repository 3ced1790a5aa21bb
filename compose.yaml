# This file has not been run: no Docker engine was at hand. The tests check it with `docker-compose config`.
#
#   (umask 077; printf 'FLEETMETER_SOURCE=/path/to/lake\nMYSQL_PASSWORD=%s\n' "$(openssl rand -hex 16)" > .env)
#   docker compose up --detach --wait
#   docker compose run --rm worker start-workflow --from 2019-06-01
#
# Compose reads .env in every shell. Write it once, and keep it: MySQL takes the password only when its volume is new.
# The password goes into a URL, so use letters and digits only. FLEETMETER_NOTIFY_URL can go into .env too.
# The Web UI is at http://127.0.0.1:8233, and the metrics are at http://127.0.0.1:9464/metrics.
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
      MYSQL_PASSWORD: ${MYSQL_PASSWORD:?Set MYSQL_PASSWORD in .env, to letters and digits}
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
    command: worker --metrics 0.0.0.0:9464 --health 9465
    init: true
    ports:
      - 127.0.0.1:9464:9464
    environment:
      FLEETMETER_SOURCE: /lake
      DATABASE_URL: mysql://fleetmeter:${MYSQL_PASSWORD:?}@mysql:3306/fleetmeter?allowPublicKeyRetrieval=true
      TEMPORAL_ADDRESS: temporal:7233
      FLEETMETER_NOTIFY_URL: ${FLEETMETER_NOTIFY_URL:-}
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
      # It fails while Temporal or the database does not answer.
      test: [CMD, node, --eval, "fetch('http://127.0.0.1:9465/health').then((r) => process.exit(r.ok ? 0 : 1))"]
      interval: 15s
      timeout: 10s
      start_period: 1m
    # Time for running activities to finish after SIGTERM.
    stop_grace_period: 1m
    restart: unless-stopped

volumes:
  temporal:
  mysql:
  state:
