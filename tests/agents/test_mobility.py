import numpy as np
import pandas as pd
import pytest

from abm.moments import Rank, add_tallies, estimate, sample_of, standard_error, tally
from agents.mobility import mobility_moments

TYPICAL = (60_000, 1_500_000)
GROUPS = ("low", "high")
CELLS = [f"quintile_{parent}_to_{child}" for parent in range(1, 6) for child in range(1, 6)]


def families(count=40_000, seed=0, correlation=0.45):
    parent, own, other = np.random.default_rng(seed).normal(size=(3, count))
    child = correlation * parent + np.sqrt(1 - correlation**2) * own
    return pd.DataFrame(
        {
            "parent": 60_000 * np.exp(0.8 * parent),
            "child": 1_500_000 * np.exp(0.6 * child),
            "tier": (parent + child + other > 0.5).astype(int),
        }
    )


def replicates(frame, typical=TYPICAL, chunk=7_000):
    moments = mobility_moments(
        lambda person: person.parent,
        lambda person: person.child,
        typical=typical,
        group=lambda person: person.tier,
        group_names=GROUPS,
    )
    columns = {"person": np.arange(len(frame))} | {name: frame[name].to_numpy() for name in frame}
    sums = {}
    for start in range(0, len(frame), chunk):
        people = {name: values[start : start + chunk] for name, values in columns.items()}
        sample = sample_of(people, {"person": np.empty(0, int)}, people.get("weight"))
        add_tallies(sums, tally(moments, sample))
    found = estimate(moments, sums, len(frame))
    return {m.name: found[m.name] for m in moments if m.rank is not Rank.INGREDIENT}


def streamed(frame, **options):
    return {name: values[0] for name, values in replicates(frame, **options).items()}


def in_quintiles(money):
    """Each person's chance of each quintile, if ties were broken by lot."""
    first, last = (money.rank(method="min") - 1) / len(money), money.rank(method="max") / len(money)
    overlaps = [last.clip(upper=(q + 1) / 5) - first.clip(lower=q / 5) for q in range(5)]
    return np.column_stack([overlap.clip(lower=0) / (last - first) for overlap in overlaps])


def with_pandas(frame):
    ranks = frame[["parent", "child"]].rank() / len(frame)
    within = ranks - ranks.groupby(frame.tier).transform("mean")
    logs = np.log(frame.query("parent > 0 and child > 0")[["parent", "child"]])
    slopes = {
        "rank_rank_slope": ranks,
        "rank_rank_slope_within_groups": within,
        "earnings_elasticity": logs,
    }
    found = {name: np.polyfit(pair.parent, pair.child, 1)[0] for name, pair in slopes.items()}
    parent, child = in_quintiles(frame.parent), in_quintiles(frame.child)
    found |= zip(CELLS, (parent.T @ child / parent.sum(axis=0)[:, None]).ravel(), strict=True)
    for tier, name in enumerate(GROUPS):
        poor, top = parent[frame.tier == tier, 0], child[frame.tier == tier, 4]
        found[f"access_{name}"] = poor.mean()
        found[f"success_{name}"] = np.average(top, weights=poor)
        found[f"mobility_rate_{name}"] = (poor * top).mean()
    return found


@pytest.mark.parametrize("correlation", [-0.3, 0.0, 0.45, 0.8])
@pytest.mark.parametrize(("typical", "error"), [(TYPICAL, 0.005), ((100_000, 900_000), 0.01)])
def test_figures_match_pandas_on_raw_data(correlation, typical, error):
    frame = families(correlation=correlation)
    ours, theirs = streamed(frame, typical=typical), with_pandas(frame)
    # Few poor children are in the high tier, so that rate feels single people at a bin's edge.
    assert ours.pop("success_high") == pytest.approx(theirs.pop("success_high"), abs=0.02)
    assert ours == pytest.approx(theirs, abs=error)
    assert ours["rank_rank_slope"] == pytest.approx(theirs["rank_rank_slope"], abs=error / 2)
    assert ours["earnings_elasticity"] == pytest.approx(theirs["earnings_elasticity"], abs=1e-9)


def test_ties_and_zeros_are_exact():
    frame = families()
    frame["parent"] = (frame.parent / 40_000).round().clip(upper=4) * 40_000
    frame["child"] = (frame.child / 1e6).round().clip(upper=3) * 1e6
    assert (frame[["parent", "child"]] == 0).any().all()
    assert streamed(frame) == pytest.approx(with_pandas(frame), abs=1e-9)


def test_a_weight_counts_as_that_many_people():
    frame = families(5_000)
    weight = 1 + 2 * (frame.child > frame.parent * 25)
    repeated = frame.loc[frame.index.repeat(weight)]
    assert streamed(frame.assign(weight=weight * 1.0)) == pytest.approx(streamed(repeated))


def test_chunks_do_not_matter():
    frame = families(3_000)
    assert streamed(frame, chunk=170) == pytest.approx(streamed(frame))


def test_standard_error_matches_the_spread_across_samples():
    slopes = [replicates(families(2_000, seed))["rank_rank_slope"] for seed in range(40)]
    spread = np.std([slope[0] for slope in slopes], ddof=1)
    assert np.mean([standard_error(slope) for slope in slopes]) == pytest.approx(spread, rel=0.25)


def test_identical_parents_give_no_slope():
    found = streamed(families(500).assign(parent=50_000.0))
    assert np.isnan([found["rank_rank_slope"], found["earnings_elasticity"]]).all()


def test_money_far_from_typical_gives_no_ranks():
    found = streamed(families(500), typical=(600, 1_500_000))
    assert np.isnan([found["rank_rank_slope"], found["quintile_1_to_5"]]).all()


def test_bad_groups_are_refused():
    with pytest.raises(ValueError, match="indices from 0 to 1"):
        streamed(families(50).assign(tier=2))
    with pytest.raises(ValueError, match="together"):
        mobility_moments(abs, abs, typical=TYPICAL, group=abs)
