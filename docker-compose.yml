# One host in production shape. Copy .env.example to .env first; docs/deploy.md explains the rest.
# Temporal and its UI have no authentication, so nothing here is published beyond loopback.

x-perennial: &perennial
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgres://perennial:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/perennial
    TEMPORAL_ADDRESS: temporal:7233
    TEMPORAL_NAMESPACE: perennial
    PERENNIAL_ENCRYPTION_KEYS: ${PERENNIAL_ENCRYPTION_KEYS:?set it in .env}
    PERENNIAL_PUBLIC_URL: ${PERENNIAL_PUBLIC_URL:?set it in .env}
    PERENNIAL_TEMPORAL_UI_URL: ${PERENNIAL_TEMPORAL_UI_URL:-http://127.0.0.1:8233}
    PERENNIAL_HOST: 0.0.0.0
    PORT: '4000'
    PERENNIAL_METRICS_HOST: 0.0.0.0
    PERENNIAL_METRICS_PORT: '9464'
    PERENNIAL_TEMPORAL_METRICS_PORT: '9465'
  init: true
  read_only: true
  # An import is spooled here.
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-long-running: &long-running
  restart: unless-stopped
  # Longer than the three provider deadlines that a worker gives its calls in flight.
  stop_grace_period: 90s
  depends_on:
    migrate: { condition: service_completed_successfully }
    temporal-namespace: { condition: service_completed_successfully }
  healthcheck:
    test: [CMD, node, deploy/ready.js]
    interval: 10s
    timeout: 5s
    start_period: 60s

x-temporal-job: &temporal-job
  image: temporalio/admin-tools:1.32.0
  volumes: ['./deploy/temporal:/deploy:ro']

services:
  postgres:
    image: postgres:18
    user: postgres
    restart: unless-stopped
    # Statements and the details of errors can quote personal data, so they stay out of the log.
    command: postgres -c max_connections=300 -c log_error_verbosity=terse -c log_min_error_statement=panic
    shm_size: 256m
    environment:
      POSTGRES_USER: perennial
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=perennial]
      interval: 5s
      start_period: 60s

  temporal-schema:
    <<: *temporal-job
    command: [sh, /deploy/schema.sh]
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: '5432'
      SQL_USER: perennial
      SQL_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      SCHEMA_DIR: /etc/temporal/schema/postgresql/v12
    depends_on:
      postgres: { condition: service_healthy }

  temporal:
    image: temporalio/server:1.32.0
    restart: unless-stopped
    environment:
      DB: postgres12
      POSTGRES_SEEDS: postgres
      DB_PORT: '5432'
      POSTGRES_USER: perennial
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?set it in .env}
      BIND_ON_IP: 0.0.0.0
      # Fixed for good at the first start.
      NUM_HISTORY_SHARDS: ${NUM_HISTORY_SHARDS:-16}
      DYNAMIC_CONFIG_FILE_PATH: /deploy/dynamic-config.yml
      TEMPORAL_ALLOW_NO_AUTH: 'true'
      PROMETHEUS_ENDPOINT: 0.0.0.0:9090
      LOG_LEVEL: warn
    volumes: ['./deploy/temporal:/deploy:ro']
    ports: ['127.0.0.1:7233:7233']
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, '7233']
      interval: 5s
      start_period: 60s
    depends_on:
      temporal-schema: { condition: service_completed_successfully }

  temporal-namespace:
    <<: *temporal-job
    command: [sh, /deploy/namespace.sh]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_NAMESPACE: perennial
      RETENTION: 30d
      SEARCH_ATTRIBUTES: >-
        PerennialTenant=Keyword
        PerennialCustomer=Keyword
        PerennialPsp=Keyword
        PerennialStatus=Keyword
        PerennialNextBilling=Datetime
    depends_on:
      temporal: { condition: service_healthy }

  temporal-ui:
    image: temporalio/ui:2.54.1
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_DEFAULT_NAMESPACE: perennial
      # It is served over plain HTTP, on loopback.
      TEMPORAL_CSRF_COOKIE_INSECURE: 'true'
    ports: ['127.0.0.1:8233:8080']
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, '8080']
      interval: 10s
    depends_on:
      temporal-namespace: { condition: service_completed_successfully }

  migrate:
    <<: *perennial
    command: [perennial, migrate]
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: [*perennial, *long-running]
    command: [perennial, api]
    ports: ['127.0.0.1:4000:4000']

  # Add more with `docker compose up -d --scale worker=3`.
  worker:
    <<: [*perennial, *long-running]
    command: [perennial, worker]

volumes:
  postgres:
