import pytest

import abm


@pytest.fixture(scope="session")
def sweden():
    return abm.load("sweden-csn")


@pytest.fixture(scope="session")
def small(sweden):
    """The same economy with short studies and a short life, which solves in a blink."""
    return sweden.set(
        {
            "lifespan.study_years": 5,
            "lifespan.last_age": 39,
            "government.need.years": 4,
            "solver.debt_nodes": 4,
        }
    )
