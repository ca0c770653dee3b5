"""Calls in a fresh interpreter, for what this process cannot do.

A driver does not survive `fork`: its threads are gone, and a child that used it would hang. And a
process can open the viewer only once, from its main thread.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ._errors import Error

T = TypeVar("T")

_START = "import sys; sys.path[:] = sys.argv[1:]; from pelure._worker import serve; serve()"


class Worker:
    """A child process, which ends when this one does."""

    def __init__(self) -> None:
        command = [sys.executable, "-c", _START, *map(str, sys.path)]
        try:
            self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise Error(f"cannot start another Python process: {error}") from None

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        requests, replies = self._child.stdin, self._child.stdout
        assert requests is not None
        assert replies is not None
        request = (Path.cwd(), dict(os.environ), pickle.dumps((function, arguments)))
        try:
            pickle.dump(request, requests)
            requests.flush()
            error, value = pickle.load(replies)
        except (EOFError, BrokenPipeError):
            raise Error(f"pelure's worker ended with status {self._child.wait()}") from None
        except BaseException:
            # Its reply would be taken for the next call's.
            self.close()
            raise
        if error is not None:
            raise error
        result: T = value
        return result

    def is_running(self) -> bool:
        return self._child.poll() is None

    def close(self) -> None:
        self._child.kill()
        self._child.communicate()


def serve() -> None:
    """Answers calls until standard input ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    while True:
        try:
            folder, environment, call = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            os.chdir(folder)
            if os.environ != environment:
                os.environ.clear()
                os.environ.update(environment)
            # The last call's arguments still live here, so a scene that comes again is not reread.
            function, arguments = pickle.loads(call)
            reply: tuple[Exception | None, Any] = (None, function(*arguments))
        except Exception as error:
            reply = (error, None)
        pickle.dump(reply, replies)
        replies.flush()


class _Drivers:
    """Knows whether this process can use a driver."""

    def __init__(self) -> None:
        self._started_by: int | None = None
        self._forget_worker()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_worker)

    def _forget_worker(self) -> None:
        self._worker: Worker | None = None
        self._lock = threading.Lock()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Calls `function` here, unless this is the fork of a process that has drawn."""
        self._started_by = self._started_by or os.getpid()
        if self._started_by == os.getpid():
            return function(*arguments)
        with self._lock:
            if self._worker is None or not self._worker.is_running():
                self._worker = Worker()
            return self._worker.call(function, *arguments)


with_driver = _Drivers().call

# As in the program: Mesa writes to standard error when it looks for a display that is not there.
if sys.platform == "linux":
    os.environ.setdefault("EGL_LOG_LEVEL", "fatal")
    if "XDG_RUNTIME_DIR" not in os.environ:
        os.environ.setdefault("NODEVICE_SELECT", "1")
