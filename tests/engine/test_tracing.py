from typing import Protocol

import pytest

import abm
from abm.model.tracing import Option, Tracer, hypothetical


class Grant(Protocol):
    def award(self, need): ...


@abm.rule(kind="traced-flat")
class Flat:
    top: float = 5.0

    def award(self, need, scale=2.0):
        return self.top * scale


@abm.rule
class Policy:
    grant: Grant

    def choose(self, agent, luck):
        return self.grant.award(0.0)

    def options(self, agent, luck):
        return [Option(f"{agent} with {luck}", 1.0, True)]


@abm.rule
class World:
    grant: Grant
    policy: Policy


@abm.state
class Agent:
    own: Flat


@hypothetical
def imagine(world, agent):
    world.policy.choose("a dream", 0)
    world.grant.award(1.0)


def traced(act):
    grant = Flat()
    world, agent = World(grant, Policy(grant)), Agent(grant)
    tracer = Tracer(world, world)
    with tracer.following(agent, rules=True) as trace:
        assert isinstance(tracer.world.grant, Flat)
        act(tracer.world, agent)
    assert agent.own is grant
    return [(call.inputs, call.result) for call in trace.calls], [o.label for o in trace.options]


@pytest.mark.parametrize(
    "reach", [lambda w, _: w.grant, lambda w, _: w.policy.grant, lambda _, agent: agent.own]
)
def test_a_rule_is_heard_however_it_is_reached(reach):
    heard = traced(lambda world, agent: reach(world, agent).award(3.0))
    assert heard == ([({"need": 3.0, "scale": 2.0}, {"": 10.0})], [])


def test_a_choice_gives_its_options_and_not_the_rules_that_it_tried():
    assert traced(lambda world, _: world.policy.choose(luck=1, agent="Ann")) == ([], ["Ann with 1"])


def test_what_is_only_imagined_goes_unheard():
    assert traced(imagine) == ([], [])
