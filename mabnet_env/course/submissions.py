"""Finds a submission's file, and runs its code."""

import ast
import importlib.util
import json
import linecache
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from mabnet_env.core.errors import MabnetError

SKIPPED = "# The grader skips this cell."
SUFFIXES = (".ipynb", ".py")


def is_visible(path: Path) -> bool:
    """Not what Jupyter, Python or a zip made on a Mac leaves beside the work."""
    return not any(part.startswith((".", "__")) for part in path.parts)


def main_file(submission: Path, names: Sequence[str]) -> Path:
    """In a folder, the file that defines the most of the answers; of equals, the nearest."""
    if not submission.is_dir():
        return submission
    files = [
        file
        for suffix in SUFFIXES
        for file in sorted(submission.rglob(f"*{suffix}"))
        if file.is_file() and is_visible(file.relative_to(submission))
    ]
    if not files:
        raise MabnetError("the submission holds no .ipynb or .py file")

    def merit(file: Path) -> tuple[int, int, int]:
        text = file.read_bytes().decode("utf-8", "replace")
        defined = sum(bool(re.search(rf"(def|class) {name}\b|\b{name} =", text)) for name in names)
        return defined, -text.count("raise NotImplementedError"), -len(file.parts)

    return max(files, key=merit)


def run(file: Path) -> tuple[dict[str, Any], list[str]]:
    """The names that it defines, and its errors. A cell or statement that fails stops no other."""
    module = sys.modules["submission"] = ModuleType("submission")
    module.__file__ = str(file)
    vars(module)["display"] = print  # A notebook has it without an import.
    sys.path.append(str(file.parent))
    errors = []
    for place, source in _cells(file):
        try:
            statements = ast.parse(source, place).body
        except (SyntaxError, ValueError) as error:
            if file.suffix == ".py":
                raise MabnetError(f"{file.name} is not valid Python: {error}") from None
            errors.append(f"{place} is not valid Python: {error}")
            continue
        linecache.cache[place] = len(source), None, source.splitlines(keepends=True), place
        for statement in statements:
            try:
                exec(compile(ast.Module([statement], []), place, "exec"), vars(module))
            except (Exception, SystemExit) as error:
                errors.append(f"{place}, line {statement.lineno} raised {error!r}")
    return vars(module), errors


def _cells(file: Path) -> Iterator[tuple[str, str]]:
    """Each piece of code, after what tracebacks call it."""
    try:
        if file.suffix == ".py":
            yield file.name, importlib.util.decode_source(file.read_bytes())
            return
        for number, cell in enumerate(json.loads(file.read_bytes())["cells"], 1):
            source = "".join(cell["source"])
            if cell["cell_type"] == "code" and not source.lstrip().startswith(SKIPPED):
                yield f"{file.name}, cell {number}", _without_magics(source)
    except (ValueError, SyntaxError, KeyError, TypeError, RecursionError) as error:
        raise MabnetError(
            f"{file.name} is damaged, or is not what its name says ({error!r})"
        ) from None


def _without_magics(source: str) -> str:
    """Lines such as `%matplotlib inline` and `!pip install` do nothing here."""
    try:
        ast.parse(source)
    except (SyntaxError, ValueError):
        return re.sub(r"(?m)^([ \t]*)(%+|!)[\w./].*", r"\1pass", source)
    return source
