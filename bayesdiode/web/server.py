"""Running the page on this computer alone, and tidying up after it."""

import errno
import logging
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import closing
from pathlib import Path

from waitress import create_server

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.web.app import create_app
from bayesdiode.web.form import Command
from bayesdiode.web.process import Worker

LOOPBACK, USUAL_PORT = "127.0.0.1", 8765


def run(command: Command, port: int | None, browser: bool) -> None:
    """Serve until a signal comes. Ctrl-C ends in a KeyboardInterrupt, once the temporary files are gone."""
    stop, caught = threading.Event(), []

    def on_signal(number: int, frame: object) -> None:
        caught.append(number)
        stop.set()

    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        # Under nohup, a closed terminal is to be ignored.
        if hasattr(signal, name) and not (name == "SIGHUP" and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN):
            signal.signal(getattr(signal, name), on_signal)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener = _listen(port)
    port = listener.getsockname()[1]
    with (
        tempfile.TemporaryDirectory(prefix="bayesdiode-", ignore_cleanup_errors=True) as folder,
        closing(Worker()) as fitter,
        closing(Worker()) as drawer,
    ):
        app = create_app(command, Path(folder), port, fitter, drawer)
        # Waitress refuses a larger body by its stated length, before it is sent.
        server = create_server(app, sockets=[listener], threads=8, max_request_body_size=limits.MAX_BYTES + 1)
        threading.Thread(target=server.run, daemon=True).start()
        address = f"http://{LOOPBACK}:{port}/"
        print(address, flush=True)
        print("bayesdiode is at this address until you press Ctrl-C. Download what you want to keep.", file=sys.stderr)
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        # Windows delivers no signal during an endless wait.
        while not stop.wait(1):
            pass
    if signal.SIGINT in caught:
        raise KeyboardInterrupt


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = "is in use, perhaps by another `bayesdiode serve`"
        if error.errno != errno.EADDRINUSE:
            cause = f"can't be opened ({error.strerror})"
        raise InputError(f"Port {port} {cause}. Give another with --port, or leave it out to get a free one.") from None
