"""Student, Parent and the period step that every economy shares."""

from agents.decisions import Aid, Budget, Choice, Finance, Income
from agents.parent import Parent
from agents.student import Student
from agents.world import FixedLifespan, SavingsAccount, World

__all__ = [
    "Aid",
    "Budget",
    "Choice",
    "Finance",
    "FixedLifespan",
    "Income",
    "Parent",
    "SavingsAccount",
    "Student",
    "World",
]
