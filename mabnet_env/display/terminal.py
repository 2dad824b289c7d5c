"""Printing that is safe on any stream. Users' text is printed as it is, never as markup."""

import errno
import os
import shlex
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from mabnet_env.display.text_table import Block, Paragraph, TextTable, lay_out

_CLOSED = (errno.EPIPE, errno.EINVAL, errno.EIO)  # A pipe, the same on Windows, and a terminal.
_WIDTH_IN_A_FILE = 250
_WIDEST_PARAGRAPH = 100
_GLUE = "\0"  # It stands for a space at which a line must not break. No printable text holds it.


def say(message: str = "") -> None:
    """Print a line on the standard output."""
    write(_printable(message, sys.stdout) + "\n", sys.stdout)


def say_error(message: str, keep_lines: bool = False) -> None:
    """Print a line on the standard error. Without `keep_lines`, a line break is shown escaped."""
    lines = message.splitlines() if keep_lines else [message]
    write("".join(_printable(line, sys.stderr) + "\n" for line in lines), sys.stderr)


def say_all(blocks: Iterable[Block]) -> None:
    """Print lines and tables on the standard output."""
    if text := as_text(blocks):
        write(text + "\n", sys.stdout)


def as_text(blocks: Iterable[Block]) -> str:
    """Lines and tables, in the width and the characters that the standard output can show."""
    parts = []
    for block in blocks:
        if isinstance(block, TextTable):
            parts.append(_table_as_text(block, sys.stdout))
        elif isinstance(block, Paragraph):
            parts.append(_paragraph_as_text(block, sys.stdout))
        else:
            parts.append(_printable(block, sys.stdout))
    return "\n".join(parts)


def quoted(path: object) -> str:
    """A path as part of a command that the user is to paste into a shell."""
    if sys.platform == "win32":
        return subprocess.list2cmdline([str(path)])
    return shlex.quote(str(path))


def write(text: str, stream: TextIO | None) -> None:
    """Write text at once and unchanged, even if the stream's reader has left."""
    if stream is not None:  # There is none under pythonw.
        print(text, end="", file=_TolerantStream(stream), flush=True)


def relay(text: str, stream: TextIO) -> None:
    """Pass on what a policy printed on a worker."""
    write(_encodable(text, stream), stream)


def can_show(text: str, stream: TextIO) -> bool:
    """Whether a stream's encoding has all the characters of a text."""
    return _encodable(text, stream) == text


@contextmanager
def surviving_closed_pipes() -> Iterator[None]:
    """During a `with` block, a policy's own prints survive a reader that leaves early."""
    stdout = sys.stdout
    stderr = sys.stderr
    if stdout is not None:
        sys.stdout = _TolerantStream(stdout)
    if stderr is not None:
        sys.stderr = _TolerantStream(stderr)
    try:
        yield
    finally:
        sys.stdout = stdout
        sys.stderr = stderr


class _TolerantStream:
    """A stream that drops its text once its reader has left.

    A reader that leaves early, as `head` does, must not cost the job its files.
    """

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._go_silent_if_closed(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._go_silent_if_closed(error)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _go_silent_if_closed(self, error: OSError) -> None:
        if error.errno not in _CLOSED:
            raise error
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


def _room(stream: TextIO) -> int:
    """How many characters a line may have."""
    is_terminal = stream and stream.isatty()
    return shutil.get_terminal_size().columns if is_terminal else _WIDTH_IN_A_FILE


def _paragraph_as_text(paragraph: Paragraph, stream: TextIO) -> str:
    """A paragraph in lines, which split neither a name nor a number from its margin."""
    text = _printable(paragraph, stream).replace(" ± ", f"{_GLUE}±{_GLUE}")
    width = min(_room(stream), _WIDEST_PARAGRAPH)
    lines = textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)
    return lines.replace(_GLUE, " ")


def _table_as_text(table: TextTable, stream: TextIO) -> str:
    text = lay_out(table, _room(stream), lambda cell: _printable(cell, stream))
    return text if can_show("─", stream) else text.replace("─", "-")


def _printable(text: str, stream: TextIO) -> str:
    """Text in characters that the stream has. Control characters in a name must not reach it."""
    if not text.isprintable():
        text = "".join(_escaped(character) for character in text)
    if not can_show("±", stream):
        text = text.replace("±", "+-")
    return _encodable(text, stream)


def _escaped(character: str) -> str:
    return character if character.isprintable() else repr(character).strip("'")


def _encodable(text: str, stream: TextIO) -> str:
    """Text with a question mark for each character that the stream's encoding lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)
