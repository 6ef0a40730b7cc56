# Copy configs/commandcentral.env to .env, set POSTGRES_PASSWORD and CC_SECRET_KEY in it, and run: docker compose up
x-commandcentral: &commandcentral
  build: .
  env_file: .env
  environment:
    CC_LISTEN: 0.0.0.0:8080
    CC_DATABASE_URL: postgres://commandcentral:${POSTGRES_PASSWORD:?set it in .env}@postgres/commandcentral?sslmode=disable
    CC_SECRET_KEY: ${CC_SECRET_KEY:?set it in .env}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: commandcentral
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=commandcentral]
      interval: 2s
      retries: 30

  migrate:
    <<: *commandcentral
    command: [migrate, up]
    depends_on:
      postgres:
        condition: service_healthy

  server:
    <<: *commandcentral
    restart: unless-stopped
    stop_grace_period: 40s
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      migrate:
        condition: service_completed_successfully

volumes:
  data:
