"""Specs such as `cycle(n=20)`: a name with literal keyword arguments, parsed and never run."""

import ast
import inspect
import os
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.core.limits import MAX_NESTING, MAX_SPEC_LENGTH

T = TypeVar("T")

_SPEC = re.compile(r"([A-Za-z_][\w-]*)\s*(\(.*)?", re.DOTALL)  # A name, then any brackets.
# Quoted text, as its prefix, its quote and its content. A Windows path may end in a backslash, so a
# backslash does not escape the quote that comes last in the spec.
_QUOTED = re.compile(r"""(\b[rRbBuU]|)(['"])((?:\\(?!\2\s*[],)]\s*$).|(?!\2)[^\\])*+\\?)\2""")
# Text in which every backslash begins a common escape.
_ESCAPES = re.compile(r"""(?:[^\\]|\\[\\'"ntr]|\\x\w{2}|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8})*""")
# Text that begins with a drive, a dot or a home folder, or that ends in a file with a suffix.
_WINDOWS_PATH = re.compile(r"(?:[A-Za-z]:|\.\.?|~)\\.*|.*\\[^\\]*\w\.[A-Za-z]\w{0,7}")
_WORDS = {"true": True, "false": False, "none": None}
_NOT_FINITE = ("nan", "inf")  # As an f-string writes them.


def is_spec(text: str) -> bool:
    """Whether text has the outline of a spec. Its arguments are not read."""
    return _SPEC.fullmatch(text.strip()) is not None


def parse_spec(text: str) -> tuple[str, dict[str, Any]]:
    """Split a spec into its name and its arguments."""
    name, by_position, by_name = split_spec(text)
    if by_position:
        raise _unnamed_argument(text, name)
    return name, by_name


def split_spec(text: str) -> tuple[str, list[Any], dict[str, Any]]:
    """A spec's name, the arguments that it wrongly gives by position, and those that it names."""
    match = _SPEC.fullmatch(text.strip())
    if not match:
        raise MabnetError(f"{show(text)} is not a spec; write name or name(key=value, ...)")
    name, brackets = match.groups()
    if not brackets:
        return name, [], {}
    # Python's parser reads the brackets as a call. The name may hold hyphens, so "f" replaces it.
    call = _parse("f" + _QUOTED.sub(_keep_backslashes, brackets), text)
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
        raise MabnetError(f"{show(text)} has something after its closing bracket")
    arguments = {item.arg: item.value for item in call.keywords if item.arg}
    if len(arguments) < len(call.keywords):
        raise _unnamed_argument(text, name)
    by_position = [_literal(node, text) for node in call.args]
    return name, by_position, {key: _literal(node, text) for key, node in arguments.items()}


def parse_literal(text: str) -> Any:
    """A number, a string or a list of them."""
    return _literal(_parse(text.strip(), text), text)


def format_spec(name: str, arguments: Mapping[str, Any]) -> str:
    """The spec that `parse_spec` would split into this name and these arguments."""
    listed = ", ".join(f"{key}={value!r}" for key, value in arguments.items())
    return f"{name}({listed})" if listed else name


def check_arguments(name: str, factory: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
    """Name a mistyped or missing argument of `factory`. Positional-only ones are the caller's."""
    parameters = inspect.signature(factory).parameters.values()
    named = {p.name: p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}
    if not any(p.kind is p.VAR_KEYWORD for p in parameters):
        for key in arguments:
            if key not in named:
                # A policy's seed is the benchmark's to give, so it is not among the choices.
                raise unknown(f"{name} argument", key, [each for each in named if each != "seed"])
    for key, parameter in named.items():
        if parameter.default is parameter.empty and key not in arguments:
            raise MabnetError(f"{name} needs the argument {key!r}, as in {name}({key}=...)")


def build(kind: str, text: str, factories: Mapping[str, Callable[..., T]], hint: str = "") -> T:
    """Call the factory that a spec names."""
    name, arguments = parse_spec(text)
    if name not in factories:
        raise unknown(kind, name, factories, hint)
    check_arguments(name, factories[name], arguments)
    return factories[name](**arguments)


def _unnamed_argument(text: str, name: str) -> MabnetError:
    return MabnetError(f"{show(text)}: name each argument once, as in {name}(key=value)")


def _keep_backslashes(quoted: re.Match[str]) -> str:
    """Requote a Windows path with single backslashes, so that they are not read as escapes."""
    prefix, _, text = quoted.groups()
    if prefix or "\\" not in re.sub(r"""\\[\\'"]""", "", text):
        return quoted[0]
    exists = any(os.path.exists(text + suffix) for suffix in ("", ".zip"))
    is_path = exists or _WINDOWS_PATH.fullmatch(text) or not _ESCAPES.fullmatch(text)
    return repr(text) if is_path else quoted[0]


def _parse(source: str, text: str) -> ast.expr:
    """The syntax tree of `source`. Errors quote `text`, which is what the user wrote."""
    if len(source) > MAX_SPEC_LENGTH:
        raise MabnetError(f"a spec may have at most {MAX_SPEC_LENGTH:,} characters")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python's own remarks on odd escapes and numbers.
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = getattr(error, "msg", "it is malformed or nested too deeply")
        raise MabnetError(f"cannot read {show(text)}: {reason}") from None


def _literal(node: ast.expr, text: str, depth: int = 0) -> Any:
    """The value that a node of the syntax tree spells out. Anything to compute is refused."""
    if depth > MAX_NESTING:
        raise MabnetError(f"{show(text)} is nested more than {MAX_NESTING} deep")
    match node:
        case ast.List(items) | ast.Tuple(items):
            return [_literal(item, text, depth + 1) for item in items]
        case ast.Constant(int() | float() | str() | None):
            return node.value
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
            return -number
        case ast.Name(word) if word.lower() in _WORDS:
            return _WORDS[word.lower()]
        case ast.Name(word) | ast.UnaryOp(ast.USub(), ast.Name(word)) if word in _NOT_FINITE:
            raise MabnetError(f"{show(text)}: numbers must be finite, not {word}")
    message = f"{show(text)}: values must be numbers, True, False, quoted text or lists of them"
    if isinstance(node, ast.Name):
        message += f"; for text, write '{node.id}' in quotes"
    if isinstance(node, ast.Name | ast.Set):
        message += '; for a variable in Python, use an f-string, as in f"cycle(n={n})"'
    raise MabnetError(message)
