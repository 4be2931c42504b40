"""Watching a period go by in plain Python: the options weighed and the rules applied."""

import contextlib
import contextvars
import copy
import functools
import inspect
from collections.abc import Callable, Iterator
from types import CodeType
from typing import Any, TypeVar

import attrs

from abm.compiler.declare import Role, role_of
from abm.compiler.fields import annotations_of
from abm.model.parameters import KIND, is_rule, leaves, rules_in

Function = TypeVar("Function", bound=Callable[..., Any])

_HYPOTHETICAL: set[CodeType] = set()


@attrs.frozen
class Option:
    """Something that a person could have done, and its expected lifetime utility."""

    label: str
    value: float  # Minus infinity if it cannot be afforded.
    chosen: bool
    decision: str = ""  # Names a separate decision of the same period, ranked by itself.


@attrs.frozen
class RuleCall:
    rule: str  # Its path among the scenario's parameters.
    method: str
    inputs: dict[str, Any]
    result: dict[str, Any]
    during: tuple[str, ...] = ()  # The person's own methods that led to it, outermost first.


@attrs.define
class Trace:
    options: list[Option] = attrs.Factory(list)
    calls: list[RuleCall] = attrs.Factory(list)
    decided: int = 0  # How many of the calls came before the choice.
    asking: functools.partial[list[Option]] | None = None  # Lists the options again.


def hypothetical(function: Function) -> Function:
    """Mark a function that only imagines applying rules, so that explanations leave it out."""
    _HYPOTHETICAL.add(function.__code__)
    return function


@attrs.define
class _Listener:
    trace: Trace
    wants_rules: bool
    glances: bool
    is_busy: bool = False  # What a rule or the policy calls in its turn goes unheard.


class _HeardEnough(BaseException):
    """Ends a period early."""


_signature = functools.cache(inspect.signature)
_listener = contextvars.ContextVar[_Listener | None]("listener", default=None)


class Tracer:
    """A copy of a world, in which the policy and the scenario's swappable rules report calls."""

    def __init__(self, world: Any, parameters: Any) -> None:
        kinds = {path: kind for path, kind, _ in leaves(parameters) if path.endswith(f".{KIND}")}
        self._paths = {
            id(rule): path
            for tree in (world, parameters)
            for path, rule in rules_in(tree)
            if kinds.get(f"{path}.{KIND}", "none") != "none"
        }
        self._policy = getattr(world, "policy", None)
        self.world = self._watched(world)

    @contextlib.contextmanager
    def following(self, agent: Any, *, rules: bool, glance: bool = False) -> Iterator[Trace]:
        """Record what an agent weighs in `world`, and any rules that are really applied.

        A `glance` is quicker. It keeps no `asking`, and without `rules` ends at the first choice.
        """
        own, listener = list(_rules_held_by(agent)), _Listener(Trace(), rules, glance)
        for state, name, rule in own:
            setattr(state, name, self._watched(rule))
        token = _listener.set(listener)
        try:
            with contextlib.suppress(_HeardEnough):
                yield listener.trace
        finally:
            _listener.reset(token)
            for state, name, rule in own:
                setattr(state, name, rule)

    def _watched(self, rule: Any) -> Any:
        if rule is self._policy or id(rule) in self._paths:
            return _Watched(
                self._watched, rule, None if rule is self._policy else self._paths[id(rule)]
            )
        twin = copy.copy(rule)
        for field in attrs.fields(type(rule)):
            if is_rule(held := getattr(rule, field.name)):
                object.__setattr__(twin, field.name, self._watched(held))
        return twin


def _rules_held_by(state: Any) -> Iterator[tuple[Any, str, Any]]:
    for name in annotations_of(type(state)):
        held = getattr(state, name)
        role = getattr(held, "__abm_role__", None)
        if role is Role.RULE:
            yield state, name, held
        elif role is Role.STATE:
            yield from _rules_held_by(held)


class _Watched:
    def __init__(self, watched: Callable[[Any], Any], rule: Any, path: str | None) -> None:
        self._watched, self._rule, self._path = watched, rule, path  # The policy has no path.

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self._rule)  # For `isinstance`.

    def __getattr__(self, name: str) -> Any:
        member, listener = getattr(self._rule, name), _listener.get()
        if listener is None or listener.is_busy:
            return member
        if inspect.ismethod(member):
            return functools.partial(self._call, listener, member)
        return self._watched(member) if is_rule(member) else member

    def _call(self, listener: _Listener, method: Any, /, *given: Any, **named: Any) -> Any:
        is_heard = listener.wants_rules if self._path else method.__name__ == "choose"
        during = _during() if is_heard else None
        trace, listener.is_busy = listener.trace, True
        try:
            if during is not None and not self._path:
                asked = [*_arguments(method, given, named).values()]
                if not listener.glances:
                    asked = copy.deepcopy(asked)
                    trace.asking = functools.partial(self._rule.options, *asked)
                trace.options += self._rule.options(*asked)
                trace.decided = len(trace.calls)
                if listener.glances and not listener.wants_rules:
                    raise _HeardEnough
            result = method(*given, **named)
        finally:
            listener.is_busy = False
        if during is not None and self._path:
            arguments = _arguments(method, given, named)
            about = _inputs(self._rule, arguments), _changes(result, arguments)
            trace.calls.append(RuleCall(self._path, method.__name__, *about, during))
        return result


def _arguments(method: Any, given: tuple[Any, ...], named: dict[str, Any]) -> dict[str, Any]:
    signature = _signature(method.__func__)
    if len(given) == len(signature.parameters) - 1 and not named:  # Binding is slow.
        return dict(zip([*signature.parameters][1:], given, strict=True))
    bound = signature.bind(method.__self__, *given, **named)
    bound.apply_defaults()
    return dict(list(bound.arguments.items())[1:])


def _during() -> tuple[str, ...] | None:
    """Return the person's own methods that are running, or None if they are only imagining."""
    own: list[str] = []
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        code = frame.f_code
        if code in _HYPOTHETICAL:
            return None
        is_method = code.co_varnames[:1] == ("self",)
        if is_method and role_of(type(frame.f_locals.get("self"))) is Role.STATE:
            own.insert(0, code.co_name)
    return tuple(own)


def _inputs(rule: Any, arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments, and of a record only the fields that the rule's code mentions."""
    mentioned = _names_mentioned(rule.__class__)
    inputs: dict[str, Any] = {}
    for name, argument in arguments.items():
        fields = fields_of(name, argument)
        is_record = role_of(type(argument)) is Role.VALUE
        inputs |= {key: held for key, held in fields.items() if key in mentioned or not is_record}
    return inputs


@functools.lru_cache
def _names_mentioned(cls: type) -> frozenset[str]:
    methods = [method for _, method in inspect.getmembers(cls, inspect.isfunction)]
    code = [method.__code__ for method in methods if not method.__name__.startswith("__")]
    return frozenset(name for body in code for name in body.co_names)


def _changes(returned: Any, arguments: dict[str, Any]) -> dict[str, Any]:
    """Return a result's fields, leaving out those of a record that merely passed through."""
    if not role_of(type(returned)):
        return {"": returned}
    if any(returned is argument for argument in arguments.values()):
        return {}
    before: dict[str, Any] = {}
    for name, argument in reversed(arguments.items()):
        before |= fields_of(name, argument)
    return {
        key: held for key, held in fields_of("", returned).items() if held != before.get(key, 0)
    }


def fields_of(name: str, thing: Any) -> dict[str, Any]:
    """Return a value's fields, nested ones too; anything else, under `name`."""
    if role_of(type(thing)) is not Role.VALUE:
        return {name: thing}
    flat: dict[str, Any] = {}
    for field in annotations_of(type(thing)):
        held = getattr(thing, field)
        flat |= {field: held} if type(held) is float else fields_of(field, held)
    return flat
