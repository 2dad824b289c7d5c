"""Loads a user's policy from `my_file.py:name` or `module:name`."""

import ast
import hashlib
import importlib
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from mabnet_env.core.errors import MabnetError, unknown

_PACKAGE = Path(__file__).parents[1]


def load_user_code(where: str, name: str, folder: Path) -> tuple[Any, dict[str, str]]:
    """The named object, and a digest of each file of the user's that it may depend on.

    A file and the modules that it imports from its own folder are pickled by value, so they
    reach workers that cannot see that folder.
    """
    is_file = where.lower().endswith(".py")
    path = folder / (Path(where).expanduser() if is_file else where.replace(".", "/") + ".py")
    if is_file and not path.is_file():
        raise MabnetError(f"there is no policy file at {path}")
    in_package = not is_file and "." in where
    home = (path.parent if path.is_file() and not in_package else folder).resolve()
    if str(home) not in sys.path:
        sys.path.append(str(home))  # Last, so that it hides no installed package.
    try:
        as_file = path.is_file() and not in_package
        module = _run_file(path.resolve()) if as_file else importlib.import_module(where)
        files = _local_files(Path(module.__file__).resolve(), home) if module.__file__ else []
    except (Exception, SystemExit) as error:
        copied = "relative import" in str(error)
        hint = "; in a copy of a built-in policy, write `from policies import ...`" * copied
        raise MabnetError(f"cannot load {where}: {_place(error)}{error!r}{hint}") from error
    if not hasattr(module, name):
        public = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise unknown(f"policy in {where}:", name, public)
    local = {
        str(file)
        for file in files
        if file.is_relative_to(home) and "site-packages" not in file.parts
    }
    for each in list(sys.modules.values()):
        if isinstance(each, ModuleType) and vars(each).get("__file__") in local:
            cloudpickle.register_pickle_by_value(each)
    names = [
        file.relative_to(home).as_posix() if str(file) in local else file.name for file in files
    ]
    return getattr(module, name), {
        n: digest(f.read_bytes()) for n, f in zip(names, files, strict=True)
    }


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def own_traceback(error: BaseException) -> str:
    """An error's traceback without the frames of mabnet that led into the user's code."""
    trace = traceback.TracebackException.from_exception(error)
    while trace.stack and Path(trace.stack[0].filename).is_relative_to(_PACKAGE):
        del trace.stack[0]
    return "".join(trace.format()).rstrip()


def own_line(stack: traceback.StackSummary) -> str | None:
    """The innermost line of a stack that is neither mabnet's nor a library's."""
    elsewhere = _PACKAGE, Path(os.__file__).parent
    for frame in reversed(stack):
        file = Path(frame.filename)
        installed = {"site-packages", "dist-packages"} & {*file.parts}
        nameless = file.name.startswith(("<frozen", "<dynamic", "<string"))
        if not (installed or nameless or any(map(file.is_relative_to, elsewhere))):
            return f"{file}, line {frame.lineno}" + (f": {frame.line}" if frame.line else "")
    return None


def _run_file(path: Path) -> ModuleType:
    # Its own name could be `policies`, and a cached .pyc could hide an edit of this very second.
    source = path.read_bytes()
    name = f"_mabnet_user_{digest(bytes(path) + source)[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _local_files(first: Path, home: Path) -> list[Path]:
    """`first`, and the files in `home` that it imports or names in a string, directly or not.

    They are found in the source, since a function may import or read them only when it is called.
    """
    found = [first]
    for file in found:
        if file.suffix == ".py" and file.is_relative_to(home) and "site-packages" not in file.parts:
            for path in _mentioned(file, home):
                ours = home == _PACKAGE.parent and path.is_relative_to(home / "policies")
                if path not in found and not (ours or path.is_relative_to(_PACKAGE)):
                    found += [path] * os.path.isfile(path)
    return found


def _mentioned(file: Path, home: Path) -> Iterator[Path]:
    written = set()
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, base = getattr(node, "level", 0), getattr(node, "module", None) or ""
            for alias in node.names:
                path = file.parents[level - 1] if level else home
                for part in filter(None, f"{base}.{alias.name}".split(".")):
                    path /= part
                    yield from (path.with_suffix(".py"), path / "__init__.py")
        elif isinstance(node, ast.Call):  # What open(..., "a") names is output, and will change.
            arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
            if any(getattr(each, "value", None) in ("w", "a", "wb", "ab") for each in arguments):
                written.update(arguments)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in written:
            yield home / node.value


def _place(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.name == "<module>"]
    return f"{Path(own[0].filename).name} line {own[0].lineno}: " if own else ""
