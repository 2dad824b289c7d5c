"""A progress bar that makes way for whatever a policy prints.

It is drawn only when work is reported, never from a thread, so a debugger's prompt is left alone.
"""

import functools
import math
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from typing import Any

from mabnet_env.display.terminal import can_show, write

_CELLS = 30
_WIDEST_LINE = _CELLS + 36
_SECONDS_BETWEEN_DRAWINGS = 0.1
_SECONDS_OF_LONG_WORK = 2.0


class ProgressBar:
    """A bar on one line of a terminal or a notebook. A log gets only its last state.

    Args:
        title: The words before the bar.
        total: The amount of work, in any unit.
        done: How much of it was done before the bar was made.
        only_if_long: Whether to stay hidden until the work has gone on for a while.
    """

    def __init__(
        self, title: str, total: float, done: float = 0.0, only_if_long: bool = False
    ) -> None:
        self._title = title
        self._total = total
        self._done = done
        self._done_at_first = done
        self._began = time.monotonic()
        self._drawn_at = -math.inf
        self._stream = sys.stderr
        self._is_hidden = only_if_long
        self._first_gain_at: float | None = None
        self._show_in_notebook = _notebook_display()
        self._on_terminal = self._show_in_notebook is None and _is_terminal(self._stream)
        self._is_on_screen = False
        self._is_mid_line = False  # Whether someone else has begun a line and not ended it.

    @contextmanager
    def shown(self) -> Iterator["ProgressBar"]:
        """Show the bar during a `with` block, and leave it full if the block succeeds."""
        with _watching_output(self._make_way) if self._on_terminal else nullcontext():
            self.advance(0)
            try:
                yield self
            finally:
                self._make_way("")
        if self._is_hidden:
            return
        self._done = self._total
        if self._show_in_notebook:
            self._show_in_notebook(self._text())
        else:
            line_break = "\n" if self._is_mid_line else ""
            write(f"{line_break}{self._text()}\n", self._stream)

    def advance(self, amount: float) -> None:
        """Report this much more work as done."""
        self.reach(self._done + amount)

    def reach(self, done: float) -> None:
        """Report this much work as done in all."""
        self._done = done
        if self._is_hidden:
            self._is_hidden = not self._has_become_long()
        if self._is_hidden or time.monotonic() - self._drawn_at < _SECONDS_BETWEEN_DRAWINGS:
            return
        self._drawn_at = time.monotonic()
        if self._show_in_notebook:
            self._show_in_notebook(self._text())
        elif self._on_terminal and not self._is_mid_line:
            write(_erasure() + self._text()[: _width()], self._stream)
            self._is_on_screen = True

    def _has_become_long(self) -> bool:
        """The wait for the first gain does not count, since that may be spent on compiling."""
        if self._done == self._done_at_first:
            return False
        if self._first_gain_at is None:
            self._first_gain_at = time.monotonic()
        return time.monotonic() - self._first_gain_at >= _SECONDS_OF_LONG_WORK

    def _make_way(self, text: str) -> None:
        """Erase the bar, since someone else is about to write this text."""
        if self._is_on_screen:
            write(_erasure(), self._stream)
            self._is_on_screen = False
        if text:
            self._is_mid_line = not text.endswith("\n")

    def _text(self) -> str:
        share = min(self._done / self._total, 1.0) if self._total else 1.0
        cell = "━" if can_show("━", self._stream) else "#"
        filled = cell * int(_CELLS * share)
        return f"{self._title} {filled:<{_CELLS}} {share:4.0%} {self._clock(share)}"

    def _clock(self, share: float) -> str:
        """The time that is left, as far as it can be told, or at the end the time that it took."""
        spent = time.monotonic() - self._began
        if share == 1:
            return str(timedelta(seconds=round(spent)))
        gained = self._done - self._done_at_first
        if gained <= 0:
            return ""
        left = spent * (self._total - self._done) / gained
        return f"{timedelta(seconds=round(left))} left"


@contextmanager
def progress_if(wanted: bool | None, title: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields what to report work to: a bar's `advance`, or a function that ignores it.

    If `wanted` is None, the bar appears only if the work turns out to be long.
    """
    if wanted is False:
        yield lambda amount: None
        return
    with ProgressBar(title, total, only_if_long=wanted is None).shown() as bar:
        yield bar.advance


@contextmanager
def _watching_output(before_writing: Callable[[str], None]) -> Iterator[None]:
    """During a `with` block, call a function before any text goes to the terminal."""
    stdout = sys.stdout
    stderr = sys.stderr
    if _is_terminal(stdout):
        sys.stdout = _WatchedStream(stdout, before_writing)
    if _is_terminal(stderr):
        sys.stderr = _WatchedStream(stderr, before_writing)
    try:
        yield
    finally:
        sys.stdout = stdout
        sys.stderr = stderr


class _WatchedStream:
    """A stream that calls a function with each text, before it writes that text."""

    def __init__(self, stream: Any, before_writing: Callable[[str], None]) -> None:
        self._stream = stream
        self._before_writing = before_writing

    def write(self, text: str) -> int:
        self._before_writing(text)
        self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        self._before_writing("")  # `input` flushes, and then prompts behind Python's back.
        self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _is_terminal(stream: Any) -> bool:
    return bool(stream and stream.isatty())  # There is no stream under pythonw.


def _width() -> int:
    return min(shutil.get_terminal_size().columns - 1, _WIDEST_LINE)


def _erasure() -> str:
    """The text that blanks the bar's line, and returns to its start."""
    return f"\r{' ' * _width()}\r"


def _notebook_display() -> Callable[[str], None] | None:
    """A function that shows text in an output of the bar's own, which printing does not disturb.

    It is None outside a notebook.
    """
    ipython: Any = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return None

    @functools.cache
    def output() -> Any:
        """The output is made when it is first needed, so that a hidden bar leaves no blank one."""
        return ipython.display.display({"text/plain": ""}, raw=True, display_id=True)

    return lambda text: output().update({"text/plain": text}, raw=True)
