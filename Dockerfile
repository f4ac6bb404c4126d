# One image for the coordinator, a worker and a Lambda function: the command chooses.
FROM denoland/deno:2.9.6 AS build
WORKDIR /app
COPY package.json deno.json deno.lock ./
RUN deno install --frozen
COPY . .
RUN deno task build && deno run --allow-all --no-config scripts/runtime-packages.js

FROM denoland/deno:2.9.6
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# Lambda lets a function write only under /tmp.
ENV DENO_DIR=/tmp/deno DENO_NO_UPDATE_CHECK=1 PAVESA_HOST=0.0.0.0
# By number, so that Kubernetes can tell that it is not root.
USER 1993
# tini is the base image's init, which reaps orphans and passes signals on.
ENTRYPOINT ["/tini", "--", "deno", "run", "--allow-all", "--no-config", "--node-modules-dir=manual", "--unstable-no-legacy-abort", "--v8-flags=--heap-growing-percent=60,--initial-old-space-size=64,--min-semi-space-size=16", "/app/dist/main.js"]
CMD ["worker"]
