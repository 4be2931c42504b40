import pytest

import abm


@pytest.fixture(scope="session")
def scenario():
    return abm.load("sweden-csn")


@pytest.fixture(scope="session")
def small(scenario):
    """The same economy with short studies and a short life, which solves in a blink."""
    return scenario.set(
        {
            "lifespan.study_years": 5,
            "lifespan.last_age": 39,
            "government.need.years": 4,
            "solver.debt_nodes": 4,
        }
    )


@pytest.fixture(scope="session")
def run(scenario):
    return scenario.simulate(2_000)
