"""Finds a submission's files, and runs their code."""

import ast
import json
import linecache
import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from mabnet_env.core.errors import MabnetError
from mabnet_env.files.text import read_text

SKIPPED = re.compile(r"\s*#+\s*the grader skips this cell", re.IGNORECASE)
_SUFFIXES = (".ipynb", ".py")
_MOST_VERSIONS = 3
# `%magic`, `!command`, either of them assigned to a name, and `name?`.
_IPYTHON_LINE = re.compile(r"(?m)^([ \t]*)(?:(?:\w+ *= *)?(?:%+|!)[\w./].*|\?+[\w.]+|[\w.]+\?+) *$")


def is_code(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and path.is_file()


def is_visible(path: Path) -> bool:
    """Not what Jupyter, Python or a zip made on a Mac leaves beside the work."""
    return not any(part.startswith((".", "__")) for part in path.parts)


def candidates(submission: Path, names: Sequence[str]) -> list[Path]:
    """The files that may hold the work, likeliest first. A folder may hold drafts of it too."""
    inside = (file for file in submission.rglob("*") if is_visible(file.relative_to(submission)))
    files = sorted(filter(is_code, inside if submission.is_dir() else [submission]))
    if not files:
        raise MabnetError("found no .py file or notebook; a zip must be unpacked first")
    defined, written = {}, {}
    for file in files:
        text = file.read_bytes().decode("latin-1").replace("\0", "")
        defined[file] = sum(bool(re.search(rf"(def|class) {n}\b|\b{n} =", text)) for n in names)
        written[file] = defined[file] - text.count("raise NotImplementedError")
    likely = [file for file in files if defined[file]] or files
    return sorted(likely, key=lambda file: (-written[file], len(file.parts)))[:_MOST_VERSIONS]


def run(file: Path) -> tuple[dict[str, Any], list[str]]:
    """The names that it defines, and its errors. A cell or statement that fails stops no other."""
    module = sys.modules["submission"] = ModuleType("submission")
    names, errors = vars(module), []
    names |= {"__file__": str(file), "display": print, "get_ipython": lambda: _Shell(names)}
    sys.path.append(str(file.parent))
    for place, source in _cells(file):
        try:
            statements = ast.parse(source, place).body
        except (SyntaxError, ValueError) as error:
            errors.append(f"{place} is not valid Python: {error}")
            continue
        linecache.cache[place] = len(source), None, source.splitlines(keepends=True), place
        for statement in statements:
            try:
                exec(compile(ast.Module([statement], []), place, "exec"), names)
            except (Exception, SystemExit) as error:
                errors.append(f"{place}, line {statement.lineno} raised {error!r}")
    return names, errors


class _Shell:
    """What a notebook that was exported as a script calls for its magics."""

    def __init__(self, names: dict[str, Any]) -> None:
        self._names = names

    def run_cell_magic(self, magic: str, line: str, cell: str) -> None:
        if magic in ("time", "capture"):
            exec(cell, self._names)

    def __getattr__(self, name: str) -> Any:
        return lambda *_: None


def _cells(file: Path) -> Iterator[tuple[str, str]]:
    """Each piece of code, after what tracebacks call it."""
    try:
        text = read_text(file, None, [])
        if file.suffix.lower() == ".py":
            yield file.name, _as_python(text)
            return
        for number, cell in enumerate(json.loads(text)["cells"], 1):
            source = "".join(cell["source"])
            if cell["cell_type"] == "code" and not SKIPPED.match(source):
                yield f"{file.name}, cell {number}", _as_python(source)
    except MabnetError as error:
        raise MabnetError(f"{file.name}: {error}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise MabnetError(f"{file.name} is damaged, or is not a Jupyter notebook") from None


def _as_python(source: str) -> str:
    """Without what only IPython takes, such as `%matplotlib inline` or an indented cell."""
    try:
        ast.parse(source)
    except (SyntaxError, ValueError):
        return _IPYTHON_LINE.sub(r"\1pass", textwrap.dedent(source))
    return source
