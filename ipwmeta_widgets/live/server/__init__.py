"""Serves the built book and its kernels on loopback, to the holder of a random token."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

from jupyter_server.serverapp import ServerApp
from traitlets.config import Config

from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.kernels import kernel_environment
from ipwmeta_widgets.live.server.handlers import PREFIX, BookHandler, TicketHandler

HOST = "127.0.0.1"
PORTS_TO_TRY = 50
LARGEST_UPLOAD = 500 * 2**20  # Tornado would drop the connection at 10 MiB, before the workbench could answer
TICKET_SECONDS = 120  # long enough for a slow browser to start


class BookServer(ServerApp):
    """A Jupyter server that stops at the first Ctrl-C, and loads none of the user's extensions."""

    def init_signal(self) -> None:
        """Stop in good order on Ctrl-C, on being told to, and when the terminal closes."""
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: self.stop(from_signal=True))

    def _restore_sigint_handler(self) -> None:
        """Keep that handler, in place of the one that asks for confirmation."""

    def load_config_file(self, *args: Any, **kwargs: Any) -> None:
        """Read no configuration file."""


def free_port(wanted: int) -> int:
    """Return `wanted` or the next port that is free. Zero stands for any."""
    for port in range(wanted, min(wanted + PORTS_TO_TRY, 65536)):
        with socket.socket() as probe:
            if os.name == "posix":  # as the server does; on Windows it would share a busy port
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((HOST, port))
            except OSError:
                continue
            return int(probe.getsockname()[1])
    raise BookError(f"No port is free from {wanted} onwards. Choose another with --port.")


def open_in_browser(address: str) -> None:
    """Open `address` in the user's browser, which under WSL is that of Windows."""
    in_wsl = "WSL_DISTRO_NAME" in os.environ and "BROWSER" not in os.environ
    if in_wsl and (opener := shutil.which("wslview") or shutil.which("explorer.exe")):
        subprocess.run([opener, address], check=False)
    elif not webbrowser.open(address, new=2):
        print("No browser could be opened. Copy the address into one.", flush=True)


def serve(html: Path, *, port: int, open_browser: bool) -> None:
    """Serve the book in `html` until interrupted, then stop every kernel."""
    token = secrets.token_hex(24)
    with tempfile.TemporaryDirectory(prefix="ipwmeta-book-") as scratch:
        os.environ.update(kernel_environment(Path(scratch)))
        config = Config()
        config.IdentityProvider.token = token
        config.ServerApp.update(
            ip=HOST,
            port=free_port(port),
            root_dir=str(Path.cwd()),
            default_url=PREFIX,
            open_browser=False,  # Jupyter would open a file, which snap browsers and WSL cannot read
            allow_root=True,
            cookie_secret=secrets.token_bytes(32),
            log_level="ERROR",
            tornado_settings={"websocket_max_message_size": LARGEST_UPLOAD},
        )
        # A dragged slider sends more messages and pictures than the default limits allow.
        config.ZMQChannelsWebsocketConnection.limit_rate = False
        # A page stops its kernel as it closes. This catches those that could not.
        config.MappingKernelManager.update(cull_idle_timeout=600, cull_interval=60)
        app = BookServer.instance(config=config)
        app.initialize(argv=[], find_extensions=False)
        files = {"path": str(html), "default_filename": "index.html"}
        app.web_app.add_handlers(".*$", [(f"{PREFIX}(.*)", BookHandler, files)])
        if port and app.port != port:
            print(f"Port {port} is busy, so the book is on port {app.port}.")
            print(f"A browser keeps your work for each port apart: what you did on {port} is still there.")
        # The server begins to listen in an earlier callback, so the address works as soon as it is shown.
        announcement = f"The book is at http://{HOST}:{app.port}{PREFIX}?token={token}\nPress Ctrl-C to stop."
        app.io_loop.add_callback(print, announcement, flush=True)
        if open_browser:
            ticket = secrets.token_hex(24)
            tickets = {ticket: time.monotonic() + TICKET_SECONDS}
            app.web_app.add_handlers(".*$", [(r"/open/(\w+)", TicketHandler, {"tickets": tickets})])
            address = f"http://{HOST}:{app.port}/open/{ticket}"
            # Some browsers return only when they close.
            opening = threading.Thread(target=open_in_browser, args=(address,), daemon=True)
            app.io_loop.add_callback(opening.start)
        app.start()
