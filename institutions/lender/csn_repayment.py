"""The repayment plans of Sweden's study aid authority, CSN.

Fields are in years and kronor. In another setting a plan converts its years to periods, and in a
currency other than kronor it drops its minimum payment, which no exchange rate would make right.
"""

import math

import abm
from abm.economy import Setting
from institutions.lender.loan import INCOME_LAG_YEARS, Borrower, Loan, Statement
from institutions.schedules import compounded, level_payment

_NO_AGE_LIMIT = 10_000


def rising_payment(balance: float, rate: float, growth: float, periods: int) -> float:
    """Return the first of so many end-of-period payments that grow and clear `balance`.

    Joensen and Mattana (2015), eq. 1, in a form that also holds where `rate` equals `growth`.
    """
    return (1.0 + growth) * level_payment(balance, (rate - growth) / (1.0 + growth), periods)


def _periods_in(years: int, period_years: float) -> int:
    return max(int(years / period_years + 0.5), 1)


def _in_kronor(amount: float, setting: Setting) -> float:
    return amount if setting.currency == "kronor" else 0.0


@abm.rule(kind="csn-income")
class CsnIncomePlan:
    """A share of income two years back, until the loan is paid or written off (studielån).

    Joensen and Mattana (2015), eq. 10. The minimum is dropped in any currency but kronor. Where a
    period is longer than two years, the period's own income stands for the earlier one.
    """

    share: float = abm.share("Share of income two years back that is due", default=0.04)
    minimum: float = abm.parameter("kronor a year", "Least payment", default=1320.0, at_least=0)
    write_off_age: int = abm.parameter(
        "years", "Age at which what is left is written off", default=65, at_least=0
    )
    period_years: float = abm.derived(default=1.0)

    def in_setting(self, setting: Setting) -> "CsnIncomePlan":
        minimum = _in_kronor(self.minimum, setting)
        return abm.evolve(self, minimum=minimum, period_years=setting.period_years)

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        if borrower.age >= self.write_off_age:
            return Statement(loan).forgive(loan.balance)
        long_period = self.period_years > INCOME_LAG_YEARS
        income = borrower.income if long_period else borrower.earlier_income
        return loan.pay(max(self.share * income, self.minimum * self.period_years))


@abm.rule(kind="csn-annuity")
class CsnAnnuity:
    """Payments that rise each year and clear the loan in a fixed term (annuitetslån).

    Joensen and Mattana (2015), eq. 1. The payment is reset each period from the balance and the
    time left. The minimum rises with the payments, and is dropped in any currency but kronor.
    """

    years: int = abm.parameter("years", "Term of the annuity", default=25, at_least=1)
    growth: float = abm.parameter("a year", "Rise in the payment (p)", default=0.02, above=-1)
    minimum: float = abm.parameter(
        "kronor a year", "Least payment in the first year", default=0.0, at_least=0
    )
    write_off_age: int = abm.parameter(
        "years", "Age at which what is left is written off", default=68, at_least=0
    )
    period_years: float = abm.derived(default=1.0)
    last_payment_age: int = abm.derived(default=_NO_AGE_LIMIT)  # The act has one; the paper not.

    def in_setting(self, setting: Setting) -> "CsnAnnuity":
        minimum = _in_kronor(self.minimum, setting)
        return abm.evolve(self, minimum=minimum, period_years=setting.period_years)

    def due(self, loan: Loan, periods_gone: int, age: int = 0) -> float:
        by_age = _periods_in(max(self.last_payment_age + 1 - age, 1), self.period_years)
        by_age -= loan.periods % _periods_in(1, self.period_years)  # Gone of this year of age.
        periods_left = max(
            min(_periods_in(self.years, self.period_years) - periods_gone, by_age), 1
        )
        growth = compounded(self.growth, self.period_years)
        payment = rising_payment(loan.balance, loan.rate, growth, periods_left)
        if self.minimum == 0.0:
            return payment
        return max(payment, self.minimum * self.period_years * math.pow(1.0 + growth, periods_gone))

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        if borrower.age >= self.write_off_age:
            return Statement(loan).forgive(loan.balance)
        return loan.pay(self.due(loan, loan.periods, borrower.age))


@abm.rule(kind="csn-mixed")
class CsnMixedPlan:
    """The rising annuity, with a few spells of paying a share of current income instead.

    Joensen and Mattana (2015), eq. 11. A spell starts whenever it lowers the payment, and a new
    annuity of the full term follows it. `Loan.plan` counts these stages: even ones are annuities.
    """

    annuity: CsnAnnuity = CsnAnnuity()
    share: float = abm.share("Share of current income that is due in a spell", default=0.05)
    spells: int = abm.parameter("spells", "Spells that a borrower may have", default=2, at_least=0)
    spell_years: int = abm.parameter("years", "Length of a spell", default=3, at_least=1)

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        if borrower.age >= self.annuity.write_off_age:
            return Statement(loan).forgive(loan.balance)
        stage, gone = loan.plan, loan.plan_periods
        if stage % 2 == 1 and gone >= _periods_in(self.spell_years, self.annuity.period_years):
            stage, gone = stage + 1, 0
        payment = self.share * max(borrower.income, 0.0)
        if stage % 2 == 0:
            annuity = self.annuity.due(loan, gone, borrower.age)
            if payment < annuity and stage < 2 * self.spells:
                stage, gone = stage + 1, 0
            else:
                payment = annuity
        return abm.evolve(loan, plan=stage, plan_periods=gone + 1).pay(payment)
