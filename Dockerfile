# The gateway as an image. Untested: it has never been built. See docs/gateway.md.
FROM node:24-slim AS package
WORKDIR /source
COPY . .
RUN npm ci --ignore-scripts && npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-slim
WORKDIR /opt/refract
COPY --from=package /source/package.json ./
COPY --from=package /source/node_modules node_modules
COPY --from=package /source/bin bin
COPY --from=package /source/dist/lib dist/lib
COPY --from=package /source/functions functions

# Holds refract.config.ts and the functions that it names.
WORKDIR /project
# The base image's user `node`, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 9000
HEALTHCHECK --interval=10s --timeout=3s --start-period=30s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:9000/_refract/health').then((answer) => process.exit(answer.ok ? 0 : 1))"]
# With no shell in between, the signal reaches the gateway, which then drains.
STOPSIGNAL SIGTERM
ENTRYPOINT ["node", "/opt/refract/bin/refract.js", "serve", "--host", "0.0.0.0", "--port", "9000"]
