import warnings

import pytest

from institutions.statutes import UnverifiedWarning


@pytest.fixture(autouse=True)
def _expect_the_provisional_price_index():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", category=UnverifiedWarning)
        warnings.filterwarnings("ignore", ".*consumer price index", UnverifiedWarning)
        yield
