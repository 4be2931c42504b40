"""The example's saving problem in HARK, in Mesa, by hand in numba, and in this engine."""

import mesa
import numba
import numpy as np
from clock import Row, seconds
from HARK.ConsumptionSaving.ConsIndShockModel import IndShockConsumerType
from kernel import MONEY

import abm
from abm.compiler.lockstep.width import HAS_MASKS
from abm.solving import solutions
from abm.stepping import buffers
from saving import ECONOMY
from saving.solver import INCOME_LEVELS, NODES, TOP_ASSETS, TOP_CASH

PEOPLE, MESA_PEOPLE = 100_000, 5_000
COLUMNS = ["earnings", "cash", "consumption", "assets"]
PER_UNIT = (NODES - 1) / TOP_CASH
CHECK_YEAR = 40


def hark_cohort(household):
    years = household.years - 1  # HARK adds the last year itself.
    cohort = IndShockConsumerType(
        AgentCount=PEOPLE,
        cycles=1,
        T_cycle=years,
        T_sim=years,
        DiscFac=household.discount_factor,
        CRRA=household.risk_aversion,
        Rfree=[household.gross_return] * years,
        TranShkStd=[household.income_risk] * years,
        TranShkCount=INCOME_LEVELS,
        PermShkStd=[0.0] * years,
        PermShkCount=1,
        PermGroFac=[1.0] * years,
        LivPrb=[1.0] * years,
        UnempPrb=0.0,
        BoroCnstArt=0.0,
        aXtraCount=NODES,
        aXtraMax=TOP_ASSETS,
        track_vars=["TranShk", "mNrm", "cNrm", "aNrm"],
    )
    cohort.solve()

    def simulate():
        cohort.initialize_sim()
        cohort.simulate()
        return cohort.history["aNrm"][CHECK_YEAR].mean()

    return simulate


class MesaSaver(mesa.Agent):
    assets = 0.0

    def step(self, line, levels, gross_return):
        self.earnings = self.random.choice(levels)
        self.cash = gross_return * self.assets + self.earnings
        node, weight = divmod(self.cash * PER_UNIT, 1)
        node = min(int(node), NODES - 2)
        self.consumption = line[node] + weight * (line[node + 1] - line[node])
        self.assets = self.cash - self.consumption


def mesa_cohort(household, solved):
    lines, levels = solved.spending.tolist(), solved.earnings.tolist()  # Mesa is faster on floats.

    def simulate():
        model = mesa.Model(rng=1)
        MesaSaver.create_agents(model, MESA_PEOPLE)
        collector = mesa.DataCollector(agent_reporters={name: name for name in COLUMNS})
        kept = []
        for year, line in enumerate(lines):
            model.agents.do("step", line, levels, household.gross_return)
            collector.collect(model)
            kept.append(collector._agent_records.popitem())
            if year == CHECK_YEAR:
                mean = np.mean(model.agents.get("assets"))
        model.remove_all_agents()
        return mean

    return simulate


@numba.njit(error_model="numpy")
def hand_written(spending, levels, gross_return, out):
    assets = np.zeros(out.shape[2])
    bits = np.uint64(88172645463325252)
    for year in range(out.shape[1]):
        line = spending[year]
        for person in range(len(assets)):
            bits ^= bits << np.uint64(13)  # Xorshift: the cheapest draws, and not keyed.
            bits ^= bits >> np.uint64(7)
            bits ^= bits << np.uint64(17)
            earnings = levels[((bits >> np.uint64(32)) * np.uint64(len(levels))) >> np.uint64(32)]
            cash = gross_return * assets[person] + earnings
            node = min(int(cash * PER_UNIT), len(line) - 2)
            spent = line[node] + (cash * PER_UNIT - node) * (line[node + 1] - line[node])
            assets[person] = cash - spent
            out[0, year, person], out[1, year, person] = earnings, cash
            out[2, year, person], out[3, year, person] = spent, assets[person]
    return out[3, CHECK_YEAR].mean()


def measure(economies):
    scenario = abm.load(ECONOMY)
    household, solved = scenario.parameters.household, solutions.solved(scenario).solution

    out = np.empty((len(COLUMNS), household.years, PEOPLE))  # Reused, as a hand-written loop would.

    def by_hand():
        return hand_written(solved.spending, solved.earnings, household.gross_return, out)

    def ours():
        return scenario.simulate(PEOPLE, columns=COLUMNS, threads=1).histories

    peers = [hark_cohort(household), mesa_cohort(household, solved), by_hand]
    expected = ours().to_pandas().query(f"period == {CHECK_YEAR}").assets.mean()
    for peer in peers:
        if abs(peer() / expected - 1) > 0.05:
            raise RuntimeError("A peer is solving a different problem: its mean assets differ.")

    def first_time():
        buffers._spare.clear()
        return ours()

    rows = [PEOPLE * (household.years - 1), MESA_PEOPLE * household.years]
    rows += [PEOPLE * household.years] * 3
    taken = seconds(*peers, ours, first_time)
    hark, in_mesa, hand, toy, fresh = np.array(rows) / taken / 1e6

    for name, speed in {
        "HARK": hark,
        "Mesa": in_mesa,
        "hand-written numba": hand,
        "ours": toy,
        "ours, in memory fresh from the system": fresh,
    }.items():
        yield Row(f"Saving problem, {name}", speed, "M rows/CPU s")
    yield Row("... ours over HARK", toy / hark, "×", at_least=50)
    yield Row("... ours over Mesa", toy / in_mesa, "×", at_least=150)
    yield Row("... ours over hand-written", toy / hand, "×", at_least=0.75)

    for economy in economies:

        def real(economy=economy):
            return economy.simulate(PEOPLE, columns=MONEY, threads=1).histories.num_rows

        hark, speed = np.array([rows[0], real()]) / seconds(peers[0], real) / 1e6
        name = f"`{economy.name}`, four money columns ({speed:.3g} M rows/CPU s), over HARK's toy"
        name += "" if HAS_MASKS else ", with no AVX-512"
        yield Row(name, speed / hark, "×", at_least=5 if HAS_MASKS else 3)
