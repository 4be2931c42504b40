import pytest

import abm


@pytest.fixture(scope="session")
def scenario():
    return abm.load("us-fslp")


@pytest.fixture(scope="session")
def flexible(scenario):
    return scenario.reform("flexible-repayment")


@pytest.fixture(scope="session")
def run(scenario):
    return scenario.simulate(6_000, seed=2)


@pytest.fixture(scope="session")
def flexible_run(flexible):
    return flexible.simulate(6_000, seed=2)
