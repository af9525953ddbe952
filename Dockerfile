# Untested: this file has never been built. See docs/deploying.md.

FROM node:24-bookworm-slim AS build
WORKDIR /src
COPY . .
RUN node scripts/prepare.mjs \
    && mkdir /out \
    && npm pack --pack-destination /out \
    && mv /out/gatehouse-*.tgz /out/gatehouse.tgz

FROM node:24-bookworm-slim
WORKDIR /opt/gatehouse
COPY --from=build /out/gatehouse.tgz ./
# The package is ready-built, so Next.js's compiler and image optimiser never run, and neither do Prisma's other databases.
RUN npm install --prefix . --ignore-scripts --no-audit --no-fund --cache ./cache ./gatehouse.tgz \
    && rm -r gatehouse.tgz cache \
    && cd node_modules \
    && rm -rf @next/swc-* sharp @img next/dist/docs next/dist/esm \
    && find . -name '*.map' -type f -delete \
    && find @prisma/client/runtime -name 'query_compiler_*' ! -name '*small_bg.sqlite*.mjs' ! -name '*small_bg.postgresql*.mjs' -delete
RUN install -d -o node -g node -m 700 /data

ENV NODE_ENV=production \
    PATH=/opt/gatehouse/node_modules/.bin:$PATH \
    PORT=3000 \
    GATEHOUSE_HOST=0.0.0.0 \
    GATEHOUSE_DATA_DIR=/data

USER node
VOLUME /data
EXPOSE 3000

# Proxies drop an unhealthy container, so a full disk, on which session checks still work, does not count here.
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["node", "-e", "fetch('http://127.0.0.1:' + process.env.PORT + '/controller/healthz?check=read').then((answer) => process.exit(answer.ok ? 0 : 1), () => process.exit(1))"]

# No shell and no npx in between, so that the server is PID 1 and receives SIGTERM.
ENTRYPOINT ["gatehouse"]
CMD ["serve"]
