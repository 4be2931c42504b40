"""The solved decisions and values of people who have finished with education."""

import abm
from abm.arrays import Array, Floats, Ints
from scenarios.us_fslp.space import Space

ABSENT = -1


@abm.rule
class Tables:
    """Arrays are indexed by sheet, potential and assets, and money in them is over size."""

    space: Space
    first_sheets: Ints  # By period, stage and rate, low then high.
    study: Array
    saving: Array
    # Steady consumption. It has only the first sheets, which are those that choices compare.
    value: Array
    graduation_value: Floats  # Before the first loan rate is known, in a block of its own.
    horizons: Floats  # By period: the sum of discount factors over the rest of life.
