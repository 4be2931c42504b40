"""Draw the README's chart. Run `python docs/images/draw.py`."""

from pathlib import Path

import abm

baseline = abm.load("us-delayed-entry")
comparison = abm.compare(baseline, baseline.reform("double-loan-limit"), people=100_000, seed=1)
title = {
    "text": "Doubling the US student loan limit: who else graduates?",
    "subtitle": [
        "Change in the share who graduate, in percentage points, with 95% sampling intervals",
        "us-delayed-entry, 100,000 people, 2013 dollars",
    ],
}
chart = comparison.charts()["graduated_by_group"].properties(title=title)
chart.save(Path(__file__).with_name("double-loan-limit.png"), scale_factor=2)
