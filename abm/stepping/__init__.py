"""Stepping a block of people through their lives, in compiled code."""

from abm.stepping.stepper import Chunk, Stepper

__all__ = ["Chunk", "Stepper"]
