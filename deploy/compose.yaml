# The first start needs a password and a token in .env: see docs/deployment.md.
name: sifproof

x-sifproof: &sifproof
  image: sifproof:1.1.0
  build: ..
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  environment:
    SIFPROOF_DATABASE_URL: postgresql://sifproof@postgres/sifproof
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    SIFPROOF_REDIS_URL: redis://redis:6379/0
    SIFPROOF_WORKER_PROCESSES: ${SIFPROOF_WORKER_PROCESSES:-2}
    SIFPROOF_TRUSTED_PROXIES: ${SIFPROOF_TRUSTED_PROXIES:-0}
    SIFPROOF_WEBHOOK_ALLOW: ${SIFPROOF_WEBHOOK_ALLOW:-}
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_started}

services:
  api:
    <<: *sifproof
    command: [api, --host, 0.0.0.0, --port, "8000"]
    # For a TLS proxy on this machine.
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *sifproof
    command: [worker, --metrics-host, 0.0.0.0, --metrics-port, "9100"]
    deploy: {replicas: 2}
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 9100)).close()"]

  redis:
    image: redis:8-alpine
    restart: unless-stopped
    # Nothing on disk, since SQL is the record. When it is full, cached results go and the queues stay.
    command: [redis-server, --save, "", --appendonly, "no", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: sifproof
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which the server that sets up a new database does not listen on.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sifproof]
      interval: 5s
      retries: 12

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro", "metrics:/prometheus"]
    secrets: [sifproof-token]
    ports: ["127.0.0.1:9090:9090"]

secrets:
  sifproof-token: {environment: PROMETHEUS_TOKEN}

volumes:
  database:
  metrics:
