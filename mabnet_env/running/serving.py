"""The inside of a worker process: it plays the chunks that it is sent, and says how it is doing.

Each message is a pickled `(kind, value)`.
"""

import gc
import io
import os
import pickle
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba.core import event

from mabnet_env.agents.user_code import own_line
from mabnet_env.core.errors import PolicyError
from mabnet_env.running.chunks import Chunk, Outcome, play

# The pipes are moved aside before anything is imported, so that no stray print can reach them.
START = (
    "import os; pipes = os.dup(0), os.dup(1); os.dup2(os.open(os.devnull, os.O_RDONLY), 0); "
    "os.dup2(2, 1); from mabnet_env.running.serving import serve; serve(*pipes)"
)
_BETWEEN_REPORTS = 0.1

Send = Callable[[str, Any], None]


def serve(orders_pipe: int, replies_pipe: int) -> None:
    gc.freeze()  # For a quick exit.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command, which then kills us.
    with open(orders_pipe, "rb") as orders, open(replies_pipe, "wb") as replies:
        lock = threading.RLock()

        def send(kind: str, value: Any) -> None:
            with lock:
                replies.write(pickle.dumps((kind, value)))
                replies.flush()

        sys.stdout, sys.stderr = (
            io.TextIOWrapper(_Forwarded(send, name), "utf-8", "replace", "\n", line_buffering=True)
            for name in ("stdout", "stderr")
        )
        event.register("numba:compiler_lock", _ClockStopper(send))
        with suppress(EOFError):
            while True:
                send("outcome", _carry_out(send, *pickle.load(orders)))
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__


def _carry_out(send: Send, packed: bytes, chunk: Chunk, folder: str, path: list[str]) -> Outcome:
    try:
        os.chdir(folder)
        sys.path[:] = path
        pair = pickle.loads(packed)
    except Exception as error:
        return Outcome(chunk, PolicyError(f"a worker cannot load the policy: {error!r}"))
    send("loaded", None)
    with _reporting(send) as advance:
        outcome = play(pair, chunk, advance)
    sys.stdout.flush()
    sys.stderr.flush()
    os.chdir(tempfile.gettempdir())  # Windows cannot remove a folder that a process is in.
    return outcome


@contextmanager
def _reporting(send: Send) -> Iterator[Callable[[float], None]]:
    """Now and then, sends the runs played so far and the line that the user's code is on."""
    steps: list[float] = []
    done, player = threading.Event(), threading.get_ident()

    def report() -> None:
        while not done.wait(_BETWEEN_REPORTS):
            line = own_line(traceback.extract_stack(sys._current_frames()[player]))
            send("progress", (sum(steps), line))

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield steps.append
    finally:
        done.set()
        reporter.join()


class _ClockStopper(event.Listener):
    """Compiling is no part of a policy's time."""

    def __init__(self, send: Send) -> None:
        self._send, self._depth = send, 0

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._send("compiling", True)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._send("compiling", False)


class _Forwarded(io.RawIOBase):
    """What a policy prints is shown by the command, which keeps it apart from its progress bar."""

    def __init__(self, send: Send, name: str) -> None:
        self._send, self.name = send, name

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 2

    def write(self, data: Any) -> int:
        self._send(self.name, bytes(data).decode("utf-8", "replace"))
        return len(data)
