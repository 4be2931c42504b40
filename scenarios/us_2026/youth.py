"""The years in which college is still open: entering, paying for it, transferring and leaving.

Families differ without end, so the solver's stand-in has one of four typical ones, and a further
sum each year at college. The state is the student's *net help*: grants, parents' support and PLUS
loans less tuition, averaged over a degree's years. People look up their own, sector by sector.
"""

import itertools
import math
from typing import Any

import abm
from abm.arrays import Floats
from abm.numerics.elementary import exp, log
from abm.numerics.grids import Grid
from abm.solving import Problem
from abm.solving.states import located, mixed
from agents import Choice, World
from agents.student import Circumstances
from institutions import Family, Loan, LoanStatus, Transcript
from institutions.college.sectors import (
    FOR_PROFIT,
    PUBLIC_2YR,
    PUBLIC_4YR,
    SECTORS,
    is_four_year,
    is_selective,
)
from institutions.college.transcript import NO_COLLEGE
from institutions.income_grants import INDEPENDENT_AGE
from scenarios.us_2026.loans import SIZES, LoanSizes
from scenarios.us_2026.markets import schooling_of
from scenarios.us_2026.parameters import (
    FIRST_AGE,
    KEENNESS,
    QUARTILES,
    Lifespan,
    Preferences,
    Work,
)
from scenarios.us_2026.people import Finances, Person, ability_of

DEPENDENT_YEARS = INDEPENDENT_AGE - FIRST_AGE
_SHORTFALL_COST = 2.0  # For each floor's worth that a stand-in lacks at college.


@abm.value
class State:
    period: int
    quartile: int
    keenness: int
    finances: int
    net_help: float
    debt: float = 0.0
    admitted: bool = False  # To the selective sectors, at 18.
    college: int = NO_COLLEGE
    credits: int = 0
    degree: int = 0


@abm.rule
class StandIns:
    """The typical family of each kind of `Finances`."""

    families: Floats  # Income, its tax, assets and the aid index.
    subsidised: Floats  # The share of its student's debt.
    net_help: Floats  # Also by test quartile and sector.
    usual_help: Floats  # By sector. Its differences are what people expect at a later college.
    first_loan: float
    net_pay: tuple[float, ...]  # For short and long hours.
    grace_growth: Floats  # The factor by which a debt grows in its year of grace.


@abm.rule
class Youth(Problem[Person, State, Choice]):
    preferences: Preferences
    work: Work
    lifespan: Lifespan
    stand_ins: StandIns
    loans: LoanSizes
    floor: float
    help_nodes: Floats
    debt: Grid
    waiting: Floats  # Expected utility of a year's work, by period and test quartile.
    leaving: Floats  # Of the rest of life, by period, schooling, sector, quartile and debt billed.

    def options(self) -> dict[str, dict[str, Any]]:
        options: dict[str, dict[str, Any]] = {
            "work": {"work, and think again next year": Choice()},
            "leave college": {"leave for good": Choice(leaves=True)},
        }
        for sector, name in enumerate(SECTORS, 1):
            ways = options[f"study at a {name.replace('_', ' ')} college"] = {}
            for length, hours in zip(("short", "long"), self.work.student_hours, strict=True):
                study = Choice(True, sector, False, hours)
                ways[f"work {length} hours, no loan"] = study
                ways[f"work {length} hours"] = {
                    f"borrow {size}": abm.evolve(study, borrowing=multiple)
                    for size, multiple in SIZES.items()
                }
        return options

    def is_open(self, state: State, option: Choice) -> bool:
        age, sector, entered = FIRST_AGE + state.period, option.college, state.college != NO_COLLEGE
        if not option.enrols:
            return option.leaves == (entered or age > self.lifespan.last_entry_age)
        if option.borrowing > self.loans.largest * (state.finances >= Finances.POORER_BORROWER):
            return False
        if entered:
            may_move = state.college == PUBLIC_2YR and state.credits > 0
            may_stay = is_four_year(state.college) or state.degree == 0
            stays = (sector == state.college and may_stay) or (sector == PUBLIC_4YR and may_move)
            return stays and age <= self.lifespan.last_study_age
        if state.period == 0:
            return state.admitted or not is_selective(sector)
        takes_late_entrants = sector <= PUBLIC_4YR or sector == FOR_PROFIT
        return takes_late_entrants and age <= self.lifespan.last_entry_age

    def own_worth(self, agent: Person, option: Choice) -> float:
        career, stand_ins = agent.career, self.stand_ins
        if agent.period >= DEPENDENT_YEARS:
            return 0.0
        if not option.enrols:
            return career.gift * exp(-self.waiting[0, agent.ability_group])
        means = career.net_help.at(option.college)
        means += stand_ins.net_pay[int(option.hours > self.work.student_hours[0])]
        means += min(self.loans.wanted(agent, option), stand_ins.first_loan)
        return career.gift / means if means >= self.floor else -math.inf

    def starts(self) -> list[State]:
        most, admissions = float(self.help_nodes[-1]), (False, True)
        kinds = itertools.product(range(QUARTILES), range(KEENNESS), Finances, admissions)
        return [State(0, test, keen, pays, most, admitted=yes) for test, keen, pays, yes in kinds]

    def grids(self) -> dict[str, Floats]:
        return {"net_help": self.help_nodes, "debt": self.debt.nodes}

    def state(self, agent: Person, period: int) -> State:
        career, record = agent.career, agent.transcript
        return State(
            period,
            agent.ability_group,
            career.keenness,
            career.finances,
            self._help(agent, period, record.college, record.college),
            agent.loan.balance,
            career.admitted and period == 0,
            record.college,
            int(record.credits),
            record.degree,
        )

    def as_seen(self, agent: Person, state: State, option: Choice) -> State:
        sector = option.college if option.enrols else state.college
        return abm.evolve(state, net_help=self._help(agent, state.period, state.college, sector))

    def place(self, agent: Person, world: World, state: State) -> None:
        career, stand_ins, kind = agent.career, self.stand_ins, state.finances
        agent.period, agent.age = state.period, FIRST_AGE + state.period
        agent.ability_group, agent.ability = state.quartile, ability_of(state.quartile)
        career.keenness, career.finances, career.admitted = state.keenness, kind, state.admitted
        agent.circumstances = Circumstances(claims_aid=kind != Finances.CLAIMS_NOTHING)
        family = stand_ins.families[kind]
        agent.parent.family = Family(family[0], family[1], family[2], size=4, parents=2)
        agent.parent.efc = family[3]
        agent.transcript = Transcript(
            state.college, periods=state.credits, credits=float(state.credits), degree=state.degree
        )
        loan = Loan(
            state.debt, 0.0, stand_ins.subsidised[kind] * state.debt, status=LoanStatus.IN_SCHOOL
        )
        agent.loan = world.lender.reprice(loan, 0.5)
        for sector in range(1, len(SECTORS) + 1):
            beyond = stand_ins.usual_help[sector] - stand_ins.usual_help[state.college]
            own = state.net_help + beyond * (state.period > 0)
            career.net_help = career.net_help.set(sector, own)

    def utility(self, agent: Person) -> float:
        """Pay is no state in youth, so a year's work and the rest of life count at their means."""
        record, choice, quartile = agent.transcript, agent.choice, agent.ability_group
        if choice.leaves:
            return self._of_leaving(agent, agent.period, agent.loan.balance)
        if not choice.enrols:
            return float(self.waiting[agent.period, quartile])
        lacks = agent.ledger.benefits / self.floor
        if lacks > 0.0 and agent.period >= DEPENDENT_YEARS:
            return -math.inf
        debt = agent.loan.balance * self.stand_ins.grace_growth[agent.career.finances]
        later = self._of_leaving(agent, agent.period + 1, debt) * record.finished
        now = log(agent.ledger.consumption) - _SHORTFALL_COST * lacks
        return now + self.preferences.discount_factor * later

    def ends(self, agent: Person) -> bool:
        return agent.transcript.finished

    def reward(self, state: State, option: Choice, shocks: Any) -> float:
        if not option.enrols:
            return 0.0
        of, ability = self.preferences, ability_of(state.quartile)
        taste = of.study if is_four_year(option.college) else of.short_study
        taste += of.keenness * (state.keenness - (KEENNESS - 1) / 2)
        taste += ability * (
            of.study_per_ability + of.four_year_per_ability * is_four_year(option.college)
        )
        taste += of.long_hours * (option.hours > self.work.student_hours[0])
        taste += of.new_loan * (option.borrowing > 0.0)
        if state.college != NO_COLLEGE:
            moving = of.transfer_with_degree if state.degree else of.transfer
            return taste + moving * (option.college != state.college)
        lateness = (of.late_entry + of.late_entry_per_year * (state.period - 1)) * (
            state.period > 0
        )
        return taste + of.entry[option.college - 1] - lateness

    def taste_scale(self, state: State) -> float:
        return self.preferences.detail_scale

    def group_taste_scale(self, state: State) -> float:
        of = self.preferences
        return of.entry_scale if state.college == NO_COLLEGE else of.staying_scale

    def discount_factor(self, state: State) -> float:
        return self.preferences.discount_factor

    def extra_help(self, agent: Person, sector: int) -> float:
        """Return what brings a stand-in's net help to that of its state."""
        typical = self.stand_ins.net_help[agent.career.finances, agent.ability_group, sector]
        return float(agent.career.net_help.at(sector) - typical) * (agent.period < DEPENDENT_YEARS)

    def _help(self, agent: Person, period: int, college: int, sector: int) -> float:
        """Return the net help at which a student of `college` looks up `sector`."""
        own, usual = agent.career.net_help, self.stand_ins.usual_help
        if period >= DEPENDENT_YEARS:
            return float(self.help_nodes[0])
        if sector == NO_COLLEGE:
            return 0.5 * (own.at(PUBLIC_2YR) + own.at(PUBLIC_4YR))
        # Nobody looks ahead to 18, so there each sector can be looked up at its own help.
        return float(own.at(sector) - (usual[sector] - usual[college]) * (period > 0))

    def _of_leaving(self, agent: Person, period: int, debt: float) -> float:
        record, at = agent.transcript, located(self.debt, len(self.debt.nodes), debt)
        line = self.leaving[period, schooling_of(record), record.college, agent.ability_group]
        return mixed(line[at.index], line[at.index + (at.weight != 0.0)], at.weight)
