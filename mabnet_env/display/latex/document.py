"""A job's results as LaTeX tables for a paper, bare or in a float with a caption."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from mabnet_env.core.archive import atomic
from mabnet_env.core.errors import MabnetError, show, warn
from mabnet_env.display.latex.contents import tables_and_note
from mabnet_env.display.latex.escaping import escape
from mabnet_env.display.latex.layout import Table, fits_a_text_column, pages, tabular
from mabnet_env.display.report.title import title
from mabnet_env.results.outputs import LATEX_TABLE, LATEX_TABLE_STAMP, looks_like_ours
from mabnet_env.results.result_set import ResultSet

_LINES_OF_CAPTION_AND_NOTE = 8
_BETWEEN_TABULARS = ["", r"\medskip"]


def as_latex(
    results: ResultSet,
    y: str | Sequence[str] | None = None,
    caption: str | None = None,
    label: str | None = None,
) -> str:
    """The LaTeX of a job's tables. `Comparison.to_latex` describes the arguments."""
    _check_caption_and_label(caption, label)
    tables, note = tables_and_note(results, y)
    by_page = pages(tables, spare_lines=_LINES_OF_CAPTION_AND_NOTE)
    lines = [r"% This table needs \usepackage{booktabs}."]
    if caption is None and label is None:
        lines += [f"% {sentence}" for sentence in note]
        lines += _stacked([table for page in by_page for table in page])
    else:
        caption = title(results.header) if caption is None else caption
        lines += _floats(by_page, caption, label, note)
    return "\n".join([*lines, ""])


def write_latex(text: str, path: Path) -> None:
    """Write LaTeX to a .tex file, whose folder need not exist yet."""
    if path.is_dir() or path.suffix.lower() != ".tex":
        raise MabnetError(f"a LaTeX table must be a .tex file, not {path}")
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as file:
        file.write(text.encode())


def export_latex(results: ResultSet, folder: Path) -> None:
    """Write a job's table into its folder, unless the user keeps a file of that name there."""
    path = folder / LATEX_TABLE
    if os.path.lexists(path) and not looks_like_ours(path):
        warn(f"{path} is your own file, so it is left as it is; remove it to get mabnet's table")
        return
    write_latex(f"{LATEX_TABLE_STAMP}\n{as_latex(results)}", path)


def _check_caption_and_label(caption: object, label: object) -> None:
    if not isinstance(caption, str | None):
        raise MabnetError(f"caption must be text, not {show(caption)}")
    if label is None:
        return
    # A label cannot be escaped, since \ref has to spell it the same way.
    if not isinstance(label, str) or not re.fullmatch(r"[A-Za-z0-9:._/-]+", label):
        raise MabnetError(
            "label may hold only the letters A to Z, digits and : . _ / -, as 'tab:regret' does, "
            f"not {show(label)}"
        )


def _stacked(tables: Sequence[Table]) -> list[str]:
    """The lines of several tabulars, one below another."""
    first, *others = tables
    lines = tabular(first)
    for table in others:
        lines += [*_BETWEEN_TABULARS, *tabular(table)]
    return lines


def _floats(
    by_page: Sequence[Sequence[Table]], caption: str, label: str | None, note: Sequence[str]
) -> list[str]:
    """A float for each page, since LaTeX cannot break one. They share the first one's number."""
    # On a page with two columns, a table* spans both. On any other, it is a plain table.
    is_narrow = all(fits_a_text_column(table) for tables in by_page for table in tables)
    environment = "table" if is_narrow else "table*"
    lines = []
    for page, tables in enumerate(by_page):
        lines += [rf"\begin{{{environment}}}[htbp]", r"\centering"]
        if page == 0:
            lines.append(rf"\caption{{{escape(caption)}}}")
            if label is not None:
                lines.append(rf"\label{{{label}}}")
        else:
            lines += [r"\addtocounter{table}{-1}", r"\caption[]{(continued)}"]
        lines += [r"\smallskip", *_stacked(tables), "", r"\smallskip"]
        lines += [r"\parbox{\linewidth}{\footnotesize", *note, "}", rf"\end{{{environment}}}"]
    return lines
