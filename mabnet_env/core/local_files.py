"""Finds the files of the user's that the source file of a policy or an attack depends on.

They are found in the source, since a function may import or read them only when it is called.
"""

import ast
import os
from collections.abc import Iterator
from pathlib import Path

from mabnet_env.core.ownership import is_mabnet_file

_WRITING_MODES = ("w", "a", "wb", "ab")


def local_files(first: Path, home: Path) -> list[Path]:
    """`first`, and the files in `home` that it imports or names in a string, directly or not."""
    found = [first]
    for file in found:  # The list grows as it is gone through.
        if file.suffix == ".py" and is_local(file, home):
            for path in _mentioned_paths(file, home):
                if path not in found and os.path.isfile(path) and not is_mabnet_file(path):
                    found.append(path)
    return found


def is_local(file: Path, home: Path) -> bool:
    """Whether a file is in the user's folder, and not in a virtual environment there."""
    return file.is_relative_to(home) and "site-packages" not in file.parts


def _mentioned_paths(file: Path, home: Path) -> Iterator[Path]:
    """Every path that a source file may mean. Most of them do not exist."""
    outputs: set[ast.AST] = set()  # What open(..., "a") names is output, and will change.
    for node in ast.walk(ast.parse(file.read_bytes())):  # A call comes before its arguments.
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _module_paths(home, alias.name)
        elif isinstance(node, ast.ImportFrom):
            folder = file.parents[node.level - 1] if node.level else home
            for alias in node.names:
                yield from _module_paths(folder, f"{node.module or ''}.{alias.name}")
        elif isinstance(node, ast.Call):
            arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
            if any(getattr(argument, "value", None) in _WRITING_MODES for argument in arguments):
                outputs.update(arguments)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in outputs:
            yield home / node.value


def _module_paths(folder: Path, dotted_name: str) -> Iterator[Path]:
    """Where each part of `a.b.c` would be, as a module and as a package."""
    path = folder
    for part in dotted_name.split("."):
        if part:
            path /= part
            yield path.with_suffix(".py")
            yield path / "__init__.py"
