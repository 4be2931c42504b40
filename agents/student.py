"""The student, and the one period step that every economy shares."""

import math
from typing import Any, Generic, TypeVar

import attrs

import abm
from abm.draws import Luck, purpose
from abm.errors import RuleError
from abm.model.ledger import Ledger
from abm.solving import Decision
from agents.decisions import Aid, Budget, Choice, Finance, Income
from agents.outcomes import Outcomes
from agents.parent import Parent
from agents.world import Institutions, World
from institutions import Application, Borrower, Learner, Loan, Statement, Transcript
from institutions.application import SCHOOL_LEAVER_AGE

Career = TypeVar("Career")

_LOAN_RATE = purpose("loan rate")
_STUDY = purpose("study")
_SURVIVAL = purpose("survival")


@abm.value
class Circumstances:
    """What aid law asks about a person's own family and job. An economy sets those it models."""

    married: bool = False
    dependents: int = 0
    files_jointly: bool = False
    spouse_income: float = 0.0  # Aid and bills go by it, but it is no part of the budget.
    debt_share: float = 1.0  # Of the couple's student debt.
    public_service: bool = False
    claims_aid: bool = True  # Otherwise there is no main grant and no loan.


@abm.state
class Student(Generic[Career]):
    """One person, from leaving school until the end of life.

    A period is three stages, in every economy: `observe`, `decide` and `act`.

    `career` is the economy's own state: wage shocks, experience, human capital. `given` holds
    the traits that a user's cohort supplies, with NaN for those left to the population to draw.
    """

    career: Career
    given: Any
    parent: Parent = attrs.field(factory=Parent)
    person: int = 0
    period: int = 0
    age: int = 0
    alive: bool = True
    settled: bool = False  # No college or debt lies ahead. It affects speed and row order only.
    ability: float = 0.0
    ability_group: int = 0
    preparation: float = 0.0
    initial_assets: float = 0.0
    expected_utility: float = 0.0  # Over the whole life, before the first period's choices.
    assets: float = 0.0
    loan: Loan = Loan()
    transcript: Transcript = Transcript()
    last_income: float = 0.0
    earlier_income: float = 0.0
    # The latest period, as histories record it.
    choice: Choice = Choice()
    aid: Aid = Aid()
    ledger: Ledger = Ledger()
    outcomes: Outcomes = attrs.field(factory=Outcomes)
    marginal_utility: float = 0.0  # What a unit of money at the start adds to `expected_utility`.
    realised_utility: float = 0.0
    utility_weight: float = 1.0  # This period's, seen from the first.
    circumstances: Circumstances = Circumstances()
    decision: Decision = Decision()  # What came with `choice`, if the engine solved for it.
    follows: bool = False  # Is handed the choices made under other rules, for a static score.
    initial_debt: float = 0.0

    def begin(self, world: World, luck: Luck) -> None:
        self.age = world.lifespan.first_age
        years = world.lifespan.period_years
        self.outcomes.discount_per_period = math.pow(1.0 + world.government.discount_rate, -years)
        world.population.draw(self, world, luck)
        self.assets = self.initial_assets

    def observe(self, world: World, luck: Luck) -> None:
        """Shocks arrive."""
        self.period = luck.period
        self.age = world.lifespan.first_age + luck.period * world.lifespan.period_years
        self.loan = world.lender.reprice(self.loan, luck.uniform(_LOAN_RATE))
        world.labour.shock(self, luck)

    def decide(self, world: World, luck: Luck) -> None:
        """The solved policy says what to do."""
        if not self.follows:
            self.choice = world.policy.choose(self, world, luck)
        choice = self.choice
        self.transcript = self.transcript.register(
            choice.college, choice.enrols, choice.leaves, self.age
        )

    def act(self, world: World, luck: Luck) -> None:
        """Each institution applies its rules, the money is booked, and the state moves on."""
        choice = self.choice
        income = self.income(world, world.labour.earnings(self, choice, luck))
        budget = self.budget(world, choice, income)
        self.alive = luck.uniform(_SURVIVAL) < world.lifespan.survival(self.period)
        self.book(world, budget, world.policy.finance(self, choice, budget), self.alive)
        world.enjoy(self, luck)
        if choice.enrols:
            learner = Learner(self.ability, self.ability_group, self.preparation, choice.hours)
            college = world.college.at(choice.college)
            self.transcript = college.teach(self.transcript, learner, luck.uniform(_STUDY))
        world.labour.learn(self, choice, luck)
        self.settled |= self.transcript.finished and self.loan.balance == 0.0

    def enjoy(self, utility: float, discount_factor: float) -> None:
        """Add a period's utility to the life's."""
        self.realised_utility += self.utility_weight * utility
        self.utility_weight *= discount_factor

    def income(self, world: Institutions, earnings: float) -> Income:
        transcript, government = self.transcript, world.government
        pension = government.pension.pension(self.age, transcript.degree, self.ability_group)
        interest = world.wealth.interest(self)
        transfers = world.wealth.inheritance(self)
        if not transcript.finished:
            transfers += self.parent.allowance(self.period, transcript.enrolled, self.ability)
        tax = government.income_tax.tax(earnings + pension, interest)
        return Income(earnings, pension, interest, transfers, tax)

    def budget(self, world: Institutions, choice: Choice, income: Income) -> Budget:
        """Return what a choice leaves to spend. Solvers call this too, so no budget is retyped."""
        own = self.circumstances
        borrower = Borrower(
            age=self.age,
            earnings=income.earnings,
            income=income.taxable,
            income_tax=income.tax,
            earlier_income=self.earlier_income,
            savings=self.assets + income.interest,
            family_size=1 + own.files_jointly + own.dependents,
            dependents=own.dependents,
            plan=choice.plan,
            skips_payment=choice.skips_payment,
            married=own.married,
            files_jointly=own.files_jointly,
            spouse_income=own.spouse_income,
            debt_share=own.debt_share,
            public_service=own.public_service,
        )
        statement = world.lender.service(self.loan, borrower, not self.transcript.finished)
        if statement.taxable > 0.0:
            earned = income.earnings + income.pension + statement.taxable
            tax = world.government.income_tax.tax(earned, income.interest)
            income = abm.evolve(income, tax=tax)
        aid = Aid()
        if choice.enrols:
            debt, subsidised = statement.loan.outstanding_principal, statement.loan.subsidised
            aid = self.apply_for_aid(world, choice, income.earnings, debt, self.age, subsidised)
        budget = Budget(self.assets, income, statement, aid)
        if not (math.isfinite(budget.cash) and statement.repaid >= 0.0):
            raise RuleError("A rule gave NaN, an infinite amount or a negative loan payment.")
        return budget

    def apply_for_aid(
        self,
        world: Institutions,
        choice: Choice,
        earnings: float,
        debt: float,
        age: int = SCHOOL_LEAVER_AGE,
        subsidised: float = 0.0,
    ) -> Aid:
        """Without `age`, return what this parent's child would be offered on leaving school."""
        college, own = world.college.at(choice.college), self.circumstances
        tuition = college.tuition + choice.spending
        application = world.government.assess(
            Application(
                cost=tuition + college.living_costs,
                tuition=tuition,
                efc=self.parent.efc,
                parent_income=self.parent.family.income,
                parent_income_tax=self.parent.family.income_tax,
                parent_assets=self.parent.family.assets,
                counted_share=self.parent.family.counted_share,
                earnings=earnings,
                assets=self.assets,
                ability=self.ability,
                ability_group=self.ability_group,
                year=self.transcript.periods + 1,
                credits=self.transcript.credits,
                college=choice.college,
                age=age,
                family_size=self.parent.family.size,
                parents=self.parent.family.parents,
                married=own.married,
                dependents=own.dependents,
                spouse_income=own.spouse_income,
                # As if unearned, since the aid formulas allow for payroll tax themselves.
                income_tax=world.government.income_tax.tax(0.0, earnings + own.spouse_income),
            )
        )
        from_college = college.grant.award(application)
        public = world.government.pay_grants(abm.evolve(application, other_aid=from_college))
        aided = abm.evolve(application, other_aid=from_college + public.other)
        offer = world.lender.offer(aided, public.grant, debt, subsidised)
        to_parents = world.lender.offer_parents(aided, public.grant, self.parent.borrowed)
        grants_valid = from_college >= 0.0 and public.grant >= 0.0 and public.other >= 0.0
        if not (grants_valid and offer.amount >= 0.0 and to_parents.amount >= 0.0):
            raise RuleError("A grant or lending rule gave a negative amount or NaN.")
        if not own.claims_aid:
            return Aid(tuition, from_college, 0.0, public.other)
        return Aid(tuition, from_college, public.grant, public.other, offer, to_parents)

    def book(self, world: World, budget: Budget, finance: Finance, survives: bool) -> None:
        """Enter the period's money in the ledger. Consumption is what is left."""
        lender, income, aid, statement = world.lender, budget.income, budget.aid, budget.statement
        borrowed = min(finance.borrow, aid.loan.amount)
        by_parents = min(finance.parent_borrow, aid.parent_loan.amount)
        if by_parents > 0.0:  # Together, the two loans may not exceed the cost that grants leave.
            cost = aid.tuition + world.college.at(self.choice.college).living_costs
            borrowed = min(borrowed, max(cost - aid.grants - by_parents, 0.0))
        proceeds = aid.loan.proceeds(borrowed)
        from_parents = aid.parent_loan.proceeds(by_parents)
        extra = lender.take_prepayment(statement.loan, finance.prepay)
        loan, rebate = extra.loan, 0.0
        if self.transcript.enrolled:
            loan = lender.lend(loan, borrowed, aid.loan)
            rebate = lender.deferment.rebate(loan)
            self.outcomes.debt_at_exit = loan.balance
            self.parent.borrowed += by_parents * lender.price_level(self.age)
        estate = Statement(loan).forgive(0.0 if survives else loan.balance)

        cash = budget.cash + proceeds + from_parents + rebate
        relief = world.government.relief(cash)
        spent = cash + relief - extra.repaid - finance.save - finance.give
        consumption = world.government.after_consumption_tax(spent)
        self.ledger = Ledger(
            earnings=income.earnings,
            benefits=income.pension + rebate + relief,
            asset_income=income.interest,
            grants=aid.grants,
            transfer_in=income.transfers + from_parents,
            borrowed=proceeds,
            tuition=aid.tuition,
            taxes=income.tax + (spent - consumption),
            repaid=statement.repaid + extra.repaid,
            transfer_out=finance.give,
            consumption=consumption,
            debt_interest=statement.interest,
            debt_fees=statement.fees + (borrowed - proceeds),
            forgiven=statement.forgiven + estate.forgiven,
        )
        self.assets = finance.save
        self.loan = estate.loan
        self.aid = aid
        self.earlier_income = self.last_income
        self.last_income = income.taxable
        self.outcomes.add(self.ledger, aid, rebate, statement.loan.status)
