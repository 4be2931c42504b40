import attrs
import numpy as np
import pytest

import abm
from abm.compiler.layout import LANES
from abm.errors import RuleError
from abm.solving.solutions import solved
from abm.stepping.seating import Block

PERSON, ALIVE, SETTLED, FINISHED = range(4)


@pytest.mark.parametrize("count", [1, LANES, 3 * LANES - 1])
@pytest.mark.parametrize("chance", [0.05, 0.5, 1.0])
def test_regrouping_seats_the_living_first_and_loses_nobody(count, chance):
    draws, seats = np.random.default_rng(0), np.arange(3 * LANES)
    people = np.array([seats, seats < count, 0 * seats, 0 * seats])  # By word and person.
    fronts, order = np.full(3, len(seats)), seats
    tiles, done = np.empty((3, 4, LANES), np.int64), np.array([SETTLED, FINISHED])
    block = Block(tiles, 0, ALIVE, done, fronts)
    for _ in range(6):
        block.tiles[:] = people[:, order].reshape(4, 3, LANES).swapaxes(0, 1)
        living = block.regroup()
        _, unsettled, young = fronts
        seated = np.hstack(list(block.tiles))
        order = seated[PERSON]
        assert sorted(order) == list(seats)
        np.testing.assert_array_equal(seated, people[:, order])
        np.testing.assert_array_equal(seated[ALIVE], seats < living)
        np.testing.assert_array_equal(seated[SETTLED, :living], seats[:living] >= unsettled)
        np.testing.assert_array_equal(seated[FINISHED, :unsettled], seats[:unsettled] >= young)
        people[FINISHED] |= draws.random(len(seats)) < chance
        people[ALIVE] &= draws.random(len(seats)) > chance
        people[SETTLED] |= draws.random(len(seats)) < chance


def test_an_agent_may_not_renumber_itself(saving):
    @abm.state
    class Renumbered(type(saving.economy.build(saving.parameters, solved(saving).solution).agent)):
        def begin(self, world, luck):
            self.person += 1_000_000

    def build(parameters, solution):
        return attrs.evolve(saving.economy.build(parameters, solution), agent=Renumbered())

    with pytest.raises(RuleError, match="changed its `person`"):
        abm.load(attrs.evolve(saving.economy, build=build)).simulate(10)
