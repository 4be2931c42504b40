import pytest

import abm


@pytest.fixture(scope="session")
def scenario():
    return abm.load("us-delayed-entry")


@pytest.fixture(scope="session")
def coarse(scenario):
    """The same economy on grids small enough for brute force."""
    return scenario.set(
        {"solver": {"shock_nodes": 3, "asset_nodes": 24, "loan_nodes": 2, "tolerance": 0.005}}
    )


@pytest.fixture(scope="session")
def run(scenario):
    return scenario.simulate(20_000, seed=2)
