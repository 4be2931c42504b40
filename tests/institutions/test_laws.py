"""`abm.check` passes every rule that ships, and catches the faults that calculators have had."""

import math

import attrs
import pytest

import abm
from abm.economy import economy_names
from abm.model.parameters import kinds_of, settable
from abm.studies.checking.families import rule_families
from institutions import Offer, Statement, statutes
from institutions.statutes.direct_loans import Available, LoanLimits, loan_limits
from institutions.statutes.sai import SaiFormula, sai_formula

pytestmark = pytest.mark.filterwarnings("ignore::institutions.statutes.UnverifiedWarning")

WITH_DEFAULTS = {
    cls
    for family in rule_families()
    if getattr(family.protocol, "_is_protocol", False)
    for kind, cls in kinds_of(family.protocol).items()
    if kind != "none"
    and not cls.__module__.startswith("tests.")  # Other tests define faulty rules on purpose.
    and all(f.default is not attrs.NOTHING for f in settable(cls).values())
}


@pytest.mark.parametrize("name", economy_names())
def test_every_economys_rules_keep_their_laws(name):
    assert abm.check(abm.load(name), examples=100, lives=False)


@pytest.mark.slow
@pytest.mark.parametrize("cls", sorted(WITH_DEFAULTS, key=lambda cls: cls.__name__))
def test_every_ready_made_rule_keeps_its_laws(cls):
    assert abm.check(cls(), examples=100)


def test_raps_bracket_cliffs_are_found():
    cliffs = abm.check(statutes.RepaymentAssistancePlan(), examples=1).cliffs
    # At each edge, one more point of the whole income falls due.
    assert {c.at: c.loss for c in cliffs} == pytest.approx(
        {edge: edge / 100 for edge in range(20_000, 100_001, 10_000)}, abs=0.3
    )


def test_the_automatic_zero_cliff_is_found():
    rule = abm.load("us-delayed-entry").parameters.government.efc
    assert {cliff.at for cliff in abm.check(rule, examples=1).cliffs} == {24_652}


@abm.rule
class NegativeEfc:
    def contribution(self, family):
        return 0.22 * (family.income - 17_100)


@abm.rule
class DividesByZeroInterest:
    def bill(self, loan, borrower):
        return loan.pay(
            loan.balance * loan.rate / (1 - (1 + loan.rate) ** -max(10 - loan.periods, 1))
        )


@abm.rule
class NanAtZeroInterest:
    def bill(self, loan, borrower):
        return loan.pay(loan.balance + loan.interest if loan.rate else math.nan)


@abm.rule
class DebtVanishesAtZeroInterest:
    def bill(self, loan, borrower):
        if loan.rate == 0:
            return Statement(abm.evolve(loan, balance=0.0))
        return loan.pay(loan.balance + loan.interest)


@abm.rule
class InterestOnly:
    def bill(self, loan, borrower):
        return loan.pay(loan.interest)


@abm.rule
class FeeAsMultiplier:
    def collect(self, loan, bill, borrower):
        return (
            loan.book(0.0, loan.interest, 1.185 * bill.repaid) if borrower.skips_payment else bill
        )


@abm.rule
class CapsAddedTogether:
    def offer(self, request):
        subsidised = min(request.unmet_need, 3_500.0)
        return Offer(max(request.limit - request.balance, 0.0) + subsidised, subsidised)


@abm.rule
class FirstYearLimitAsLifetimeLimit:
    def offer(self, request):
        return Offer(5_500.0 if request.application.year == 1 else 0.0, 0.0)


@abm.rule
class InterestOnSubsidisedLoans:
    def defer(self, loan):
        return loan.pay(0.0)

    def rebate(self, loan):
        return 0.0


@abm.rule
class GrantAboveCost:
    def award(self, application):
        return max(7_395.0 - application.efc, 0.0)


@abm.rule
class GrantForTheRich:
    def award(self, application):
        return min(application.cost, 1_000.0) if application.parent_income > 150_000 else 0.0


@abm.rule
class PercentAsRate:
    def reset(self, loan, draw):
        return 6.53


@abm.rule
class OverflowsWhenCompiled:
    def award(self, application):
        return min((application.year + 9) ** 20 % 1_000, application.cost)


@abm.rule
class UsesADictOfLists:
    def award(self, application):
        return min(application.cost, float(sorted({"a": [1], "b": "x"})[0] == "a"))


@abm.rule
class SiblingDiscount(SaiFormula):
    def assess(self, household, parents, student):
        found = ASSESS(self, household, parents, student)
        return abm.evolve(found, index=found.index / max(household.size - 1, 1))


@abm.rule
class SubsidisedOutsideTheTotal(LoanLimits):
    def available(self, year, cost, efc, borrowed, subsidised, intensity):
        return AVAILABLE(self, year, cost, efc, borrowed - subsidised, subsidised, intensity)


@abm.rule
class FreshmanLimitEveryYear(LoanLimits):
    def available(self, year, cost, efc, borrowed, subsidised, intensity):
        return Available(AVAILABLE(self, 1, cost, efc, borrowed, subsidised, intensity).total, 0.0)


ASSESS, AVAILABLE = SaiFormula.assess, LoanLimits.available
SAI, LIMITS = (attrs.asdict(rule, recurse=False) for rule in (sai_formula(2026), loan_limits(2024)))


@pytest.mark.parametrize(
    ("rule", "law"),
    [
        (NegativeEfc(), "never below its floor"),
        (DividesByZeroInterest(), "finite"),
        (NanAtZeroInterest(), "finite"),
        (DebtVanishesAtZeroInterest(), "balances are conserved"),
        (InterestOnly(), "loans end"),
        (FeeAsMultiplier(), "within bounds"),
        (CapsAddedTogether(), "limits hold together"),
        (SubsidisedOutsideTheTotal(**LIMITS), "limits hold together"),
        (FirstYearLimitAsLifetimeLimit(), "limits never shrink in later years"),
        (FreshmanLimitEveryYear(**LIMITS), "each year has its own limit"),
        (InterestOnSubsidisedLoans(), "subsidised loans cost nothing in school"),
        (SiblingDiscount(**SAI), "no sibling discount"),
        (GrantAboveCost(), "within cost"),
        (GrantForTheRich(), "never rises with means"),
        (PercentAsRate(), "is a rate"),
        (OverflowsWhenCompiled(), "compiled equals Python"),
    ],
    ids=lambda item: "" if isinstance(item, str) else type(item).__name__,
)
def test_a_planted_fault_is_caught_by_the_right_law(rule, law):
    assert [failure.law for failure in abm.check(rule).failures] == [law]


def test_a_counterexample_is_the_smallest_and_reads_as_money():
    @abm.rule
    class WrongAboveAThreshold:
        def contribution(self, family):
            return 0.0 if family.assets <= 123_456 else math.nan

    (failure,) = abm.check(WrongAboveAThreshold()).failures
    assert "assets 123,457" in failure.counterexample


def test_a_rule_that_cannot_be_compiled_gets_its_line():
    (failure,) = abm.check(UsesADictOfLists(), examples=3).failures
    assert "test_laws.py, line" in failure.problem
    assert "sorted(" in failure.problem


def test_what_is_not_a_rule_of_any_family_is_refused():
    @abm.rule
    class Misnamed:
        def awards(self, application):
            return 0.0

    for subject in (Misnamed(), Misnamed, "pell"):
        with pytest.raises(abm.InputError):
            abm.check(subject)
