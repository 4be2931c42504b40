"""Which rules can fill a slot of the parameters, and the names by which users choose them."""

import functools
import inspect
import typing
from typing import Any

from abm.compiler.declare import NAMED_RULES, kind_of
from abm.errors import InputError, unknown
from abm.model.rule_files import MissingRuleError, class_at, loaded_classes

PYTHON_KIND = "python:"  # Marks a user's own rule, whose code has to be loaded first.


def kinds_of(family: type) -> dict[str, type]:
    """Return the named rules that can fill a slot. Of two with one name, the later counts."""
    named = [(str(kind_of(cls)), cls) for cls in NAMED_RULES]
    named += [(cls.__name__, cls) for cls in loaded_classes()]
    return {name: cls for name, cls in named if not _lacks(cls, family)}


def fits(cls: type, family: type) -> bool:
    return not _lacks(cls, family) if is_family(family) else issubclass(cls, family)


def is_family(annotation: Any) -> bool:
    return isinstance(annotation, type) and typing.Protocol in annotation.__bases__


@functools.cache
def _lacks(cls: type, family: type) -> list[str]:
    """Return the family's methods that `cls` lacks, or has with another number of arguments."""
    lacking = []
    for name, method in vars(family).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            arguments = list(inspect.signature(method).parameters)
            try:
                inspect.signature(getattr(cls, name)).bind(*arguments)
            except (AttributeError, TypeError):
                lacking.append(f"{name}({', '.join(arguments)})")
    return lacking


def rule_named(kind: Any, family: type, path: str) -> type:
    if isinstance(kind, str) and kind in kinds_of(family):
        return kinds_of(family)[kind]
    dotted = str(kind).removeprefix(PYTHON_KIND)
    if own := class_at(dotted):
        check_methods(own, family, path)
        return own
    if dotted != str(kind):
        module, _, name = dotted.rpartition(".")
        file = "FILE.py" if module == "__main__" else f"{module.replace('.', '/')}.py"
        raise MissingRuleError(
            f"{path} is the rule {name}, which was written in Python and is not loaded. "
            f"Add --rules {file} (abm.load_rules in Python)."
        )
    error = unknown(f"{path} kind", kind, kinds_of(family))
    is_class = str(kind)[:1].isupper() and not loaded_classes()
    raise InputError(f"{error} For a rule of your own, add --rules FILE.py.") if is_class else error


def check_methods(cls: type, family: type, path: str) -> None:
    if lacking := _lacks(cls, family):
        raise InputError(f"{cls.__name__} cannot be {path}: it needs {', '.join(lacking)}.")
