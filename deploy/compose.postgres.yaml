# Two bots and PostgreSQL. One bot is active, and the other takes over if it dies. docs/deployment.md has the steps.
name: teller

services:
  teller:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    deploy:
      replicas: 2
    depends_on:
      postgres:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 60s # Gives exchange calls in progress time to finish.
    env_file: .env # Any setting in .env.example.
    environment:
      TELLER_LISTEN: 0.0.0.0:8080 # The published port and the health check rely on it.
      TELLER_OWNERS: ${TELLER_OWNERS:?Put your Telegram user id in deploy/.env}
      TELLER_WEBHOOK_URL: ${TELLER_WEBHOOK_URL:-}
      TELLER_CURRENCY: ${TELLER_CURRENCY:-}
      TELLER_TELEGRAM_PROXY: ${TELLER_TELEGRAM_PROXY:-}
      TELLER_EXCHANGE_PROXY: ${TELLER_EXCHANGE_PROXY:-}
      TELLER_BOT_TOKEN_FILE: /run/secrets/bot_token
      TELLER_MASTER_KEY_FILE: /run/secrets/master_key
      TELLER_DATABASE_URL_FILE: /run/secrets/database_url
    secrets: [bot_token, master_key, database_url]
    ports: ["127.0.0.1:8080-8081:8080"]
    volumes: ["data:/data"] # For backups.
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: teller
      POSTGRES_PASSWORD_FILE: /run/secrets/database_password
    secrets: [database_password]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "teller"]
      interval: 5s
      retries: 12

secrets:
  bot_token:
    file: secrets/bot_token
  master_key:
    file: secrets/master_key
  database_password:
    file: secrets/database_password
  database_url:
    file: secrets/database_url

volumes:
  data:
  postgres:
