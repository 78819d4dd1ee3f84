"""Serves a board on this machine alone."""

import os
import secrets
import socket

import uvicorn

from dlbp.base.errors import InputError, check_whole
from dlbp.board.http.guard import Guard
from dlbp.board.http.routes import application
from dlbp.board.state.workspace import Workspace


class Server:
    """It listens from the moment it is made, so `address` can be opened before it is `run`."""

    def __init__(self, workspace: Workspace, port: int = 0) -> None:
        check_whole("the port", port, 0, 65535)
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            cause = os.strerror(error.errno or 0).lower()
            raise InputError(
                f"cannot listen on port {port}: {cause}; give another --port"
            ) from None
        # Otherwise each answer waits 40 ms for the acknowledgement of its headers.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        host = "127.0.0.1" + f":{port}" * (port != 80)
        self.address, self._workspace = f"http://{host}/{token}/", workspace
        self._host, self._guard = host, Guard(application(workspace, token), token)
        config = uvicorn.Config(
            self._guard,
            lifespan="off",
            ws="none",
            log_level="error",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)

    def address_for_once(self) -> str:
        """The board's own would show its token to all who can list the browser's command line."""
        return f"http://{self._host}/{self._guard.ticket()}"

    def run(self) -> None:
        """Until Ctrl-C or SIGTERM."""
        try:
            self._server.run([self._socket])
        finally:
            self._workspace.close()
