"""A table for a paper, and its layout as booktabs tabulars that fit a page."""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from mabnet_env.display.columns import even_groups
from mabnet_env.display.latex.escaping import escape, printable

DASH = "--"

# The text of a page of the class `article`, which is narrower than that of most journals.
_PAGE_WIDTH = 345  # In points.
_PAGE_LINES = 44
_TEXT_COLUMN_WIDTH = 229  # Of the same class with the option `twocolumn`.

# Widths in points, in a font of 10 points.
_COLUMN_GAP = 12
_SYMBOL_WIDTH = 5

# Text is wrapped at these numbers of characters.
_LONGEST_HEADING = 14
_LONGEST_LABELS = 32  # The columns of words share this.
_LONGEST_TITLE = 60
_LONGEST_TEXT = 160  # Longer text loses its middle.


class Mark(NamedTuple):
    """A way to single out a cell.

    Attributes:
        meaning: A sentence on it for the table's note, in LaTeX.
        command: What to set the cell in, such as \\textbf.
        symbol: What to raise after the cell, in math mode.
    """

    meaning: str
    command: str = ""
    symbol: str = ""


class Cell(NamedTuple):
    """Words or a number, as plain text.

    Attributes:
        text: The words, or the number. A number that is not known is "".
        interval: What follows a number, as in "± 0.43" or "[1.2, 1.9]".
    """

    text: str
    interval: str = ""
    marks: Sequence[Mark] = ()


class Column(NamedTuple):
    """A heading, and a cell for each row."""

    heading: Cell
    cells: Sequence[Cell]


class Table(NamedTuple):
    """Columns of words that say what each row is, and then columns of numbers.

    Attributes:
        title: What stands above all the headings, if anything does.
    """

    title: str
    labels: Sequence[Column]
    numbers: Sequence[Column]

    @property
    def label_length(self) -> int:
        """The most characters on a line of a column of words."""
        return max(_LONGEST_HEADING, _LONGEST_LABELS // len(self.labels))

    def some_rows(self, rows: slice) -> "Table":
        labels = [Column(heading, cells[rows]) for heading, cells in self.labels]
        numbers = [Column(heading, cells[rows]) for heading, cells in self.numbers]
        return Table(self.title, labels, numbers)


def pages(tables: Sequence[Table], spare_lines: int) -> list[list[Table]]:
    """The tables, cut into parts that fit a page, and grouped by the page that they fit on.

    Args:
        spare_lines: The lines to leave free on each page.
    """
    room = _PAGE_LINES - spare_lines
    parts = []
    for table in tables:
        for narrow_part in _split_columns(table):
            parts += _split_rows(narrow_part, room)

    grouped: list[list[Table]] = [[]]
    for part in parts:
        lines_needed = sum(_height(each) for each in [*grouped[-1], part])
        if grouped[-1] and lines_needed > room:
            grouped.append([])
        grouped[-1].append(part)
    return grouped


def fits_a_text_column(table: Table) -> bool:
    """Whether a table is narrow enough for one column of a page with two."""
    widths = [_width(column, table.label_length) for column in table.labels]
    widths += [_width(column, _LONGEST_HEADING) for column in table.numbers]
    return sum(widths) <= _TEXT_COLUMN_WIDTH and _line_width(table.title) <= _TEXT_COLUMN_WIDTH


def tabular(table: Table) -> list[str]:
    """A table as lines of LaTeX. A number and its interval each have a column of the tabular."""
    columns = [_label_column(column, table.label_length) for column in table.labels]
    columns += [_number_column(column) for column in table.numbers]
    headings, *rows = [" & ".join(cells) + r" \\" for cells in zip(*columns, strict=True)]

    alignments = "l" * len(table.labels) + " r@{}l" * len(table.numbers)
    lines = [rf"\begin{{tabular}}{{{alignments}}}", r"\toprule"]
    if table.title:
        span = len(table.labels) + 2 * len(table.numbers)
        title = _words(Cell(table.title), _LONGEST_TITLE, is_heading=True)
        lines += [rf"\multicolumn{{{span}}}{{c}}{{{title}}} \\", rf"\cmidrule(lr){{1-{span}}}"]
    return [*lines, headings, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]


def _label_column(column: Column, length: int) -> list[str]:
    """The LaTeX of a column of words: its heading, and then its cells."""
    heading = _words(column.heading, length, is_heading=True)
    return [heading, *(_words(cell, length) for cell in column.cells)]


def _number_column(column: Column) -> list[str]:
    """The LaTeX of a column of numbers, whose decimal points line up."""
    heading = _words(column.heading, _LONGEST_HEADING, is_heading=True)
    entries = [rf"\multicolumn{{2}}{{c}}{{{heading}}}"]
    longest_fraction = max((_fraction(cell.text) for cell in column.cells), key=len)
    for cell in column.cells:
        if not cell.text:
            entries.append(rf"\multicolumn{{2}}{{c}}{{{DASH}}}")
            continue
        number = _emphasised(_digits(cell.text), cell.marks)
        if padding := longest_fraction[len(_fraction(cell.text)) :]:
            number += rf"\phantom{{{padding}}}"
        interval = f"~{_digits(cell.interval)}" if cell.interval else ""
        entries.append(f"{number} & {interval}{_symbols(cell.marks)}")
    return entries


def _fraction(number: str) -> str:
    """A number's point and decimals, written with zeros, such as ".00" for 3.14."""
    decimals = re.search(r"\.(\d+)$", number)
    return "." + "0" * len(decimals[1]) if decimals else ""


def _digits(text: str) -> str:
    """A number or an interval, with real minus signs and powers of ten."""
    latex = re.sub(r"e\+?(-?)0*(\d+)", r"$\\times$10\\textsuperscript{\1\2}", text)
    return latex.replace("-", "$-$").replace("±", r"$\pm$")


def _words(cell: Cell, length: int, is_heading: bool = False) -> str:
    """The LaTeX of a cell of words. If they take several lines, they are a tabular of their own."""
    lines = [_emphasised(escape(line), cell.marks) for line in _wrapped(cell.text, length)]
    stacked = r" \\ ".join(lines) + _symbols(cell.marks)
    if len(lines) == 1:
        return stacked
    line_of_the_row = "b" if is_heading else "t"
    return rf"\begin{{tabular}}[{line_of_the_row}]{{@{{}}l@{{}}}}{stacked}\end{{tabular}}"


def _wrapped(text: str, length: int) -> list[str]:
    """Text as lines of about this length. A spec breaks before its arguments, if it can."""
    text = printable(text)
    if len(text) > _LONGEST_TEXT:
        half = _LONGEST_TEXT // 2
        text = f"{text[:half]}...{text[-half:]}"
    if len(text) <= length:
        return [text]
    name_and_arguments = re.split(r"(?<=\w)(?=\()", text, maxsplit=1)
    lines = []
    for part in name_and_arguments:
        # A word that is only a little too long reads better whole.
        longest_word = max((len(word) for word in part.split()), default=0)
        width = longest_word if length < longest_word <= 1.5 * length else length
        lines += textwrap.wrap(part, width)
    return lines


def _emphasised(latex: str, marks: Sequence[Mark]) -> str:
    for mark in marks:
        if mark.command:
            latex = f"{mark.command}{{{latex}}}"
    return latex


def _symbols(marks: Sequence[Mark]) -> str:
    symbols = "".join(mark.symbol for mark in marks)
    return f"$^{{{symbols}}}$" if symbols else ""


def _split_columns(table: Table) -> list[Table]:
    """The fewest tables of about equal size that are narrow enough. Each has all the labels."""
    room = _PAGE_WIDTH - sum(_width(column, table.label_length) for column in table.labels)
    widths = [_width(column, _LONGEST_HEADING) for column in table.numbers]
    parts = []
    for group in even_groups(widths, room):
        numbers = [table.numbers[column] for column in group]
        parts.append(table._replace(numbers=numbers))
    return parts


def _split_rows(table: Table, room: int) -> list[Table]:
    """Tables of at most `room` lines. Each has all the headings."""
    room_for_rows = room - _lines_above_the_rows(table)
    parts = []
    start = 0
    lines_used = 0
    for row, lines in enumerate(_lines_of_each_row(table)):
        if lines_used and lines_used + lines > room_for_rows:
            parts.append(table.some_rows(slice(start, row)))
            start = row
            lines_used = 0
        lines_used += lines
    return [*parts, table.some_rows(slice(start, None))]


def _height(table: Table) -> int:
    """About how many lines a table takes."""
    return _lines_above_the_rows(table) + sum(_lines_of_each_row(table))


def _lines_above_the_rows(table: Table) -> int:
    lines = 2  # The rules, and the space around them.
    if table.title:
        lines += len(_wrapped(table.title, _LONGEST_TITLE))
    headings = [column.heading for column in [*table.labels, *table.numbers]]
    return lines + max(len(_wrapped(heading.text, _LONGEST_HEADING)) for heading in headings)


def _lines_of_each_row(table: Table) -> list[int]:
    rows = zip(*(column.cells for column in table.labels), strict=True)
    return [max(len(_wrapped(cell.text, table.label_length)) for cell in row) for row in rows]


def _width(column: Column, length: int) -> float:
    """About how many points a column takes, if its words are wrapped at `length` characters."""
    widest_text = max(_text_width(cell, length) for cell in column.cells)
    widest_interval = max(_line_width(cell.interval) for cell in column.cells)
    most_symbols = max(len([mark for mark in cell.marks if mark.symbol]) for cell in column.cells)
    body = widest_text + widest_interval + _SYMBOL_WIDTH * most_symbols
    return _COLUMN_GAP + max(body, _text_width(column.heading, length))


def _text_width(cell: Cell, length: int) -> float:
    widest_line = max(_line_width(line) for line in _wrapped(cell.text, length))
    return 1.15 * widest_line if cell.marks else widest_line  # It may be bold.


def _line_width(line: str) -> float:
    """About how many points a line takes in Computer Modern."""
    width = 0.0
    for character in line:
        if character in " .,:;'!|[]-fijl":
            width += 3.2
        elif character.isupper() or character in "mw=+±<>%&#@":
            width += 7.8
        else:
            width += 5.1
    return width
