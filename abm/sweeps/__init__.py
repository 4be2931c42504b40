"""Grids of policies, each compared with one baseline under the same draws."""

from abm.sweeps.result import Sweep
from abm.sweeps.running import sweep

__all__ = ["Sweep", "sweep"]
