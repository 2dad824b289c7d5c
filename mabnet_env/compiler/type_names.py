"""numba's types in plain words, for the messages that users read."""

from typing import Any

from numba import types

_PLAIN_NAMES = {
    types.Boolean: "a boolean",
    types.Integer: "an integer",
    types.Float: "a float",
    types.NoneType: "None",
    types.UnicodeType | types.StringLiteral: "text",
    types.List | types.LiteralList: "a list",
    types.DictType | types.LiteralStrKeyDict: "a dict",
    types.BaseTuple: "a tuple",
    types.Set: "a set",
    types.RangeType: "a range",
    types.IteratorType: "an iterator",
    types.NumberClass | types.DType: "a dtype",
    types.Callable | types.MakeFunctionLiteral: "a function",
}


def described(kind: Any) -> str:
    """Such as "a 2-d array of floats". Our own types, such as that of `self`, have a `label`."""
    if isinstance(kind, types.Optional):
        return f"{described(kind.type)} or None"
    if isinstance(kind, types.Array):
        item = described(kind.dtype).split()[-1]
        return f"a {kind.ndim}-d array of {item}s"
    for family, words in _PLAIN_NAMES.items():
        if isinstance(kind, family):
            return words
    return str(getattr(kind, "label", "another kind of value"))
