# A Debian image with Node and its headers. The accelerator is compiled for the Node that will run it.
ARG BASE_IMAGE=docker.io/library/node:24-bookworm-slim

FROM ${BASE_IMAGE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends g++ make python3
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY native native
COPY src src
# The build goes on without the accelerator; the image must not.
RUN npm run build && test -f build/rounds.node

# Optional KMS packages, separated by spaces: see docs/operations/kms.md.
ARG KMS_PACKAGES=""
COPY deploy/container deploy/container
RUN sh deploy/container/install-runtime-packages.sh ${KMS_PACKAGES}

FROM ${BASE_IMAGE}
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY data data
COPY --from=build /app/build/rounds.node build/
COPY deploy/container/*.mjs deploy/container/
# A new named volume takes the owner of the folder that it is mounted on.
RUN chmod -R a+rX /app/data /app/deploy /app/package.json \
    && ln -s /app/dist/cli/main.js /usr/local/bin/croupier \
    && useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin croupier \
    && install -d -o 10001 -g 10001 -m 0750 /var/lib/croupier /run/croupier

ENV NODE_ENV=production CROUPIER_HOST=0.0.0.0
# Otherwise glibc keeps freed memory for each of V8's threads.
ENV MALLOC_ARENA_MAX=1
# Otherwise V8 would keep its heap to half of the container's limit. The command holds the heap level by itself.
ENV NODE_OPTIONS=--max-old-space-size=4096
USER 10001:10001
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["node", "/app/deploy/container/health-check.mjs"]
ENTRYPOINT ["croupier"]
CMD ["serve"]
