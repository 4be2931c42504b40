"""How long a comparison takes from the shell, against HARK simulating its saving problem."""

import itertools
import time

from clock import Row, command, seconds
from peers import hark_cohort

import abm
from saving import ECONOMY

GOALS = {"us-delayed-entry": (1.5, 4), "us-2026": (2.5, 6)}
NEW_RULE = """
import abm

@abm.rule(kind="new")
class NewGrant:
    def award(self, application):
        return {}.0 * (application.parent_income < 60_000)
"""


def measure(folder):
    hark, amounts = hark_cohort(abm.load(ECONOMY).parameters.household), itertools.count(1_000)
    for name, (number_goal, rule_goal) in GOALS.items():

        def compare(*flags, name=name):
            line = ("compare", name, "--fixed-prices", "--out", "compared", "--overwrite", *flags)
            command(*line, folder=folder, cache=folder / "cache")

        def new_number():
            compare("--set", f"government.subsidy.amount={next(amounts)}")

        def new_rule():
            (folder / "new.py").write_text(NEW_RULE.format(next(amounts)))
            compare("--rules", "new.py", "--set", "government.subsidy.kind=new", "--people", 20_000)

        new_number()  # Compiles the shipped rules and solves the baseline.
        start = time.perf_counter()
        new_rule()
        first = time.perf_counter() - start
        theirs, number, rule = seconds(hark, new_number, new_rule, clock=time.perf_counter)
        yield Row("HARK, 100,000 lives", theirs, "s")
        for title, taken, goal in (
            ("a new number, 100,000 people", number, number_goal),
            ("the first new rule class, 20,000 people", first, rule_goal),
            ("later new classes", rule, rule_goal),
        ):
            title = f"`abm compare {name}`, {title} ({taken:.1f} s), over HARK"
            yield Row(title, taken / theirs, "×", at_most=goal)
