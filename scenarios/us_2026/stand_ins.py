"""The typical families that the solver gives its young stand-ins."""

import itertools

import numpy as np

from agents import Aid, Choice
from agents.student import Circumstances
from institutions import Borrower, Loan
from institutions.college.sectors import PUBLIC_4YR, SECTORS
from scenarios.us_2026.parameters import QUARTILES, Parameters
from scenarios.us_2026.people import Finances, Person, ability_of, new_student
from scenarios.us_2026.population import family_of, help_at
from scenarios.us_2026.world import institutions_of
from scenarios.us_2026.youth import StandIns

# Parents' income and assets.
_POORER, _MIDDLE, _RICHER, _RICHEST = (6e4, 4e3), (1.1e5, 2e4), (1.8e5, 6e4), (2e6, 2e6)


def stand_ins_of(parameters: Parameters) -> StandIns:
    rules, work = institutions_of(parameters), parameters.work
    pay = work.student_pay * work.student_hours[0]

    def child(income: float, assets: float, claims: bool, group: int = 0) -> Person:
        student = new_student(parameters)
        family = family_of(parameters.population, income, assets, 4, True)
        student.parent.file_for_aid(rules.government, family, False)
        student.circumstances = Circumstances(claims_aid=claims)
        student.ability_group, student.ability = group, ability_of(group)
        return student

    def typical(kind: Finances, group: int = 0) -> Person:
        means = _RICHER if kind == Finances.RICHER_BORROWER else _MIDDLE
        student = child(*means, kind != Finances.CLAIMS_NOTHING, group)
        # Only its need is a poorer family's. Otherwise a grant to the poorest would shrink the
        # loans that others expect.
        if kind == Finances.POORER_BORROWER:
            student.parent.efc = child(*_POORER, True).parent.efc
        return student

    def net_help(student: Person, sector: int) -> float:
        return help_at(student, rules, sector, pay, 0.0, 0.0).net

    def offer(student: Person, sector: int) -> Aid:
        return student.apply_for_aid(rules, Choice(True, sector), pay, 0.0)

    sectors, families, subsidised = range(1, len(SECTORS) + 1), [], []
    helps = np.zeros((len(Finances), QUARTILES, 1 + len(SECTORS)))
    for kind in Finances:
        student = typical(kind)
        family, loan = student.parent.family, offer(student, PUBLIC_4YR).loan
        families.append((family.income, family.income_tax, family.assets, student.parent.efc))
        subsidised.append(loan.subsidised_amount / loan.amount if loan.amount else 0.0)
        for group, sector in itertools.product(range(QUARTILES), sectors):
            helps[kind, group, sector] = net_help(typical(kind, group), sector)

    # Only the public grants that even the rich get may set sectors apart. Otherwise a grant to
    # some people would change what others expect.
    rich, middle = child(*_RICHEST, False), typical(Finances.GRANTS_ONLY)
    usual = [
        net_help(rich, sector)
        + (offer(middle, sector).college_grant - offer(rich, sector).college_grant)
        for sector in sectors
    ]
    usual_help = np.array([(usual[0] + usual[1]) / 2, *usual])
    wages = [work.student_pay * hours for hours in work.student_hours]
    loans = [rules.lender.reprice(Loan(1.0, subsidised=share), 0.5) for share in subsidised]
    loan = offer(typical(Finances.RICHER_BORROWER), PUBLIC_4YR).loan
    return StandIns(
        np.array(families),
        np.array(subsidised),
        helps,
        usual_help,
        loan.proceeds(loan.amount),
        tuple(wage - rules.government.income_tax.tax(wage, 0.0) for wage in wages),
        np.array([rules.lender.service(one, Borrower(), True).loan.balance for one in loans]),
    )
