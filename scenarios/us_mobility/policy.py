"""What a person does, read from the solved tables."""

import math

import abm
from abm.draws import Luck, purpose
from abm.model.tracing import Option
from abm.numerics.chance import Best, soft_maximum
from abm.solving import Decision
from agents import Budget, Choice, Finance, World
from agents.decisions import require_consumption
from institutions import Loan
from institutions.lender.interest import subsidised_share
from institutions.lender.lending import PrivateLoans
from scenarios.us_mobility.parameters import GIFT_PERIOD, Ability, CollegeMarket
from scenarios.us_mobility.people import Person
from scenarios.us_mobility.tables import Plan, Spot, Start, Tables, sheet_of, start_field

_TASTE = purpose("taste for a college")


@abm.rule
class Policy:
    tables: Tables
    ability: Ability
    market: CollegeMarket
    private_loans: PrivateLoans
    tuition: float

    def choose(self, student: Person, world: World, luck: Luck) -> Choice:
        if student.period == 0:
            return self._first_choice(student, luck)
        tables, capital = self.tables, student.career.human_capital
        wealth = student.assets - self._burden(student.period, student.loan)
        spot = Spot(
            sheet_of(student.period, student.ability_group, student.career.shock),
            tables.growth.locate(capital / self.ability.initial_capital(student.ability_group)),
            tables.wealth.locate(wealth / (tables.natural_limits[student.period] * capital)),
        )
        return Choice(
            leaves=True,
            hours=spot.read(tables.plans, Plan.HOURS),
            study=spot.read(tables.plans, Plan.STUDY),
            wealth=spot.read(tables.plans, Plan.WEALTH) * capital,
            gift=spot.read(tables.plans, Plan.GIFT) if student.period == GIFT_PERIOD else 0.0,
        )

    def finance(self, student: Person, choice: Choice, budget: Budget) -> Finance:
        """Reach the chosen wealth. Anything that would be saved goes first to the student loan."""
        loan = budget.statement.loan
        borrowed = min(choice.borrowing, budget.aid.loan.amount)
        assets = choice.wealth + self._burden(student.period + 1, loan)
        require_consumption(budget.cash + borrowed - assets - choice.gift)
        prepaid = min(max(assets, 0.0), loan.balance)
        return Finance(borrowed, prepaid, assets - prepaid, choice.gift)

    def expected_value(self, student: Person) -> float:
        return self._entry(student).read(self.tables.expected, 0)

    def marginal_value(self, student: Person) -> float:
        return self._entry(student).read(self.tables.margins, 0)

    def options(self, student: Person, world: World, luck: Luck) -> list[Option]:
        """Only the choice at 18 is among a few options. Later ones are of amounts."""
        if student.period > 0:
            return []
        spot = self._entry(student)
        shared = self._shared_taste(spot, luck)
        best = self._best_option(spot, luck, shared)
        prices = [self.tuition + markup for markup in self.market.markups]
        labels = ["no college", *(f"college with a sticker price of {p:,.0f}" for p in prices)]
        return [
            Option(label, float(self._value(spot, option, luck, shared)), option == best)
            for option, label in enumerate(labels)
        ]

    def _first_choice(self, student: Person, luck: Luck) -> Choice:
        spot, starts = self._entry(student), self.tables.starts
        shared = self._shared_taste(spot, luck)
        option = self._best_option(spot, luck, shared)
        student.decision = Decision(reward=self._taste(spot, option, luck, shared))
        enrols, funds = option > 0, spot.read(starts, start_field(option, Start.FUNDS))
        assets = max(
            funds, 0.0 - self.private_loans.available(student.parent.family.income, enrols)
        )
        markup = self.market.markups[option - 1] if enrols else 0.0
        return Choice(
            enrols=enrols,
            college=self.market.group(self.tuition + markup),
            leaves=not enrols,
            hours=spot.read(starts, start_field(option, Start.HOURS)),
            study=spot.read(starts, start_field(option, Start.STUDY)),
            spending=markup,
            borrowing=assets - funds,
            wealth=assets,
        )

    def _entry(self, student: Person) -> Spot:
        return Spot(
            student.ability_group,
            self.tables.incomes.locate(student.parent.family.income),
            self.tables.transfers.locate(student.initial_assets),
        )

    def _best_option(self, spot: Spot, luck: Luck, shared: float) -> int:
        best = Best()
        for option in range(self.tables.options):
            best = best.weigh(option, self._value(spot, option, luck, shared))
        return best.option

    def _shared_taste(self, spot: Spot, luck: Luck) -> float:
        """Return the taste that all colleges share, which makes the choice a nested logit.

        The best college's value, less its expectation, is a Gumbel draw that does not depend on
        which is best. So that draw is stretched to the scale of the choice to enrol.
        """
        tables, scale = self.tables, self.tables.taste_scales[spot.sheet]
        best = expected = -math.inf
        for option in range(1, tables.options):
            value = spot.read_value(tables.starts, start_field(option, Start.VALUE))
            best = max(best, value + self._taste(spot, option, luck, 0.0))
            expected = soft_maximum(expected, value, scale)
        surprise = best - expected if best > -math.inf else 0.0
        stretch = tables.entry_scales[spot.sheet] / scale - 1.0
        return float(stretch * surprise - tables.college_costs[spot.sheet])

    def _value(self, spot: Spot, option: int, luck: Luck, shared: float) -> float:
        taste = self._taste(spot, option, luck, shared)
        return spot.read_value(self.tables.starts, start_field(option, Start.VALUE)) + taste

    def _taste(self, spot: Spot, option: int, luck: Luck, shared: float) -> float:
        drawn = luck.taste(_TASTE + option)
        if option == 0:
            return float(self.tables.entry_scales[spot.sheet] * drawn)
        return float(self.tables.taste_scales[spot.sheet] * drawn + shared)

    def _burden(self, period: int, loan: Loan) -> float:
        if loan.balance == 0.0:
            return 0.0
        return self.tables.burden(period, loan.balance, subsidised_share(loan))
