# bin/opsframe init && docker compose -f deploy/compose.yaml up --build --detach
# For one machine. Its network is private to these containers, so it carries plain text.
name: opsframe

x-container: &container
  image: opsframe:local
  pull_policy: never
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *container
  env_file: k8s/base/config/services.env
  networks: [services, stores]

x-environment: &environment
  OPSFRAME_LISTEN: 0.0.0.0:7000
  OPSFRAME_ALLOW_PLAINTEXT: "true"
  OPSFRAME_SITE_FILE: /etc/opsframe/site.yaml

x-trusted: &trusted
  <<: *environment
  OPSFRAME_SERVICE_KEY_FILE: /etc/opsframe/secret/service-key
  OPSFRAME_REDIS_URL_FILE: /etc/opsframe/secret/redis-url
  OPSFRAME_NATS_URL_FILE: /etc/opsframe/secret/nats-url

x-site: &site ${OPSFRAME_SITE:-../site}/site.yaml:/etc/opsframe/site.yaml:ro

services:
  opsframe-redis:
    <<: *container
    build: ..
    command: [redis-server, /etc/opsframe/server/redis.conf]
    networks: [stores]
    volumes:
      - ./k8s/base/config:/etc/opsframe/server:ro
      - ${OPSFRAME_SITE:-../site}/mounts/redis:/etc/opsframe/secret:ro
      - redis:/var/lib/opsframe/redis

  opsframe-nats:
    <<: *container
    command: [nats-server, --config, /etc/opsframe/server/nats.conf]
    networks: [stores]
    volumes:
      - ./k8s/base/config:/etc/opsframe/server:ro
      - ${OPSFRAME_SITE:-../site}/mounts/nats:/etc/opsframe/secret:ro
      - nats:/var/lib/opsframe/nats

  opsframe-security:
    <<: *service
    command: [opsframe, serve, security]
    environment:
      <<: *environment
      OPSFRAME_REDIS_URL_FILE: /etc/opsframe/secret/redis-url
      OPSFRAME_NATS_URL_FILE: /etc/opsframe/secret/nats-url
      OPSFRAME_SIGNING_KEY_FILE: /etc/opsframe/secret/signing-key.pem
      OPSFRAME_SEALING_KEY_FILE: /etc/opsframe/secret/sealing-key
      OPSFRAME_SERVICE_KEY_HASHES_FILE: /etc/opsframe/secret/service-key-hashes.json
      OPSFRAME_ADMIN_PASSWORD_FILE: /etc/opsframe/secret/admin-password
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/security:/etc/opsframe/secret:ro

  opsframe-power:
    <<: *service
    command: [opsframe, serve, power]
    environment: *trusted
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/power:/etc/opsframe/secret:ro

  opsframe-console:
    <<: *service
    command: [opsframe, serve, console]
    environment: *trusted
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/console:/etc/opsframe/secret:ro

  opsframe-canzlog:
    <<: *service
    command: [opsframe, serve, canzlog]
    environment:
      <<: *trusted
      OPSFRAME_ARCHIVE_DIRECTORY: /var/lib/opsframe/files/canzlog
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/canzlog:/etc/opsframe/secret:ro
      - canzlog:/var/lib/opsframe/files

  opsframe-partition:
    <<: *service
    command: [opsframe, serve, partition]
    networks: [services]
    stop_grace_period: 61m
    environment:
      <<: *environment
      OPSFRAME_SERVICE_KEY_FILE: /etc/opsframe/secret/service-key
      OPSFRAME_WORK_DIRECTORY: /var/lib/opsframe/work
    # So that it stops first, and its jobs can finish.
    depends_on:
      [
        opsframe-redis,
        opsframe-nats,
        opsframe-security,
        opsframe-power,
        opsframe-console,
        opsframe-editor,
        opsframe-devices,
      ]
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/partition:/etc/opsframe/secret:ro
      - work:/var/lib/opsframe/work

  opsframe-scheduler:
    <<: *service
    command: [opsframe, serve, scheduler]
    environment: *trusted
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/scheduler:/etc/opsframe/secret:ro

  opsframe-editor:
    <<: *service
    command: [opsframe, serve, editor]
    environment: *trusted
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/editor:/etc/opsframe/secret:ro

  opsframe-devices:
    <<: *service
    command: [opsframe, serve, devices]
    environment:
      <<: *trusted
      OPSFRAME_DEVICES_DIRECTORY: /var/lib/opsframe/files/devices
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/devices:/etc/opsframe/secret:ro
      - devices:/var/lib/opsframe/files

  opsframe-gateway:
    <<: *service
    command: [opsframe, serve, gateway]
    networks: [services]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:3270:3270"]
    environment:
      <<: *environment
      OPSFRAME_SERVICE_KEY_FILE: /etc/opsframe/secret/service-key
      OPSFRAME_WEB_LISTEN: 0.0.0.0:8080
      OPSFRAME_TN3270_LISTEN: 0.0.0.0:3270
    volumes:
      - *site
      - ${OPSFRAME_SITE:-../site}/mounts/gateway:/etc/opsframe/secret:ro

  cli:
    <<: *service
    command: [sleep, infinity]
    networks: [services]
    environment: { OPSFRAME_HOME: /tmp/home }

networks:
  services:
  stores: { internal: true }

volumes:
  redis:
  nats:
  canzlog:
  devices:
  work:
