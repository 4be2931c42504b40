import pandas as pd
import pytest

import abm
from saving import ECONOMY
from tests.report.reading import AWKWARD, PEOPLE


@pytest.fixture(scope="session")
def scenario():
    return abm.load("us-delayed-entry")


@pytest.fixture(scope="session")
def reform(scenario):
    return scenario.reform("tuition-subsidy-1000")


@pytest.fixture(scope="session")
def saving():
    return abm.load(ECONOMY)


@pytest.fixture(scope="session")
def run(scenario, tmp_path_factory):
    return scenario.simulate(PEOPLE, out=tmp_path_factory.mktemp("run"))


@pytest.fixture(scope="session")
def cohort():
    return pd.DataFrame(
        {
            "id": [f"{number:04}" for number in range(600)],
            "parent_income": [20_000.0 + 300 * number for number in range(600)],
            "weight": [1.0, 5.0, 0.5] * 200,
            "<i>region</i>": AWKWARD * 150,
        }
    )


@pytest.fixture(scope="session")
def comparison(scenario, reform, cohort):
    return abm.compare(scenario, reform, cohort=cohort, fixed_prices=True, by="<i>region</i>")


@pytest.fixture(scope="session")
def compared(comparison, tmp_path_factory):
    folder = tmp_path_factory.mktemp("comparison")
    comparison.save(folder)
    return folder
