"""What `observation`, `memory` and `self` are in compiled code: values with fixed names.

Names are looked up while compiling, so reading one costs nothing when the code runs.
"""

import hashlib
import operator
from collections.abc import Mapping
from typing import Any

from numba import literally, types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    overload,
    register_model,
)

INLINE: dict[str, Any] = {"forceinline": True}
OURS = "mabnet says: "  # Marks our own words among numba's.


def stays_in_place(place: str) -> str:
    return f"{place} is an array that stays in its place; fill it, as in {place}[:] = ..."


def refusal(reason: str) -> TypingError:
    return TypingError(OURS + reason)


class Fields(types.Type):
    """Text, None and functions are part of the type. The other members are `stored`."""

    def __init__(self, label: str, members: Mapping[str, Any]) -> None:
        self.label, self.members = label, dict(members)
        constants = (types.Literal, types.NoneType, types.Dispatcher)
        self.stored = [name for name, kind in members.items() if not isinstance(kind, constants)]
        layout = repr([type(self).__name__, self.members]).encode()
        super().__init__(name=f"{label}#{hashlib.sha256(layout).hexdigest()[:12]}")


class Entries(Fields):
    """Read as `entries["name"]`. A member without axes stands for the number that it holds."""


class Attributes(Fields):
    """Read as `attributes.name`. Each policy has a subclass, which carries its methods."""


class FieldsModel(models.StructModel):
    def __init__(self, manager: Any, fields: Fields) -> None:
        members = [(f"m{i}", fields.members[name]) for i, name in enumerate(fields.stored)]
        super().__init__(manager, fields, members)


register_model(Entries)(FieldsModel)


@intrinsic
def pack(typing: Any, kind: Any, values: Any) -> Any:
    """The `Fields` of this kind, from a tuple of its stored members."""
    fields = kind.instance_type

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        packed = cgutils.create_struct_proxy(fields)(context, builder)
        for index, name in enumerate(fields.stored):
            value = builder.extract_value(arguments[1], index)
            packed[index] = context.cast(builder, value, values[index], fields.members[name])
        return impl_ret_borrowed(context, builder, fields, packed._getvalue())

    return fields(kind, values), generate


@infer_getattr
class _AttributeTypes(AttributeTemplate):
    key = Attributes

    def generic_resolve(self, fields: Attributes, name: str) -> Any:
        return fields.members.get(name)


@lower_getattr_generic(Attributes)
def _read(context: Any, builder: Any, fields: Fields, value: Any, name: str) -> Any:
    if name not in fields.stored:
        return context.get_dummy_value()
    member = builder.extract_value(value, fields.stored.index(name))
    return impl_ret_borrowed(context, builder, fields.members[name], member)


@intrinsic(prefer_literal=True)
def _entry(typing: Any, entries: Any, key: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _read(context, builder, entries, arguments[0], key.literal_value)

    return entries.members[key.literal_value](entries, key), generate


def _member(entries: Entries, key: Any) -> Any:
    if key.literal_value not in entries.members:
        raise refusal(f"the {entries.label} has no key {key.literal_value!r}")
    return entries.members[key.literal_value]


@infer
class _KnownKeys(AbstractTemplate):
    """Names a mistyped key. `_get` cannot: numba would retry it, and report only the retry."""

    key = "static_getitem"

    def generic(self, arguments: Any, keywords: Any) -> None:
        if isinstance(arguments[0], Entries):
            _member(arguments[0], types.literal(arguments[1]))


@overload(operator.getitem, prefer_literal=True, jit_options=INLINE, strict=False)
def _get(entries: Any, key: Any) -> Any:
    if not isinstance(entries, Entries):
        return None
    if not isinstance(key, types.Literal):
        return lambda entries, key: literally(key)  # Has a helper compiled for each key.
    name = key.literal_value
    if _member(entries, key).ndim == 0:
        return lambda entries, key: _entry(entries, name)[()]
    return lambda entries, key: _entry(entries, name)


@overload(operator.setitem, prefer_literal=True, jit_options=INLINE, strict=False)
def _set(entries: Any, key: Any, value: Any) -> Any:
    if not (isinstance(entries, Entries) and isinstance(key, types.Literal)):
        return None
    member, name = _member(entries, key), key.literal_value
    place = f"{entries.label}[{name!r}]"
    rebinding = stays_in_place(place)

    def set_number(entries: Any, key: Any, value: Any) -> None:
        _entry(entries, name)[()] = value

    def keep_array(entries: Any, key: Any, value: Any) -> None:
        """`entries[key] += x` ends by assigning the array to itself, which is all that is allowed.

        Copying another in would change an earlier `old = entries[key]`, unlike in Python.
        """
        kept = _entry(entries, name)
        if value.ctypes.data != kept.ctypes.data or value.shape != kept.shape:
            raise ValueError(rebinding)

    if member.ndim:
        if value != member:
            raise refusal(rebinding)
        return keep_array
    if _rank(value) > _rank(member.dtype):
        raise refusal(
            f"{place} starts as {member.dtype}, which cannot hold {types.unliteral(value)}; give "
            "it a starting value of that kind, such as 0.0"
        )
    return set_number


def _rank(kind: Any) -> int:
    numbers = (types.Boolean, types.Integer, types.Float, object)
    return next(rank for rank, each in enumerate(numbers) if isinstance(kind, each))
