import pytest

import abm


@pytest.fixture(scope="session")
def scenario():
    return abm.load("us-mobility")


@pytest.fixture(scope="session")
def coarse(scenario):
    """The same economy, quicker to solve, for tests that solve many."""
    grids = {"capital_nodes": 12, "wealth_nodes": 20, "transfer_nodes": 32}
    return scenario.set({"solver": {**grids, "families": 30_000, "tolerance": 0.002}})


@pytest.fixture(scope="session")
def run(scenario):
    return scenario.simulate(60_000, seed=2)


@pytest.fixture(scope="session")
def figures(run):
    return run.summary().iloc[:, 0]
