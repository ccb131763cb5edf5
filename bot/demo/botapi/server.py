"""The bot's side of the Bot API: checks the token, and routes each call to its method."""

import inspect
from collections import deque
from collections.abc import Callable
from hmac import compare_digest

from aiohttp import web

from bot.demo.botapi import rules, wire
from bot.demo.botapi.delivery import Delivery
from bot.demo.botapi.errors import ApiError, Violation, bad_request
from bot.demo.botapi.faults import Faults
from bot.demo.botapi.messaging import Messaging
from bot.demo.botapi.model import Press, User
from bot.demo.botapi.params import Params
from bot.demo.botapi.recent import Recent

_UPLOAD_BYTES = 50 * 2**20
_REFUSALS_KEPT = 5


class Server:
    def __init__(
        self, token: str, me: User, messaging: Messaging, delivery: Delivery, faults: Faults, history: int | None
    ) -> None:
        self.commands: dict[str, str] = {}
        self.violations: list[str] = []
        self.refusals: deque[str] = deque(maxlen=_REFUSALS_KEPT)
        self.open_presses: Recent[str, Press] = Recent(history)
        self._token = token
        self._faults = faults
        methods: dict[str, Callable[[Params], object]] = {
            "getMe": lambda _: wire.user(me),
            "getUpdates": delivery.get_updates,
            "setWebhook": delivery.set_webhook,
            "deleteWebhook": delivery.delete_webhook,
            "getWebhookInfo": delivery.get_webhook_info,
            "setMyCommands": self._set_commands,
            "answerCallbackQuery": self._answer_press,
            "sendMessage": messaging.send_message,
            "sendPhoto": messaging.send_photo,
            "sendDocument": messaging.send_document,
            "editMessageText": messaging.edit_text,
            "editMessageCaption": messaging.edit_caption,
            "editMessageReplyMarkup": messaging.edit_keyboard,
            "deleteMessage": messaging.delete,
            "sendChatAction": messaging.send_action,
            "getChat": messaging.get_chat,
        }
        self._methods = {name.lower(): method for name, method in methods.items()}
        self.app = web.Application(client_max_size=_UPLOAD_BYTES)
        self.app.router.add_route("*", "/bot{token}/{method}", self._handle)
        self.app.on_shutdown.append(lambda _: delivery.close())

    def serves(self, method: str) -> bool:
        return method.lower() in self._methods

    async def _handle(self, request: web.Request) -> web.Response:
        try:
            result = await self._call(request.match_info["method"], request)
        except ApiError as error:
            return web.json_response(error.body(), status=error.status)
        return web.json_response({"ok": True, "result": result})

    async def _call(self, name: str, request: web.Request) -> object:
        if not compare_digest(request.match_info["token"].encode(errors="replace"), self._token.encode()):
            raise ApiError(401, "Unauthorized")
        if not self.serves(name):
            self.violations.append(f"{name}: no such method")
            raise ApiError(404, "Not Found")
        chat_id = ""
        try:
            params = await Params.read(request)
            chat_id = params.text("chat_id")
            self._faults.check(name)
            result = self._methods[name.lower()](params)
            return await result if inspect.isawaitable(result) else result
        except ApiError as error:
            refusal = f"{name} in chat {chat_id}: {error}" if chat_id else f"{name}: {error}"
            self.refusals.append(refusal)
            if isinstance(error, Violation):
                self.violations.append(refusal)
            raise

    def _set_commands(self, params: Params) -> bool:
        self.commands = rules.menu(params)
        return True

    def _answer_press(self, params: Params) -> bool:
        text = rules.pop_up(params)
        press = self.open_presses.pop(params.text("callback_query_id"), None)
        if press is None:
            raise bad_request("query is too old and response timeout expired or query ID is invalid")
        press.settle(text, alert=params.flag("show_alert"))
        return True
