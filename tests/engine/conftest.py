import os
import subprocess
import sys
from pathlib import Path

import pytest

import abm

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "saving"


@pytest.fixture(scope="session")
def installed_example(tmp_path_factory):
    """Make the example economy visible, here and in child processes, as installing it would."""
    site = tmp_path_factory.mktemp("site")
    info = site / "saving-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: saving\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[abm.scenarios]\nsaving = saving:ECONOMY\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        patch.setenv("PYTHONPATH", os.pathsep.join(map(str, (ROOT, site, EXAMPLE))))
        yield


@pytest.fixture
def saving(installed_example):
    return abm.load("saving")


@pytest.fixture
def command(installed_example, tmp_path):
    def run(*arguments, **options):
        line = [sys.executable, "-m", "abm", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, **options)

    return run
