"""A call's parameters, read alike from a query, a form, a multipart body or JSON."""

import json
from typing import Any, Self

from aiohttp import web

from bot.demo.botapi.errors import Violation
from bot.demo.botapi.model import Attachment


class Params:
    def __init__(self, values: dict[str, str], files: dict[str, Attachment]) -> None:
        self._values = values
        self._files = files

    @classmethod
    async def read(cls, request: web.Request) -> Self:
        values, files = dict(request.query), {}
        if request.content_type == "application/json" and request.body_exists:
            body = _parsed(await request.read(), dict, "request body")
            values |= {k: v if isinstance(v, str) else json.dumps(v) for k, v in body.items() if v is not None}
        for name, value in (await request.post()).items():
            if isinstance(value, web.FileField):
                with value.file:
                    files[name] = Attachment(value.filename, value.file.read())
            else:
                values[name] = value if isinstance(value, str) else value.decode(errors="replace")
        return cls(values, files)

    def text(self, name: str) -> str:
        return self._values.get(name, "")

    def flag(self, name: str) -> bool:
        return self.text(name).lower() in ("true", "yes", "1")

    def integer(self, name: str, default: int = 0) -> int:
        try:
            return int(self.text(name) or default)
        except ValueError:
            raise Violation(f"{name} must be an integer") from None

    def mapping(self, name: str) -> dict[str, Any]:
        return dict(_parsed(self.text(name) or "{}", dict, name))

    def sequence(self, name: str) -> list[Any] | None:
        return list(_parsed(self.text(name), list, name)) if self.text(name) else None

    def chat_id(self) -> int:
        if not self.text("chat_id"):
            raise Violation("chat_id is empty")
        return self.integer("chat_id")

    def upload(self, name: str) -> Attachment:
        """Only uploads are served: no file is fetched from a URL or reused by its id."""
        reference = self.text(name)
        file = self._files.get(reference.removeprefix("attach://") or name)
        if file is None:
            raise Violation(
                "wrong file identifier/HTTP URL specified" if reference else f"there is no {name} in the request"
            )
        if not file.content:
            raise Violation("file must be non-empty")
        return file


def _parsed(source: str | bytes, kind: type, name: str) -> Any:
    try:
        value = json.loads(source)
    except ValueError:
        value = None
    if not isinstance(value, kind):
        raise Violation(f"can't parse {name.replace('_', ' ')} JSON object")
    return value
