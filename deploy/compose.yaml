# One bot, with SQLite on a volume. docs/deployment.md has the steps.
name: teller

services:
  teller:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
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
    secrets: [bot_token, master_key]
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["data:/data"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

secrets:
  bot_token:
    file: secrets/bot_token
  master_key:
    file: secrets/master_key

volumes:
  data:
