# See docs/deployment.md. The two secrets come from a .env file beside this one.
name: myobench

x-myobench: &myobench
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes:
    - files:/var/lib/myobench
    # For the files that settings name: certificates, plug-ins and further datasets.
    - ./config:/etc/myobench:ro
  environment:
    DATABASE_URL: postgresql://myobench@postgres:5432/myobench
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    REDIS_URL: redis://redis:6379/0
    MYOBENCH_SECRET_KEY: ${MYOBENCH_SECRET_KEY:?Set it in .env}
    MYOBENCH_STORAGE_URL: ${MYOBENCH_STORAGE_URL:-/var/lib/myobench}
    MYOBENCH_LOG_FORMAT: ${MYOBENCH_LOG_FORMAT:-json}
    # These are passed on if they are set.
    MYOBENCH_URL:
    MYOBENCH_WORKERS:
    MYOBENCH_WORKER_MEMORY_GB:
    MYOBENCH_CACHE_GB:
    MYOBENCH_PLUGINS:
    MYOBENCH_DEVICE:
    MYOBENCH_REGISTRATION:
    MYOBENCH_SMTP_URL:
    MYOBENCH_EMAIL_FROM:
    MYOBENCH_CATALOGUE_URL:
    MYOBENCH_CATALOGUE_DIR:
    MYOBENCH_SILENT_SECONDS:
    MYOBENCH_SERVICES_CA:
    SSL_CERT_FILE:
    SSL_CERT_DIR:
    HTTP_PROXY:
    HTTPS_PROXY:
    NO_PROXY:
    http_proxy:
    https_proxy:
    no_proxy:
    AWS_ACCESS_KEY_ID:
    AWS_SECRET_ACCESS_KEY:
    AWS_SESSION_TOKEN:
    AWS_DEFAULT_REGION:
    AWS_ENDPOINT_URL:
    AWS_EC2_METADATA_DISABLED:
    AWS_CA_BUNDLE:
    AWS_MAX_ATTEMPTS:
    AWS_RETRY_MODE:
    AWS_REQUEST_CHECKSUM_CALCULATION:
    AWS_RESPONSE_CHECKSUM_VALIDATION:

x-running: &running
  <<: *myobench
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  healthcheck:
    test: [CMD, myobench, health]
    interval: 30s
    timeout: 20s
    start_period: 2m

services:
  postgres:
    image: postgres:17
    user: postgres
    restart: unless-stopped
    shm_size: 256mb
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: myobench
      POSTGRES_DB: myobench
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, as the server that first sets the database up answers on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=myobench]
      interval: 5s
      start_period: 1m

  redis:
    image: redis:7
    user: redis
    restart: unless-stopped
    # Messages only wake the workers, so nothing is kept.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  migrate:
    <<: *myobench
    command: [myobench, migrate]
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *running
    command: [myobench, web]
    ports:
      - 127.0.0.1:8000:8000

  worker:
    <<: *running
    command: [myobench, worker]

volumes:
  database:
  files:
