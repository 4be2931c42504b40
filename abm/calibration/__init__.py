"""Fitting parameters by the simulated method of moments, with the same draws in every trial."""

from abm.calibration.fitting import calibrate
from abm.calibration.result import Calibration

__all__ = ["Calibration", "calibrate"]
