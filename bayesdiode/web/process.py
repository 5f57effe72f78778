"""The server's hold on a worker process, which may be cancelled or may die without harm to the page."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from bayesdiode.data.errors import InputError

_GLANCE = 0.1
"""Seconds between looks at whether the work is still wanted."""


class Cancelled(Exception):
    """The user no longer wants the answer."""


class Worker:
    """Does one order at a time. The process stays between orders, since its imports take seconds."""

    def __init__(self) -> None:
        self._turn, self._change = threading.Lock(), threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        self._closed = False

    def start(self) -> tuple["subprocess.Popen[bytes]", SimpleQueue[bytes]]:
        with self._change:
            if self._closed:
                raise Cancelled
            if self._process is None or self._process.poll() is not None:
                self._stop()
                # It gets the server's own search path, and no Ctrl-C from the terminal.
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "bayesdiode.web.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                    start_new_session=True,
                )
                self._lines = SimpleQueue()
                threading.Thread(target=_relay, args=(self._process, self._lines), daemon=True).start()
            return self._process, self._lines

    def run(self, order: dict[str, Any], progress: Callable[[str], None], cancel: threading.Event) -> Any:
        while not self._turn.acquire(timeout=_GLANCE):
            progress("waiting for another fit")
            if cancel.is_set():
                raise Cancelled
        try:
            if cancel.is_set():
                raise Cancelled
            process, lines = self.start()
            # A long order fills the pipe until the worker has started, and a cancel mustn't wait for that.
            threading.Thread(target=_send, args=(process, order), daemon=True).start()
            return self._answer(process, lines, progress, cancel)
        finally:
            self._turn.release()

    def _answer(
        self,
        process: "subprocess.Popen[bytes]",
        lines: SimpleQueue[bytes],
        progress: Callable[[str], None],
        cancel: threading.Event,
    ) -> Any:
        while not cancel.is_set():
            try:
                line = lines.get(timeout=_GLANCE)
            except Empty:
                continue
            if not line.endswith(b"\n"):
                self._stop()
                raise InputError(
                    f"The fit's process ended unexpectedly (status {process.returncode}), perhaps for want of memory. "
                    "Try again, with fewer points or one --model if it happens twice."
                )
            kind, content = json.loads(line)
            if kind == "done":
                return content
            if kind == "refused":
                raise InputError(content)
            progress(content)
        self._stop()
        raise Cancelled

    def _stop(self) -> None:
        with self._change:
            if process := self._process:
                process.kill()
                process.wait()
                assert process.stdin
                with suppress(OSError):
                    process.stdin.close()
            self._process = None

    def close(self) -> None:
        with self._change:
            self._closed = True
            self._stop()


def _send(process: "subprocess.Popen[bytes]", order: dict[str, Any]) -> None:
    assert process.stdin
    with suppress(OSError, ValueError):  # Its death is noticed by the reader.
        process.stdin.write(json.dumps(order).encode() + b"\n")
        process.stdin.flush()


def _relay(process: "subprocess.Popen[bytes]", lines: SimpleQueue[bytes]) -> None:
    assert process.stdout
    with process.stdout:
        for line in process.stdout:
            lines.put(line)
    lines.put(b"")
