"""Lets in only the page that the command opened, and tells the browser what that may do."""

import re
import secrets
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# On any port, since a tunnel may bring it to another.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)
_TICKET_SECONDS = 120
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _refusal(text: str) -> ASGIApp:
    return PlainTextResponse(text, 403)


class Guard:
    """The token is the first part of every path, so that no cookie is shared with other ports."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._ticket: tuple[bytes, float] | None = None

    def ticket(self) -> str:
        """A path that leads on to the board once, and only for a short while."""
        path = secrets.token_urlsafe(24)
        self._ticket = path.encode(), time.monotonic() + _TICKET_SECONDS
        return path

    def _redeems(self, given: bytes) -> bool:
        if not self._ticket or not secrets.compare_digest(given, self._ticket[0]):
            return False
        expires, self._ticket = self._ticket[1], None
        return time.monotonic() < expires

    def _answerer(self, scope: Scope) -> ASGIApp:
        headers = Headers(scope=scope)
        # Another name for this address would let a foreign page read the answers.
        hosts = headers.getlist("host")
        if len(hosts) != 1 or not _LOOPBACK.fullmatch(hosts[0]):
            return _refusal("This board answers at 127.0.0.1, localhost and [::1] only.")
        if any(origin != f"http://{hosts[0]}" for origin in headers.getlist("origin")):
            return _refusal("This board answers its own page only.")
        given = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        if secrets.compare_digest(given, self._token):
            return self._app
        if self._redeems(given):
            return RedirectResponse(f"/{self._token.decode()}/", 303)
        return _refusal(
            "Open the whole address that `dlbp board` printed; it is new after each start."
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        await self._answerer(scope)(scope, receive, send_with_headers)
