# docker build -t opsframe:local .
# docker build -t opsframe:partition --target partition .     adds GnuCOBOL and s3270
# The base must be Debian with Node.js 20.19 or later, and npm.
ARG BASE=node:24-bookworm-slim

FROM ${BASE} AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.js \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
 && mkdir /opt/opsframe \
 && mv bin dist deploy examples node_modules proto package.json LICENSE /opt/opsframe

# It holds Redis and NATS too, so that a cluster pulls one image and runs the versions that were tested together.
FROM ${BASE} AS runtime
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ca-certificates fonts-dejavu-core nats-server perl redis-server tini \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/opsframe opsframe \
 && cd /var/lib/opsframe \
 && install -d -o opsframe -g opsframe redis nats files work
COPY --from=build /opt/opsframe /opt/opsframe
ENV PATH=/opt/opsframe/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/var/lib/opsframe
WORKDIR /var/lib/opsframe
USER 10001:10001
# Node does not reap the orphans of a job's steps.
ENTRYPOINT ["tini", "--"]
CMD ["opsframe", "up"]

FROM runtime AS partition
USER 0
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends gcc gnucobol libc6-dev s3270 \
 && rm -rf /var/lib/apt/lists/*
USER 10001:10001

# The last stage is what a plain build gives.
FROM runtime
