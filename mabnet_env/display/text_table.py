"""A table to print, and its layout as text of a given width or as HTML for a notebook."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

NOTE = "note"

# Widths, in characters.
_GAP = 3
_LEAST_FOR_NAMES = 16
_NARROWEST = 10
_WIDEST_UNWRAPPED = 40


class TextTable(NamedTuple):
    """A table to print. Its columns of words may wrap, and its columns of numbers never do.

    Attributes:
        left: How many columns hold words, from the left. A last column headed NOTE holds words too.
        spare: The columns that are left out, in this order, where a terminal is too narrow.
        widest: The most characters in a line, if the table is not to take all the room there is.
        may_split: Whether columns that do not fit continue below, beside the columns of words.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    left: int = 1
    spare: Sequence[int] = ()
    widest: int | None = None
    may_split: bool = False

    @classmethod
    def of_records(
        cls, records: Sequence[Mapping[str, object]], left: int = 1, spare: Sequence[str] = ()
    ) -> "TextTable":
        """A table from one or more rows that give their cells by heading, as `spare` does here."""
        headings = list(records[0])
        rows = [list(record.values()) for record in records]
        return cls(headings, rows, left, [headings.index(heading) for heading in spare])

    def holds_words(self, column: int) -> bool:
        is_last = column == len(self.headings) - 1
        return column < self.left or (is_last and self.headings[column] == NOTE)

    def side(self, column: int) -> Any:
        """The side to which a column is aligned."""
        return "left" if self.holds_words(column) else "right"


class Paragraph(str):
    """Sentences that are printed over several lines if they are long. Other text stays whole."""


Block = str | TextTable  # A line, a paragraph or a table, as one part of what is printed.


def lay_out(table: TextTable, room: int, printable: Callable[[str], str]) -> str:
    """A table as lines of text, at most `room` characters wide if that can be done.

    Args:
        printable: Makes the text of a heading or a cell safe to print.
    """
    room = min(room, table.widest or room)
    parts = _split(table, room) if table.may_split else [table]
    return "\n\n".join(_draw(part, room, printable) for part in parts)


def _split(table: TextTable, room: int) -> list[TextTable]:
    """Tables that each fit the room with no heading wrapped. All have the columns of words."""
    widths = []
    for column, heading in enumerate(table.headings):
        texts = [heading, *(str(row[column]) for row in table.rows)]
        widths.append(min(max(len(text) for text in texts), _WIDEST_UNWRAPPED))

    word_columns = list(range(table.left))
    groups = [list(word_columns)]
    for column in range(table.left, len(table.headings)):
        width_so_far = sum(widths[earlier] + _GAP for earlier in groups[-1])
        if groups[-1] != word_columns and width_so_far + widths[column] > room:
            groups.append(list(word_columns))
        groups[-1].append(column)
    return [_with_only(table, columns) for columns in groups]


def _with_only(table: TextTable, columns: Sequence[int]) -> TextTable:
    headings = [table.headings[column] for column in columns]
    rows = [[row[column] for column in columns] for row in table.rows]
    return table._replace(headings=headings, rows=rows)


def _draw(table: TextTable, room: int, printable: Callable[[str], str]) -> str:
    from rich import box  # Importing the environment should stay quick.
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = [[Text(printable(str(value))) for value in row] for row in table.rows]
    columns = range(len(table.headings))
    widest_cells = [max((row[column].cell_len for row in rows), default=0) for column in columns]
    widths = _column_widths(table, widest_cells, room)

    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, width in widths.items():
        heading = Text(printable(table.headings[column]))
        drawn.add_column(heading, justify=table.side(column), overflow="fold", width=width)
    for row in rows:
        drawn.add_row(*(row[column] for column in widths))

    page = io.StringIO()
    page_width = max(room, sum(widths.values()) + _GAP * len(widths))
    console = Console(file=page, width=page_width, color_system=None, force_jupyter=False)
    console.print(drawn, crop=False)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def _column_widths(table: TextTable, widest_cells: list[int], room: int) -> dict[int, int]:
    """The width of each column to show. Headings and long words wrap before spare columns go."""
    widths = {
        column: _least_width(table, column, widest) for column, widest in enumerate(widest_cells)
    }

    def room_left() -> int:
        return room - sum(widths.values()) - _GAP * (len(widths) - 1)

    # While the table is too wide, drop the spare columns, and then squeeze the words.
    for column in table.spare:
        if room_left() < 0:
            del widths[column]
    word_columns = [column for column in widths if table.holds_words(column)]
    number_columns = [column for column in widths if not table.holds_words(column)]
    while room_left() < 0:
        widest = max(word_columns, key=lambda column: widths[column])
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1

    # Any room that is left undoes the wrapping, first of the words and then of the other headings.
    for column in word_columns + number_columns:
        unwrapped = max(len(table.headings[column]), widest_cells[column])
        widths[column] = min(unwrapped, widths[column] + max(room_left(), 0))
    return widths


def _least_width(table: TextTable, column: int, widest_cell: int) -> int:
    """A column's width with its heading wrapped, and its cells too if they hold long words."""
    longest_word = max((len(word) for word in table.headings[column].split()), default=1)
    width = max(min(longest_word, _LEAST_FOR_NAMES), widest_cell)
    if column < table.left:
        return min(width, _LEAST_FOR_NAMES)
    if table.holds_words(column):
        return min(width, _NARROWEST)
    return width


def as_html(blocks: Iterable[Block]) -> str:
    """Lines and tables for a notebook. Users' text is escaped."""
    parts = []
    for block in blocks:
        if isinstance(block, TextTable):
            parts.append(_html_table(block))
        elif block:
            parts.append(f"<p>{escape(block)}</p>")
    # These classes keep a notebook from reading a name such as $x$ as math.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _html_table(table: TextTable) -> str:
    head = _html_row(table, "th", table.headings)
    body = "".join(_html_row(table, "td", row) for row in table.rows)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _html_row(table: TextTable, tag: str, values: Iterable[object]) -> str:
    cells = [
        f'<{tag} style="text-align: {table.side(column)}">{escape(str(value))}</{tag}>'
        for column, value in enumerate(values)
    ]
    return f"<tr>{''.join(cells)}</tr>"
