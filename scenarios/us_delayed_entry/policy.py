"""What a person does, read from the solved tables."""

import math

import abm
from abm.arrays import Floats
from abm.draws import Luck, purpose
from abm.model.tracing import Option
from abm.numerics.chance import logistic, soft_maximum
from abm.numerics.grids import Position
from abm.numerics.saving import PowerUtility
from agents import Budget, Choice, Finance, World
from agents.decisions import require_consumption
from scenarios.us_delayed_entry.parameters import SKILLS, Preferences, Work
from scenarios.us_delayed_entry.people import Person
from scenarios.us_delayed_entry.tables import UNSETTLED, Menu, Place, Tables

_TASTE = purpose("taste for college")
_CHILD_SKILL = purpose("child's skill")


@abm.value
class Plan:
    """The best way to spend a year on one side of the enrolment decision."""

    value: float
    choice: Choice


@abm.rule
class Policy:
    tables: Tables
    preferences: Preferences
    work: Work
    utility_scales: Floats  # Of consumption: by period, hours and being enrolled.

    def choose(self, student: Person, world: World, luck: Luck) -> Choice:
        tables, child_skill = self.tables, self._child_skill(student, luck)
        if self.may_wait(student):
            plan = self._young_plan(student, tables.college_years, False)
        else:
            place, is_guessed = (
                self._worker_place(student, child_skill),
                self._bill_is_guessed(student),
            )
            if student.transcript.finished and student.period != tables.gift_period:
                hours = tables.settled_hours[place.sheet, place.wealth.index]
                if hours != UNSETTLED and not is_guessed:
                    wealth = place.wealth.read(tables.settled_closing[place.sheet])
                    return Choice(leaves=True, hours=self.work.hours_choices[hours], wealth=wealth)
            plan = self._working(student, place)
            if is_guessed and not plan.choice.skips_payment:
                plan = self._on_seeing_the_bill(student, world, place)
        if self.may_enrol(student):
            at_college = self.at_college(student)
            if at_college.value + self._taste(luck) > plan.value:
                return at_college.choice
        return plan.choice

    def finance(self, student: Person, choice: Choice, budget: Budget) -> Finance:
        """Reach the chosen net wealth, or the least that the lender allows."""
        owed = budget.statement.loan.balance
        debt = min(max(-choice.wealth, 0.0), owed + budget.aid.loan.amount)
        if choice.skips_payment or abs(debt - owed) < 1e-6:
            debt = owed
        saved = max(choice.wealth, 0.0) if debt == 0.0 else 0.0
        if not budget.cash + debt - owed - saved - choice.gift > 0.0:
            # Between nodes, or under a bill that the solver approximates, a plan can overreach.
            debt, saved = owed + budget.aid.loan.amount, 0.0
            require_consumption(budget.cash + budget.aid.loan.amount - choice.gift)
        return Finance(max(debt - owed, 0.0), max(owed - debt, 0.0), saved, choice.gift)

    def may_enrol(self, student: Person) -> bool:
        return student.career.can_enrol and not student.transcript.finished

    def may_wait(self, student: Person) -> bool:
        before_last_chance = student.period < self.tables.last_entry_period
        return self.may_enrol(student) and student.transcript.periods == 0 and before_last_chance

    def at_college(self, student: Person) -> Plan:
        return self._young_plan(student, student.transcript.periods, True)

    def outside_college(self, student: Person, child_skill: int) -> Plan:
        """Wait to enrol later if that is open; otherwise work, paying or skipping any loan."""
        if self.may_wait(student):
            return self._young_plan(student, self.tables.college_years, False)
        return self._working(student, self._worker_place(student, child_skill))

    def _working(self, student: Person, place: Place) -> Plan:
        paying = self.tables.working.best_hours(place)
        if student.loan.balance > 0.0:
            skipping = self._skipping(place)
            if skipping.value > paying.worth:
                return skipping
        return Plan(paying.worth, self._paying(student, place, paying.option))

    def _skipping(self, place: Place) -> Plan:
        best = self.tables.skipping.best_hours(place)
        worked = self.work.hours_choices[best.option]
        return Plan(best.worth, Choice(leaves=True, hours=worked, skips_payment=True))

    def _paying(self, student: Person, place: Place, hours: int) -> Choice:
        tables = self.tables
        return Choice(
            leaves=True,
            hours=self.work.hours_choices[hours],
            wealth=place.read(tables.working.closing, hours),
            gift=place.read(tables.gifts, hours) if student.period == tables.gift_period else 0.0,
        )

    def _bill_is_guessed(self, student: Person) -> bool:
        return len(self.tables.spending) > 0 and student.loan.balance > 0.0

    def _on_seeing_the_bill(self, student: Person, world: World, place: Place) -> Plan:
        """Weigh the options again. The true bill can only lower one, so few need a second look."""
        count = len(self.work.hours_choices)
        best, first = self._skipping(place), self.tables.working.best_hours(place).option
        for turn in range(count):
            hours = (first + turn) % count
            if place.read(self.tables.working.value, hours) >= best.value:
                plan = self._paying_the_true_bill(student, world, place, hours)
                if plan.value >= best.value:
                    best = plan
        return best

    def _paying_the_true_bill(
        self, student: Person, world: World, place: Place, hours: int
    ) -> Plan:
        """Spend as planned if the bill allows, and otherwise what it leaves.

        Money that the bill takes from spending goes to the debt, where it is still worth its
        planned marginal utility. So the plan loses only the curvature of utility.
        """
        choice, transcript = self._paying(student, place, hours), student.transcript
        student.transcript = abm.evolve(transcript, finished=True)
        budget = student.budget(
            world, choice, student.income(world, student.career.wage * choice.hours)
        )
        student.transcript = transcript
        value, planned = (
            place.read(self.tables.working.value, hours),
            place.read(self.tables.spending, hours),
        )
        spare = budget.cash - choice.gift - planned
        if spare < 0.0 and value > -math.inf:
            utility, bought = (
                self._utility(student, hours, False),
                world.government.after_consumption_tax(1.0),
            )
            as_planned = utility.of(bought * planned)
            slope = utility.of(bought * (planned + 1.0)) - as_planned
            value += min(utility.of(bought * (planned + spare)) - as_planned - slope * spare, 0.0)
        wealth = min(choice.wealth, spare - budget.statement.loan.balance)
        return Plan(value, abm.evolve(choice, wealth=wealth))

    def expected_value(self, student: Person) -> float:
        """Return the value of someone who may enrol, before this year's taste is known."""
        inside, outside = self.at_college(student), self.outside_college(student, 0)
        return soft_maximum(inside.value, outside.value, self.preferences.enrolment_taste)

    def utility_lived(self, student: Person, luck: Luck) -> float:
        """Return the utility of the year just booked."""
        choice, preferences, hours = student.choice, self.preferences, 0
        for index in range(1, len(self.work.hours_choices)):
            hours += self.work.hours_choices[index] <= choice.hours
        utility = self._utility(student, hours, choice.enrols).of(student.ledger.consumption)
        utility -= preferences.stigma * choice.skips_payment
        if choice.enrols:
            utility += preferences.college_value(student.period) + self._taste(luck)
        if student.period == self.tables.gift_period:
            utility += self._value_of_child(student, self._child_skill(student, luck))
        return utility

    def _utility(self, student: Person, hours: int, enrols: bool) -> PowerUtility:
        scale = self.utility_scales[student.period, hours, int(enrols)]
        return PowerUtility(scale, self.preferences.risk_aversion)

    def _value_of_child(self, parent: Person, child: int) -> float:
        """The dynasty is closed here, with what the solver says that the child will expect."""
        tables, career = self.tables, parent.career
        weights = tables.child_weights[parent.ability_group, parent.transcript.degree, career.shock]
        wealth, gift = tables.locate(career.opening_wealth), tables.locate(parent.choice.gift)
        gift, value = Position(gift.index - tables.zero_node, gift.weight), 0.0
        for family in range(tables.families):
            weight = wealth.read(weights[child, :, family])
            value += weight * gift.read(tables.child_value[child, family])
        return value

    def enrolment_chance(self, inside: Plan, outside: Plan) -> float:
        if inside.value == -math.inf:
            return 0.0
        return logistic((inside.value - outside.value) / self.preferences.enrolment_taste)

    def options(self, student: Person, world: World, luck: Luck) -> list[Option]:
        tables, chosen = self.tables, self.choose(student, world, luck)
        menus = []
        if self.may_enrol(student):
            place = self._young_place(student, student.transcript.periods)
            label = "stay at college" if student.transcript.periods else "enrol"
            menus.append((label, tables.young, place, self._taste(luck), (True, False)))
        if self.may_wait(student):
            place = self._young_place(student, tables.college_years)
            menus.append(("wait to enrol", tables.young, place, 0.0, (False, False)))
        else:
            place = self._worker_place(student, self._child_skill(student, luck))
            leaving = ["leave college"] * (
                self.may_enrol(student) and student.transcript.periods > 0
            )
            in_debt = bool(student.loan.balance > 0.0)
            paying = ", ".join(leaving + ["pay the loan"] * in_debt) or "no college"
            menus.append((paying, tables.working, place, 0.0, (False, False)))
            if in_debt:
                label = ", ".join([*leaving, "skip the payment"])
                menus.append((label, tables.skipping, place, 0.0, (False, True)))

        def worth(menu: Menu, place: Place, hours: int) -> float:
            if menu is tables.working and self._bill_is_guessed(student):
                return self._paying_the_true_bill(student, world, place, hours).value
            return place.read(menu.value, hours)

        can_work = student.career.wage > 0.0
        return [
            Option(
                f"{label}, work {hours:.0%} of full time" if can_work else "retired",
                float(worth(menu, place, index) + taste),
                (*kind, hours) == (chosen.enrols, chosen.skips_payment, chosen.hours),
            )
            for label, menu, place, taste, kind in menus
            for index, hours in enumerate(self.work.hours_choices if can_work else (0.0,))
        ]

    def _young_plan(self, student: Person, stage: int, enrols: bool) -> Plan:
        menu, place = self.tables.young, self._young_place(student, stage)
        best = menu.best_hours(place)
        worked, wealth = self.work.hours_choices[best.option], place.read(menu.closing, best.option)
        return Plan(best.worth, Choice(enrols=enrols, hours=worked, wealth=wealth))

    def _young_place(self, student: Person, stage: int) -> Place:
        tables, career = self.tables, student.career
        sheet = tables.young_sheet(
            student.period, stage, student.ability_group, career.shock, career.aid_index
        )
        return Place(sheet, career.aid_weight, tables.locate(student.assets - student.loan.balance))

    def _worker_place(self, student: Person, child_skill: int) -> Place:
        tables, loan = self.tables, student.loan
        principal = loan.principal if loan.periods else loan.balance
        sheet = tables.worker_sheet(
            child_skill if student.period == tables.gift_period else SKILLS + student.period,
            tables.clock(student.period - loan.periods, principal),
            student.transcript.degree,
            student.ability_group,
            student.career.shock,
        )
        return Place(sheet, 0.0, tables.locate(student.assets - student.loan.balance))

    def _child_skill(self, student: Person, luck: Luck) -> int:
        if student.period != self.tables.gift_period:
            return 0
        return int(SKILLS * luck.uniform(_CHILD_SKILL))

    def _taste(self, luck: Luck) -> float:
        return self.preferences.enrolment_taste * luck.logistic(_TASTE)
