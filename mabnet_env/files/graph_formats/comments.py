"""Comments in the table of a graph, and what they say of its direction."""

import re
from collections.abc import Iterable

from mabnet_env.core.errors import show
from mabnet_env.files.graph_formats.ends import is_known
from mabnet_env.files.questions import Answer, Question
from mabnet_env.files.tables.delimited import Row
from mabnet_env.files.tables.numbers import is_number

_UNDIRECTED = r"\b(?:un|non.?|not )directed\b|\bdirected\W+(?:false|no|0)\b|^%\s*sym\b"
_DIRECTED = r"\bdirected\b(?! by)|\bdigraph\b|^%\s*asym\b"


def settle_comments(rows: list[Row], comments: bool | None) -> list[Row]:
    """Cut remarks off the ends of rows. `comments=False` lets a name begin with # or %."""
    if comments is False:
        return [row._replace(is_comment=False) for row in rows]
    plain = [row for row in rows if not row.is_comment]
    if comments is None and not (plain and is_number(plain[-1].cells[0])):
        widths = {len(row.cells) for row in plain} - {1} | {2}
        for row in rows:  # In a list of hashtags, `#cats,#dogs` is an edge.
            is_tag = row.is_comment and re.fullmatch(r"[#%]\w+", row.cells[0])
            if is_tag and len(row.cells) in widths and not all(map(is_known, row.cells[:2])):
                raise _doubt(row)
    return [row if row.is_comment else _without_remark(row, comments) for row in rows]


def stated_directions(remarks: Iterable[str]) -> set[bool]:
    """Whether they call the graph directed, undirected, both or neither."""
    text, flags = "\n".join(remarks), re.IGNORECASE | re.MULTILINE
    rest, denials = re.subn(_UNDIRECTED, "", text, flags=flags)
    return {
        way for way, said in ((False, denials), (True, re.search(_DIRECTED, rest, flags))) if said
    }


def _without_remark(row: Row, comments: bool | None) -> Row:
    """Cut a trailing `# remark`, or the `{...}` of attributes that networkx writes."""
    cells, starts = row.cells, ("{", "#" if row.is_spaced else "# ")
    for index in range(1, len(cells)):
        cell = cells[index]
        if cell == "#" or (index > 1 and cell.startswith(starts)):
            return row._replace(cells=cells[:index])
        if not row.is_spaced and "#" in cell and (remark := re.search(r"\s#(?:\s|$)", cell)):
            kept = cell[: remark.start()].strip()
            if not (comments or is_number(kept)):
                raise _doubt(row)
            return row._replace(cells=[*cells[:index], kept])
    return row


def _doubt(row: Row) -> Question:
    answers = [
        Answer("it starts a comment", {"comments": True}),
        Answer("it belongs to a name", {"comments": False}),
    ]
    text = show(" ".join(row.cells))
    return Question(f"line {row.line}: cannot tell what # or % means in {text}", answers)
