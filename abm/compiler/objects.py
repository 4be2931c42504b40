"""Teaches numba the objects of `layout`: their types, and how to read and write their fields."""

import functools
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.imputils import lower_constant
from numba.extending import (
    NativeValue,
    box,
    lower_setattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)
from numba.np.arrayobj import populate_array

from abm.compiler.declare import Role
from abm.compiler.layout import ArrayLayout, Layout, Member, Packed, Scalar

WORD = ir.IntType(64)
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}
_BY_NAME: dict[str, "ObjectType"] = {}


class ObjectType(types.Type):  # type: ignore[misc]
    """The name holds the layout's key, so edited code is a new type and never a cache hit."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.fields = {name: type_of(member) for name, member in layout.members}
        super().__init__(f"{layout.cls.__name__}[{layout.key[:16]}]")
        _BY_NAME[self.name] = self

    def __reduce__(self) -> tuple[Any, ...]:
        # Cached code names its types; users' classes themselves may not be picklable.
        return _type_named, (self.name,)


class PointerType(ObjectType):
    """A rule or a state: the address of its words."""


class ValueType(ObjectType):
    """A value: its fields, in registers."""


def _type_named(name: str) -> Any:
    """A cached kernel may return a class that this process has not compiled. A name will do."""
    return _BY_NAME.get(name) or types.Opaque(name)


@functools.cache
def type_of(member: Member) -> Any:
    if isinstance(member, Scalar):
        return _SCALARS[member.kind]
    if isinstance(member, ArrayLayout):
        return types.Array(from_dtype(np.dtype(member.dtype)), member.ndim, "C")
    return ValueType(member) if member.role is Role.VALUE else PointerType(member)


def read_field(context: Any, builder: Any, owner: ObjectType, instance: Any, name: str) -> Any:
    if isinstance(owner, ValueType):
        struct = cgutils.create_struct_proxy(owner)(context, builder, value=instance)
        return context.cast(builder, getattr(struct, name), _word(owner, name), owner.fields[name])
    offset, member = owner.layout.find(name)
    return _load(context, builder, instance, owner.layout, offset, member)


def build_value(context: Any, builder: Any, value_type: ValueType, fields: list[Any]) -> Any:
    struct = cgutils.create_struct_proxy(value_type)(context, builder)
    for name, field in zip(value_type.fields, fields, strict=True):
        held = value_type.fields[name]
        setattr(struct, name, context.cast(builder, field, held, _word(value_type, name)))
    return struct._getvalue()


def _word(value_type: ValueType, name: str) -> Any:
    """A flag takes a whole word, since LLVM will not split a padded struct into registers."""
    held = value_type.fields[name]
    return types.int64 if held == types.boolean else held


def _address(builder: Any, instance: Any, owner: Layout, offset: int, word_type: Any) -> Any:
    pointer = builder.gep(instance, [WORD(offset * owner.lanes)], inbounds=True)
    return builder.bitcast(pointer, word_type.as_pointer())


def _load(
    context: Any, builder: Any, instance: Any, owner: Layout, offset: int, member: Member
) -> Any:
    def word(index: int, as_type: Any = WORD) -> Any:
        loaded = builder.load(_address(builder, instance, owner, offset + index, as_type))
        if owner.role is Role.RULE:  # Lets LLVM keep it in a register across writes to a state.
            loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    member_type = type_of(member)
    if isinstance(member, Scalar):
        if member.kind is bool:
            return builder.icmp_signed("!=", word(0), WORD(0))
        return word(0, context.get_value_type(member_type))
    if isinstance(member, ArrayLayout):
        shape = [word(1 + axis) for axis in range(member.ndim)]
        strides = [WORD(np.dtype(member.dtype).itemsize)]
        for length in reversed(shape[1:]):
            strides.insert(0, builder.mul(strides[0], length))
        array = context.make_array(member_type)(context, builder)
        data = word(0, array.data.type)
        populate_array(array, data, shape, strides, itemsize=strides[-1], meminfo=None)
        return array._getvalue()
    if member.role is Role.RULE:
        return word(0, WORD.as_pointer())
    if member.role is Role.STATE:
        return _address(builder, instance, owner, offset, WORD)
    fields = [
        _load(context, builder, instance, owner, offset + member.find(name)[0], inner)
        for name, inner in member.members
    ]
    return build_value(context, builder, member_type, fields)


def store(context: Any, builder: Any, instance: Any, owner: Layout, path: str, stored: Any) -> None:
    offset, member = owner.find(path)
    if isinstance(member, Scalar):
        word = builder.zext(stored, WORD) if member.kind is bool else stored
        builder.store(word, _address(builder, instance, owner, offset, word.type))
    elif isinstance(member, Layout) and member.role is Role.VALUE:
        for name, _ in member.members:
            field = read_field(context, builder, type_of(member), stored, name)
            store(context, builder, instance, owner, f"{path}.{name}", field)
    else:
        raise TypeError("Compiled code can assign only numbers and values to a state's fields.")


@register_model(PointerType)
class _PointerModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, pointer_type: PointerType) -> None:
        super().__init__(manager, pointer_type, WORD.as_pointer())


@register_model(ValueType)
class _ValueModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, value_type: ValueType) -> None:
        words = [(name, _word(value_type, name)) for name in value_type.fields]
        super().__init__(manager, value_type, words)


def _typeof_packed(packed: Packed, _: Any) -> Any:
    return type_of(packed.layout)


def _unbox_packed(object_type: ObjectType, packed: Any, boxing: Any) -> Any:
    address = boxing.pyapi.object_getattr_string(packed, "address")
    pointer = boxing.builder.bitcast(boxing.pyapi.long_as_voidptr(address), WORD.as_pointer())
    boxing.pyapi.decref(address)
    if isinstance(object_type, PointerType):
        return NativeValue(pointer)
    layout = object_type.layout
    return NativeValue(_load(boxing.context, boxing.builder, pointer, layout, 0, layout))


def _box_value(value_type: ValueType, value: Any, boxing: Any) -> Any:
    """A value returns to Python as a plain tuple, since cached code cannot name its class."""
    context, builder = boxing.context, boxing.builder
    fields = [read_field(context, builder, value_type, value, name) for name in value_type.fields]
    as_tuple = types.Tuple(list(value_type.fields.values()))
    return boxing.box(as_tuple, context.make_tuple(builder, as_tuple, fields))


def _constant_value(context: Any, builder: Any, value_type: ValueType, value: Any) -> Any:
    fields = [
        context.get_constant_generic(builder, held, getattr(value, name))
        for name, held in value_type.fields.items()
    ]
    return build_value(context, builder, value_type, fields)


def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    owner, given_type = signature.args
    if owner.layout.role is not Role.STATE:
        raise TypeError(f"{owner.layout.cls.__name__} is frozen: {name} cannot be assigned.")
    stored = context.cast(builder, arguments[1], given_type, owner.fields[name])
    store(context, builder, arguments[0], owner.layout, name, stored)


typeof_impl.register(Packed)(_typeof_packed)
box(ValueType)(_box_value)
unbox(ObjectType)(_unbox_packed)
lower_constant(ValueType)(_constant_value)
lower_setattr_generic(ObjectType)(_write_field)
