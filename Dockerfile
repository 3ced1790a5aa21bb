# This file has not been run: no Docker engine was at hand. test/containers.test.ts checks it against package.json.

# Debian rather than Alpine, because the Temporal SDK's native code needs glibc.
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# Without --ignore-scripts, `prepare` would run the build before the sources are here.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
# The Temporal SDK verifies a server's certificate against the system's authorities, which this image lacks.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN chmod +x /app/dist/scripts/fleetmeter.js \
  && ln -s /app/dist/scripts/fleetmeter.js /usr/local/bin/fleetmeter \
  && install --directory --owner=node --group=node /state
ENV NODE_ENV=production FLEETMETER_HOME=/state XDG_CACHE_HOME=/state/cache
USER node
WORKDIR /state
ENTRYPOINT ["fleetmeter"]
CMD ["worker"]
