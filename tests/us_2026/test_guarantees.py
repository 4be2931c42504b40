import pytest

import abm
from tests import guarantees


class TestGuarantees(guarantees.EveryEconomy):
    replayed = 25


@abm.rule
class GrantToThePoor:
    amount: float

    def award(self, application):
        return self.amount * (application.parent_income < 60_000)


def test_people_foresee_a_users_own_grant_and_the_rest_are_untouched(scenario, people):
    granted = scenario.set({"government.subsidy": GrantToThePoor(3_000)})
    after = granted.simulate(20_000, seed=2).people.to_pandas().set_index("person")
    poor = people.parent_income < 60_000
    rise = (after.entry_age == 18).astype(int) - (people.entry_age == 18)
    assert rise[poor].mean() > 0.03
    assert abs(rise[~poor].mean()) < 0.005
    assert (after.expected_utility >= people.expected_utility - 1e-4).all()


@pytest.mark.parametrize(
    "reform", ["double-pell", "free-community-college", "free-public-tuition", "double-loan-limit"]
)
def test_no_generous_reform_harms_anyone(scenario, reform):
    change = abm.compare(scenario, scenario.reform(reform), 10_000).summary().difference
    assert change["worse_off"] == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"preferences.entry": [0, 0]}, "must have 6 values"),
        ({"lifespan.last_study_age": 25}, "from last_entry_age"),
        ({"work.jobless_shares": [0.9, 0.1]}, "too high for stays_jobless"),
        ({"work.ability_return": 0.9}, "Raise work.type_spacing"),
        ({"lender.repayment.kind": "csn-mixed"}, "counts no spells"),
        ({"college.nonprofit.grant.kind": "none"}, "six sectors"),
    ],
)
def test_bad_parameters_are_refused_with_the_reason(scenario, changes, message):
    with pytest.raises(abm.InputError, match=message):
        scenario.set(changes).solve()
