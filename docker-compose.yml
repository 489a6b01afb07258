# A lab's service on one machine:
#
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
#   docker compose run --rm --build api orbitswarm tokens create YOUR_NAME --role admin
#   docker compose up --detach --scale worker=4

name: orbitswarm

x-password: &password "${POSTGRES_PASSWORD:?choose a password and put it in .env}"

x-orbitswarm: &orbitswarm
  build: .
  init: true
  environment:
    ORBITSWARM_DATABASE_URL: postgresql://orbitswarm@postgres:5432/orbitswarm
    ORBITSWARM_BROKER_URL: redis://redis:6379/0
    ORBITSWARM_PUBLIC_CATALOG: ${ORBITSWARM_PUBLIC_CATALOG:-false}
    # Kept out of the URL, where some characters would need escaping.
    PGPASSWORD: *password
  volumes:
    - home:/var/lib/orbitswarm

x-after-migration: &after-migration
  restart: unless-stopped
  # Time to finish the steps under way. Whatever is cut off is run again.
  stop_grace_period: 60s
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    command: ["postgres", "-c", "max_connections=300"]
    environment:
      POSTGRES_USER: orbitswarm
      POSTGRES_PASSWORD: *password
    volumes:
      - catalog:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that initialises the volume answers on its socket only.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "orbitswarm"]
      interval: 3s
      retries: 40

  redis:
    image: redis:8
    restart: unless-stopped
    # All state is in SQL, so the broker keeps nothing on disk.
    command: ["redis-server", "--save", "", "--appendonly", "no", "--maxmemory-policy", "noeviction"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 3s
      retries: 20

  migrate:
    <<: *orbitswarm
    command: ["orbitswarm", "db", "upgrade"]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: [*orbitswarm, *after-migration]
    command: ["orbitswarm", "serve", "--host", "0.0.0.0", "--port", "8000", "--workers", "0"]
    ports:
      - "${ORBITSWARM_PORT:-8000}:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/api/v1/health')
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: [*orbitswarm, *after-migration]
    command: ["orbitswarm", "worker", "--concurrency", "${ORBITSWARM_CONCURRENCY:-1}"]
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD", "orbitswarm", "worker", "--check"]
      interval: 60s
      timeout: 20s
      start_period: 30s

volumes:
  catalog:
  home:
