"""Messages and tables. Users' text is printed as it is, never as markup."""

import io
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple, TextIO


class Table(NamedTuple):
    """The first `left` columns hold words; the others hold numbers, which never wrap.

    The `spare` columns are left out, in that order, where a terminal is too narrow for them.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    left: int = 1
    spare: Sequence[int] = ()


def say(message: str = "") -> None:
    write(printable(message, sys.stdout) + "\n", sys.stdout)


def say_error(message: str, keep_lines: bool = False) -> None:
    lines = message.splitlines() if keep_lines else [message]
    write("".join(printable(line, sys.stderr) + "\n" for line in lines), sys.stderr)


def say_all(blocks: Iterable[str | Table]) -> None:
    if text := as_text(blocks):
        write(text + "\n", sys.stdout)


def as_text(blocks: Iterable[str | Table]) -> str:
    """Lines and tables, in what the standard output can show."""
    return "\n".join(
        _drawn(block) if isinstance(block, Table) else printable(block, sys.stdout)
        for block in blocks
    )


def _drawn(content: Table) -> str:
    from rich import box, console, table, text  # Importing the environment should stay quick.

    drawn = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    cells = [
        [text.Text(printable(str(value), sys.stdout)) for value in row] for row in content.rows
    ]
    page, width = io.StringIO(), shutil.get_terminal_size().columns if sys.stdout.isatty() else 250
    columns = range(len(content.headings))
    needs = {index: max((len(row[index]) for row in cells), default=0) for index in columns}
    for index in content.spare:
        if sum(need + 3 for need in needs.values()) > width:
            del needs[index]
    for index, need in needs.items():
        is_number = index >= content.left
        drawn.add_column(
            text.Text(printable(content.headings[index], sys.stdout)),
            justify="right" if is_number else "left",
            overflow="fold",
            min_width=need if is_number else None,
        )
    for row in cells:
        drawn.add_row(*(row[index] for index in needs))
    printer = console.Console(file=page, width=width, color_system=None, force_jupyter=False)
    printer.print(drawn, crop=False)
    rule = "─" if printable("─", sys.stdout) == "─" else "-"
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines()).replace("─", rule)


def write(text: str, stream: TextIO) -> None:
    try:
        print(text, end="", file=stream, flush=True)
    except BrokenPipeError:
        _discard_output(stream)


def _discard_output(stream: IO[str]) -> None:
    """A reader that leaves early, as `head` does, must not cost the job its files."""
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def printable(text: str, stream: TextIO) -> str:
    """Control characters in a name must not reach the terminal."""
    if not text.isprintable():
        text = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if not "±".encode(encoding, "ignore"):
        text = text.replace("±", "+-")
    return text.encode(encoding, "replace").decode(encoding)
