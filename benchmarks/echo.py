"""The baseline: a bare python-telegram-bot bot that answers every message with a constant."""

import sys

from telegram.ext import Application, MessageHandler, filters


async def answer(update, _):
    await update.message.reply_text("Total")


if __name__ == "__main__":
    application = Application.builder().token(sys.argv[1]).base_url(f"{sys.argv[2]}/bot").build()
    application.add_handler(MessageHandler(filters.ALL, answer))
    application.run_polling()
