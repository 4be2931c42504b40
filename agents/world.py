"""Everything that a student meets. An economy supplies one of each."""

from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import abm
from abm.draws import Luck
from agents.decisions import Budget, Choice, Finance
from institutions import Government, Lender
from institutions.application import SCHOOL_LEAVER_AGE
from institutions.college import Colleges

if TYPE_CHECKING:
    from abm.model.tracing import Option
    from agents.student import Student

SCHOOL_LEAVING_AGE = SCHOOL_LEAVER_AGE

OwnWorld = TypeVar("OwnWorld", contravariant=True)


class Population(Protocol[OwnWorld]):
    def draw(self, student: "Student[Any]", world: OwnWorld, luck: Luck) -> None:
        """Give a new student their traits, their parent and their initial assets."""


class Labour(Protocol):
    def shock(self, student: "Student[Any]", luck: Luck) -> None:
        """Draw whatever is known before the period's choice."""

    def earnings(self, student: "Student[Any]", choice: Choice, luck: Luck) -> float: ...

    def learn(self, student: "Student[Any]", choice: Choice, luck: Luck) -> None:
        """Carry experience and human capital into the next period."""


class Wealth(Protocol):
    def interest(self, student: "Student[Any]") -> float: ...

    def inheritance(self, student: "Student[Any]") -> float:
        """Return the money received beyond any allowance."""


class Lifespan(Protocol):
    @property
    def first_age(self) -> int: ...

    @property
    def period_years(self) -> int: ...

    def survival(self, period: int) -> float:
        """Return the chance of living into the next period. It is zero in the last."""


class Policy(Protocol[OwnWorld]):
    def choose(self, student: "Student[Any]", world: OwnWorld, luck: Luck) -> Choice: ...

    def finance(self, student: "Student[Any]", choice: Choice, budget: Budget) -> Finance: ...

    def options(self, student: "Student[Any]", world: OwnWorld, luck: Luck) -> "list[Option]":
        """List what `choose` weighs, for people to read. It runs in Python only."""


@abm.rule
class Institutions:
    """The part of a world that a budget depends on."""

    college: Colleges
    government: Government
    lender: Lender
    wealth: Wealth


@abm.rule
class World(Institutions):
    """An economy subclasses this, naming the classes of its own population, labour and policy."""

    population: Population[Any]
    labour: Labour
    wealth: Wealth
    lifespan: Lifespan
    policy: Policy[Any]

    def enjoy(self, student: "Student[Any]", luck: Luck) -> None:
        """Call `student.enjoy` with the period's utility, if `people` has `realised_utility`.

        The period's money is booked by now, and nothing is yet learnt at college or at work.
        """


@abm.rule
class FixedLifespan:
    """Everyone lives to the last age. An economy's subclass adds its own ages, or early death."""

    last_age: int = abm.parameter("years", "Age in the last year of life", at_most=119)

    @property
    def first_age(self) -> int:
        return SCHOOL_LEAVING_AGE

    @property
    def period_years(self) -> int:
        return 1

    @property
    def periods(self) -> int:
        return (self.last_age + 1 - self.first_age) // self.period_years

    def survival(self, period: int) -> float:
        return 1.0 if self.first_age + (period + 1) * self.period_years <= self.last_age else 0.0


@abm.rule
class SavingsAccount:
    rate: float = abm.parameter("a period", "Interest rate on savings", above=-1)

    def interest(self, student: "Student[Any]") -> float:
        return self.rate * student.assets

    def inheritance(self, student: "Student[Any]") -> float:
        return 0.0
