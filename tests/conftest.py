import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Tests keep out of the user's cache. Theirs lasts between runs, to save compiling.
os.environ.setdefault("ABM_CACHE_DIR", str(Path(__file__).parent.parent / ".test-cache"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.guarantees")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each folder's tests on one worker, so that its economy is compiled once."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.path.parent.name))
