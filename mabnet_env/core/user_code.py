"""Loads a user's policy or attack from `my_file.py:name` or `module:name`."""

import importlib
import re
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from mabnet_env.core.archive import digest
from mabnet_env.core.errors import MabnetError, unknown
from mabnet_env.core.local_files import is_local, local_files
from mabnet_env.core.ownership import users_modules
from mabnet_env.core.specs import format_spec, parse_spec

# The place may hold brackets or a drive letter, but no quotes or "=": those begin arguments.
_USER_CODE = re.compile(r"(?P<place>[^=\"]+?):(?P<spec>[A-Za-z_]\w*\s*(?:\(.*)?)", re.DOTALL)

_last_seen: dict[Path, str] = {}  # The digest of each of the user's files when it was last loaded.


def names_user_code(spec: Any) -> bool:
    """Whether it is a spec of the form `my_file.py:name` or `module:name`."""
    return isinstance(spec, str) and _USER_CODE.fullmatch(spec.strip()) is not None


def split_user_code(spec: str) -> tuple[str, str, dict[str, Any]]:
    """The three parts of `mine.py:name(arguments)`. Any other spec has an empty place."""
    user_code = _USER_CODE.fullmatch(spec)
    if user_code is None:
        return "", *parse_spec(spec)
    return user_code["place"], *parse_spec(user_code["spec"])


def with_absolute_path(spec: str) -> str:
    """The same spec for use in any folder, if it names a file from the working one."""
    place, name, arguments = split_user_code(spec.strip())
    file = _file_to_run(place, Path())
    return format_spec(f"{file.absolute().as_posix()}:{name}", arguments) if file else spec


def load_user_code(
    place: str, name: str, folder: Path, kind: str = "policy"
) -> tuple[Any, dict[str, str]]:
    """The named object, and a digest of each file of the user's that it may depend on.

    Args:
        place: A file, relative to `folder`, or the name of a module.
        kind: What errors call the object.
    """
    own_file = _file_to_run(place, folder)
    if own_file and not own_file.is_file():
        raise MabnetError(f"there is no {kind} file at {own_file}")
    home = (own_file.parent if own_file else folder).resolve()
    if str(home) not in sys.path:
        sys.path.append(str(home))  # Last, so that it hides no installed package.
    try:
        if own_file:
            files = local_files(own_file.resolve(), home)
            module = _run_file(files[0], used=files[1:])
        else:
            module = importlib.import_module(place)
            files = local_files(Path(module.__file__).resolve(), home) if module.__file__ else []
    except (Exception, SystemExit) as error:
        raise _cannot_load(place, error) from error
    if not hasattr(module, name):
        public = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise unknown(f"{kind} in {place}:", name, public)

    _pickle_by_value([file for file in files if is_local(file, home)])
    digests = {}
    for file in files:
        shown = file.relative_to(home).as_posix() if is_local(file, home) else file.name
        digests[shown] = digest(file.read_bytes())
    return getattr(module, name), digests


def _file_to_run(place: str, folder: Path) -> Path | None:
    """The file that a place names, or None for an installed module or one inside a package."""
    if place.lower().endswith(".py"):
        return folder / Path(place).expanduser()
    file = folder / f"{place}.py"
    return file if "." not in place and file.is_file() else None


def _pickle_by_value(files: Sequence[Path]) -> None:
    """Have these files' modules sent whole, so that they reach workers that cannot see them."""
    names = set(map(str, files))
    for module in list(sys.modules.values()):
        if isinstance(module, ModuleType) and vars(module).get("__file__") in names:
            cloudpickle.register_pickle_by_value(module)


def _run_file(path: Path, used: Sequence[Path]) -> ModuleType:
    """The file as a module. It is run anew once it, or a file that it uses, has been edited."""
    digests = {file: digest(file.read_bytes()) for file in (path, *used)}
    if any(file in _last_seen and _last_seen[file] != digests[file] for file in used):
        # sys.modules lists a module when its import has ended, so after those that it imports.
        for module in users_modules():
            if Path(str(module.__file__)) in used and module.__name__ != "__main__":
                _run_source(module)
    _last_seen.update(digests)

    version = digest(repr(digests).encode())[:16]
    name = f"_mabnet_user_{version}"  # Its own name could be `policies`.
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            _run_source(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _run_source(module: ModuleType) -> None:
    """Run a module's file. An import may use a cached .pyc, which hides an edit of this second."""
    file = str(module.__file__)
    exec(compile(Path(file).read_bytes(), file, "exec"), vars(module))


def _cannot_load(place: str, error: BaseException) -> MabnetError:
    stack = traceback.extract_tb(error.__traceback__)
    top_level = next((frame for frame in stack if frame.name == "<module>"), None)
    line = f"{Path(top_level.filename).name} line {top_level.lineno}: " if top_level else ""
    message = f"cannot load {place}: {line}{error!r}"
    # If a relative import has no package to start from, its error names no module.
    names_no_module = isinstance(error, ImportError) and error.name is None
    if names_no_module and (stack[-1].line or "").startswith("from ."):
        message += "; in a copy of a built-in policy, write `from policies.` for each `from .`"
    return MabnetError(message)
