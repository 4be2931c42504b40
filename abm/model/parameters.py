"""A scenario's parameters are a tree of rules. This reads the tree and makes changed copies."""

import inspect
import itertools
import re
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from abm.compiler.declare import Role, kind_of, role_of
from abm.compiler.fields import FieldError, Spec, annotations_of, spec_of
from abm.errors import InputError, unknown
from abm.model.kinds import PYTHON_KIND, check_methods, is_family, kinds_of, rule_named
from abm.model.rule_files import note_use

KIND = "kind"


def is_rule(thing: object) -> bool:
    return role_of(type(thing)) is Role.RULE


def settable(cls: type) -> dict[str, "attrs.Attribute[Any]"]:
    return {field.name: field for field in attrs.fields(cls) if not spec_of(field).derived}


def leaves(node: Any, path: str = "") -> Iterator[tuple[str, Any, Spec]]:
    """Yield the path, value and description of every parameter, rules' kinds included."""
    for name, field in settable(type(node)).items():
        held = getattr(node, name)
        if not is_rule(held):
            yield (
                path + name,
                held.tolist() if isinstance(held, np.ndarray) else held,
                spec_of(field),
            )
            continue
        cls = type(held)
        if is_family(annotations_of(type(node))[name]):
            summary = (inspect.getdoc(cls) or "").partition("\n")[0]
            kind = kind_of(cls) or f"{PYTHON_KIND}{cls.__module__}.{cls.__qualname__}"
            yield f"{path}{name}.{KIND}", kind, Spec(description=summary)
        yield from leaves(held, f"{path}{name}.")


def rules_in(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    yield path, node
    for field in attrs.fields(type(node)):
        if is_rule(held := getattr(node, field.name)):
            yield from rules_in(held, f"{path}.{field.name}".lstrip("."))


def value_at(root: Any, path: str) -> Any:
    """Return one parameter. `name[2]` is an item of a list."""
    values = {known: held for known, held, _ in leaves(root)}
    indexed = re.fullmatch(r"(.*)\[(\d+)\]", path)
    name = indexed[1] if indexed else path
    if name not in values:
        raise unknown_parameter(root, name)
    if not indexed:
        return values[name]
    if not isinstance(values[name], tuple | list) or int(indexed[2]) >= len(values[name]):
        raise InputError(f"{name} has no item {indexed[2]}. Items of a list count from 0.")
    return values[name][int(indexed[2])]


def unknown_parameter(root: Any, path: str) -> InputError:
    return unknown("parameter", path, [known for known, _, _ in leaves(root)], listed=False)


def check_length(field: str, values: Sequence[float], length: int, each: str = "") -> None:
    if len(values) != length:
        cause = f"must have {length} values, not {len(values)}"
        raise FieldError(field, f"{cause}: one for each {each}" if each else cause)


def check_increasing(field: str, values: Sequence[float]) -> None:
    if any(low >= high for low, high in itertools.pairwise(values)):
        raise FieldError(field, f"must increase, and {list(values)} does not")


def nested(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Turn dotted paths, and tables of them, into one tree of dicts."""
    tree: dict[str, Any] = {}
    for path, change in flattened(changes).items():
        *parents, last = re.sub(r"\[(\d+)\]", r".\1", path).split(".")
        branch = tree
        for name in parents:
            if not isinstance(branch.setdefault(name, {}), dict):
                branch[name] = {"": branch[name]}  # A whole rule or list, then changes to it.
            branch = branch[name]
        if isinstance(branch.get(last), dict):
            branch[last][""] = change
        else:
            branch[last] = change
    return tree


def flattened(changes: Mapping[str, Any], path: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, change in changes.items():
        if not isinstance(name, str) or not all(name.split(".")):
            raise InputError(f"{name!r} is not a parameter's path, such as 'lender.limit'.")
        if isinstance(change, Mapping):
            flat |= flattened(change, f"{path}{name}.")
        else:
            flat[path + name] = change
    return flat


def build(cls: type, changes: Mapping[str, Any], original: Any = None) -> Any:
    """Return `original` with the changes, or a new `cls` made from them alone."""
    return _Builder(original).rule(cls, original, nested(changes), "")


def in_setting(node: Any, setting: object, path: str = "") -> Any:
    """Return the tree with every rule converted to an economy's money and periods."""
    members = {name: getattr(node, name) for name in settable(type(node))}
    converted = {
        name: in_setting(held, setting, f"{path}{name}.")
        for name, held in members.items()
        if is_rule(held)
    }
    if any(held is not members[name] for name, held in converted.items()):
        node = attrs.evolve(node, **converted)
    try:
        return node.in_setting(setting) if hasattr(node, "in_setting") else node
    except InputError as error:
        raise InputError(f"{path.rstrip('.')}: {error}") from None


@attrs.frozen
class _Builder:
    root: Any

    def rule(self, cls: type, original: Any, changes: dict[str, Any], path: str) -> Any:
        fields = settable(cls)
        values = {} if original is None else attrs.asdict(original, recurse=False)
        for name, change in changes.items():
            if name not in fields:
                raise self._unknown(path, name, change, list(fields))
            default = None if fields[name].default is attrs.NOTHING else fields[name].default
            held = values.get(name, default)
            values[name] = self._member(annotations_of(cls)[name], held, change, path + name)
        absent = [n for n, f in fields.items() if n not in values and f.default is attrs.NOTHING]
        if absent:
            raise InputError(f"{path.rstrip('.')} also needs a value for: {', '.join(absent)}.")
        note_use(cls)
        try:
            return cls(**values)
        except FieldError as error:
            raise InputError(f"{path}{error}") from None

    def _member(self, annotation: Any, held: Any, change: Any, path: str) -> Any:
        if is_family(annotation) or (isinstance(annotation, type) and role_of(annotation)):
            return self._slot(annotation, held, change, path)
        if isinstance(change, list) and np.ndarray in (annotation, typing.get_origin(annotation)):
            return np.array(change)
        if not isinstance(change, dict):
            return change
        items = change.pop("", held)
        if not isinstance(items, tuple | list):
            raise InputError(f"{path} is a single value, so it has no {next(iter(change))!r}.")
        items = list(items)
        for index, item in change.items():
            if not index.isdecimal() or int(index) >= len(items):
                raise InputError(f"{path} has items 0 to {len(items) - 1}, and no item {index!r}.")
            items[int(index)] = item
        return items

    def _slot(self, family: type, held: Any, change: Any, path: str) -> Any:
        changes = dict(change) if isinstance(change, dict) else {"": change}
        whole, kind = changes.pop("", held), None
        if is_family(family):
            kind = changes.pop(KIND, None)
            if isinstance(whole, str):
                whole, kind = held, whole
        if whole is not held:
            _check_fits(whole, family, path)
        cls = family if whole is None else type(whole)
        if kind is not None and kind != kind_of(cls):
            named = rule_named(kind, family, path)
            cls, whole = named, whole if named is cls else None
        if is_family(cls):
            raise InputError(f"{path} needs a kind: {', '.join(kinds_of(family))}.")
        return self.rule(cls, whole, changes, f"{path}.")

    def _unknown(self, path: str, name: str, change: Any, siblings: list[str]) -> InputError:
        while isinstance(change, dict) and next(iter(change)):
            inner, change = next(iter(change.items()))
            name += f".{inner}"
        everywhere = [known for known, _, _ in leaves(self.root)] if self.root else []
        paths = [path + sibling for sibling in siblings] + everywhere
        paths = [known for known in paths if known != path + name]  # A swapped-out rule's.
        error = unknown("parameter", path + name, paths, listed=False)
        return InputError(
            f"{error} {path.rstrip('.') or 'The scenario'} has: {', '.join(siblings)}."
        )


def _check_fits(given: Any, family: type, path: str) -> None:
    if isinstance(given, type):
        raise InputError(f"{path} takes a rule, not its class: write {given.__name__}(...).")
    if not is_rule(given):
        raise InputError(
            f"{path} takes a rule (an object of a class marked @abm.rule), not {given!r}. "
            f"To change one of its numbers, set {path}.NAME."
        )
    if not is_family(family) and not isinstance(given, family):
        raise InputError(f"{path} must be a {family.__name__}, not a {type(given).__name__}.")
    if is_family(family):
        check_methods(type(given), family, path)
