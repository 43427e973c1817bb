"""What the local server answers, besides Jupyter's own requests: the book's files, and the way in."""

import math
import time
from typing import Any

from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.base.handlers import JupyterHandler
from tornado import web

PREFIX = "/read/"
NO_TOKEN = "This book needs its token. Open the whole address that ipwmeta-book serve printed."


class BookHandler(JupyterHandler, web.StaticFileHandler):
    """The book's files. A first visit with the token sets the cookies that later requests carry."""

    @property
    def content_security_policy(self) -> str:
        return "frame-ancestors 'self'"

    async def get(self, path: str, include_body: bool = True) -> None:
        if not self.current_user:
            self.set_status(403)
            self.set_header("Content-Type", "text/plain; charset=utf-8")
            self.finish(NO_TOKEN if include_body else None)
            return
        self.xsrf_token  # noqa: B018 - reading it sets the cookie that the page needs to start a kernel
        self.set_header("Cache-Control", "no-cache")
        if self.get_query_argument("token", None):
            self.redirect(self.request.path)  # keeps the token out of bookmarks and shared screens
        elif path == "_static/live/backend.json":
            self.finish({"kind": "server"})
        else:
            await web.StaticFileHandler.get(self, path, include_body)

    def compute_etag(self) -> None:
        """Give none: Tornado remembers them for good, which would hide a rebuilt page."""

    def get_content_type(self) -> str:
        # Some Windows machines register .js as plain text, which browsers refuse as a module.
        return "text/javascript" if str(self.absolute_path).endswith(".js") else super().get_content_type()

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(f"Error {status_code}. The book starts at {PREFIX}")


class TicketHandler(JupyterHandler):
    """Lets in the browser that the server opens.

    Other users of the computer can read a browser's command line, so its address holds no token, but a
    ticket that works once and soon expires.
    """

    def initialize(self, tickets: dict[str, float]) -> None:
        self.tickets = tickets

    @allow_unauthenticated
    def get(self, ticket: str) -> None:
        if time.monotonic() < self.tickets.pop(ticket, -math.inf):
            identities = self.identity_provider
            identities.set_login_cookie(self, identities.generate_anonymous_user(self))
        self.set_header("Cache-Control", "no-store")
        self.redirect(PREFIX)
