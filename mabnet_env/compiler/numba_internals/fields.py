"""What `observation`, `memory` and `self` are in compiled code: values with fixed names.

Names are looked up while compiling, so reading one costs nothing when the code runs.
"""

import hashlib
import operator
from collections.abc import Mapping
from typing import Any

from numba import literally, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_model,
)

from mabnet_env.compiler.diagnosis import UnknownObservationKey, refusal
from mabnet_env.compiler.type_names import described
from mabnet_env.core.pipelines import InliningCompiler
from mabnet_env.policy.guesses import advice_on_key
from mabnet_env.policy.memory import stays_in_place

# numba's options for our small overloads.
INLINE: dict[str, Any] = {
    "forceinline": True,
    "pipeline_class": InliningCompiler,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
OBSERVATION = "observation"  # The label of its `Entries`.

_CONSTANT_TYPES = (types.Literal, types.NoneType, types.Dispatcher)
_NARROW_TO_WIDE = (types.Boolean, types.Integer, types.Float, object)


class Fields(types.Type):
    """The numba type of a value that has members with fixed names.

    Args:
        label: What errors call it.
        members: The type of each member.

    Attributes:
        stored: The members that the value holds. Text, None and functions are part of the type.
    """

    def __init__(self, label: str, members: Mapping[str, Any]) -> None:
        self.label = label
        self.members = dict(members)
        self.stored = [name for name in members if not isinstance(members[name], _CONSTANT_TYPES)]
        # numba takes two types of one name for the same type.
        layout = repr([type(self).__name__, self.members]).encode()
        super().__init__(name=f"{label}#{hashlib.sha256(layout).hexdigest()[:12]}")


class Entries(Fields):
    """Read as `entries["name"]`. A member without axes stands for the number that it holds."""


class Attributes(Fields):
    """Read as `attributes.name`. Each policy has a subclass, which carries its methods.

    A member that is a pointer stands for what it points to, and can be assigned to.
    """

    def type_of(self, name: str) -> Any:
        member = self.members.get(name)
        return member.dtype if isinstance(member, types.CPointer) else member


@register_model(Entries)
class _FieldsModel(models.StructModel):
    """In machine code, the stored members lie side by side."""

    def __init__(self, manager: Any, fields: Fields) -> None:
        members = [(f"m{i}", fields.members[name]) for i, name in enumerate(fields.stored)]
        super().__init__(manager, fields, members)


def new_attributes_class(name: str) -> type:
    """A subclass of `Attributes`, to which one policy's methods can be added."""
    subclass = type(name, (Attributes,), {})
    register_model(subclass)(_FieldsModel)
    return subclass


@intrinsic
def pack(typing_context: Any, kind: Any, values: Any) -> Any:
    """The `Fields` of this kind, from a tuple of its stored members."""
    fields = kind.instance_type

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, tuple_value = arguments
        packed = cgutils.create_struct_proxy(fields)(context, builder)
        for index, name in enumerate(fields.stored):
            value = builder.extract_value(tuple_value, index)
            packed[index] = context.cast(builder, value, values[index], fields.members[name])
        return impl_ret_borrowed(context, builder, fields, packed._getvalue())

    return fields(kind, values), generate


@infer_getattr
class _AttributeTypes(AttributeTemplate):
    """Gives `self.name` its type."""

    key = Attributes

    def generic_resolve(self, fields: Attributes, name: str) -> Any:
        return fields.type_of(name)


@lower_getattr_generic(Attributes)
def _read(context: Any, builder: Any, fields: Fields, value: Any, name: str) -> Any:
    """Write the instructions that read one member."""
    if name not in fields.stored:
        return context.get_dummy_value()
    member = builder.extract_value(value, fields.stored.index(name))
    kind = fields.members[name]
    if isinstance(kind, types.CPointer):
        kind = kind.dtype
        member = context.unpack_value(builder, kind, member)
    return impl_ret_borrowed(context, builder, kind, member)


@lower_setattr_generic(Attributes)
def _assign(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    """Write the instructions for `attributes.name = value`. An array counts its references."""
    fields, kind = signature.args
    packed, value = arguments
    pointer = builder.extract_value(packed, fields.stored.index(name))
    context.nrt.incref(builder, kind, value)
    context.nrt.decref(builder, kind, context.unpack_value(builder, kind, pointer))
    context.pack_value(builder, kind, value, pointer)


@intrinsic
def assignable(typing_context: Any, value: Any) -> Any:
    """A pointer to a copy of a number or a `window`, which lasts until the caller returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once(builder, context.get_data_type(value))
        context.pack_value(builder, value, arguments[0], pointer)
        return pointer

    return types.CPointer(value)(value), generate


@intrinsic(prefer_literal=True)
def _entry(typing_context: Any, entries: Any, key: Any) -> Any:
    """The array behind `entries[key]`, even if it has no axes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entries_value, _ = arguments
        return _read(context, builder, entries, entries_value, key.literal_value)

    return entries.members[key.literal_value](entries, key), generate


def _member_type(entries: Entries, key: Any) -> Any:
    """The type of the array behind `entries[key]`."""
    name = key.literal_value
    if name not in entries.members:
        problem = f"the {entries.label} has no key {name!r}"
        if entries.label == OBSERVATION:
            raise refusal(problem + advice_on_key(name), UnknownObservationKey)
        raise refusal(problem)
    return entries.members[name]


@infer
class _KnownKeys(AbstractTemplate):
    """Names a mistyped key. `_get` cannot: numba would retry it, and report only the retry."""

    key = "static_getitem"

    def generic(self, arguments: Any, keywords: Any) -> None:
        container, key = arguments
        if isinstance(container, Entries):
            _member_type(container, types.literal(key))


@overload(operator.getitem, prefer_literal=True, jit_options=INLINE, strict=False)
def _get(entries: Any, key: Any) -> Any:
    """`entries[key]`."""
    if not isinstance(entries, Entries):
        return None
    if not isinstance(key, types.Literal):
        return lambda entries, key: literally(key)  # numba then compiles a helper for each key.
    name = key.literal_value
    if _member_type(entries, key).ndim == 0:
        return lambda entries, key: _entry(entries, name)[()]
    return lambda entries, key: _entry(entries, name)


@overload(operator.setitem, prefer_literal=True, jit_options=INLINE, strict=False)
def _set(entries: Any, key: Any, value: Any) -> Any:
    """`entries[key] = value`."""
    if not (isinstance(entries, Entries) and isinstance(key, types.Literal)):
        return None
    member = _member_type(entries, key)
    name = key.literal_value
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
            f"{place} starts as {described(member.dtype)}, which cannot hold {described(value)}; "
            "give it a starting value of that kind, such as 0.0"
        )
    return set_number


def _rank(kind: Any) -> int:
    """A kind of number can hold any other whose rank is no higher."""
    return next(rank for rank, each in enumerate(_NARROW_TO_WIDE) if isinstance(kind, each))
