# Two gateways, an active and a standby engine, and a worker. There are no default secrets, so make some first:
#
#   for name in POSTGRES_PASSWORD REDIS_PASSWORD ADMIN_KEY; do echo "$name=$(openssl rand -hex 24)"; done > .env
#   docker compose up --build --wait
#
# The passwords become parts of URLs, so keep them to letters and digits.
name: evenbook

x-evenbook: &evenbook
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    HOST: 0.0.0.0
    PORT: '4000'
    DATABASE_URL: postgresql://evenbook:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/evenbook
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379
    ADMIN_KEY: ${ADMIN_KEY:?set it in .env}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
  healthcheck:
    test: [CMD, node, --eval, "fetch('http://127.0.0.1:4000/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 5s
    timeout: 3s
    retries: 3
    start_period: 60s

services:
  # The ports are on loopback, for a proxy in front that adds TLS.
  gateway-1:
    <<: *evenbook
    command: [serve, --role, gateway]
    ports: ['127.0.0.1:4000:4000']

  gateway-2:
    <<: *evenbook
    command: [serve, --role, gateway]
    ports: ['127.0.0.1:4001:4000']

  engine-1:
    <<: *evenbook
    command: [serve, --role, engine]

  engine-2:
    <<: *evenbook
    command: [serve, --role, engine]

  worker:
    <<: *evenbook
    command: [serve, --role, worker]

  postgres:
    image: postgres:18
    restart: unless-stopped
    stop_grace_period: 60s
    shm_size: 256mb
    command: [postgres, -c, max_connections=200, -c, shared_buffers=256MB, -c, max_wal_size=2GB, -c, jit=off]
    environment:
      POSTGRES_USER: evenbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, evenbook]
      interval: 2s
      retries: 30

  redis:
    image: redis:8
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
      - --appendonly
      - 'yes'
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      retries: 30

volumes:
  postgres:
  redis:
