"""A life in a sentence or two."""

from collections.abc import Iterator, Sequence

from abm.columns import Column
from abm.report.amounts import spoken_money
from abm.report.events import Course, Row
from abm.report.labels import RANKS

# By column of `people`: a phrase for an amount or a rank, or one for no and one for yes.
_BACKGROUND: dict[str, str | tuple[str, str]] = {
    "parent_income": "parents who earned {} a year",
    "high_parent_income": ("parents on a lower income", "parents on a high income"),
    "test_quartile": "test scores in the {}",
    "skill": "test scores in the {}",
    "high_test_score": ("a lower test score", "a high test score"),
    "ability": "ability in the {}",
    "ability_quartile": "ability in the {}",
    "top_grades": ("school grades below the top tenth", "school grades in the top tenth"),
    "maths_track": ("", "a schooling in maths and science"),
    "initial_assets": "{} of their own",
}


def story(course: Course, people: Sequence[Column]) -> str:
    return f"{background(course, people)} They {what_happened(course)}."


def background(course: Course, people: Sequence[Column]) -> str:
    traits, units, had = course.traits, {column.name: column.unit for column in people}, []
    for name, phrase in _BACKGROUND.items():
        held, unit = traits.get(name), units.get(name)
        if held is None or unit is None:
            continue
        if isinstance(phrase, tuple):
            had.append(phrase[bool(held)])
        elif unit in RANKS and held in range(1, len(RANKS[unit]) + 1):
            had.append(phrase.format(RANKS[unit][int(held) - 1]))
        elif unit == "money" and (held >= 0.5 or name != "initial_assets"):
            had.append(phrase.format(spoken_money(held, course.currency)))
    start = f"Person {traits['person']} started at {course.rows[0].get('age', 0)}"
    return f"{start} with {_listed(had)}." if any(had) else f"{start}."


def what_happened(course: Course) -> str:
    """Return the turns of a life, in the past tense.

    Of those that recur it tells the first, but also the last degree, and only the last loan paid.
    """
    events = [event for event in course.events() if event.told]
    first = {event.name: event for event in reversed(events)}
    last = {event.name: event for event in events}
    kept = [
        *(first | {n: last[n] for n in last.keys() & {"loan paid"}}).values(),
        last.get("graduates"),
    ]
    told = [event.told for event in events if event in kept or event.name == "transfers"]
    starts_late = any(course.rows[0].get(name) for name in ("period", "credits", "debt"))
    if (
        "enrolled" in course.rows[0]
        and not starts_late
        and not first.keys() & {"enrols", "not admitted"}
    ):
        told.insert("admitted" in first, "never enrolled")
    if "earnings" in course.rows[0]:
        earned = spoken_money(sum(row["earnings"] for row in course.rows), course.currency)
        told.insert(-1, f"earned {earned} in all")
    return _listed(told)


def outline(traits: Row, currency: str) -> str:
    """Tell what a row of `people` can, for a run that kept no histories."""
    return _listed([*_outlined(traits, currency)]) or "lived"


def sentence(clauses: str) -> str:
    return f"{clauses[:1].upper()}{clauses[1:]}."


def _outlined(traits: Row, currency: str) -> Iterator[str]:
    if traits.get("entry_age") is not None:
        owed = traits.get("debt_at_exit", 0.0)
        owing = f" owing {spoken_money(owed, currency)}" if owed >= 0.5 else ""
        yield f"enrolled at {traits['entry_age']}"
        yield ("graduated" if traits.get("graduated") else "left with no degree") + owing
    elif "entry_age" in traits and not traits.get("ever_enrolled"):
        yield "never enrolled"
    if traits.get("ever_behind"):
        yield "fell behind on the loan"
    if "lifetime_earnings" in traits:
        yield f"earned {spoken_money(traits['lifetime_earnings'], currency)} in all"


def _listed(phrases: Sequence[str]) -> str:
    *others, last = [phrase for phrase in phrases if phrase] or [""]
    return f"{', '.join(others)}{',' * (len(others) > 1)} and {last}" if others else last
