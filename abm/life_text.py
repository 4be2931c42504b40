"""A life in words and tables."""

import math
from typing import TYPE_CHECKING, Any

from abm import ledger
from abm.formatting import number, paragraph, table, words

if TYPE_CHECKING:
    from abm.life import Explanation, Life
    from abm.tracing import Option

_MONEY = {
    "earnings": "earned",
    "grants": "grants",
    "repaid": "repaid",
    "consumption": "consumed",
    "assets": "assets",
    "debt": "debt",
}
_TWIN_MONEY = ("earnings", "debt", "consumption")
_MOST_OPTIONS = 16


def timeline(life: "Life") -> str:
    simulation = life._simulation
    economy, rows = simulation.plan.economy, life.history.to_pylist()
    money = [name for name in _MONEY if name in rows[0]]
    header = ["age", "", *(words(name) for name in economy.timeline), *map(_MONEY.get, money)]
    body = [
        [
            str(row["age"]),
            status,
            *(_cell(row[name]) for name in economy.timeline),
            *(_money(row[name]) for name in money),
        ]
        for row, status in zip(rows, statuses(rows), strict=True)
    ]
    return "\n\n".join(
        [
            _title(life, simulation.scenario.name),
            _traits(life),
            *([_family_line(life)] if life.parent else []),
            table([str(name) for name in header], body, left=(1,)),
        ]
    )


def twins(baseline: "Life", reform: "Life") -> str:
    """Set a life beside the one that the same luck gives under a reform."""
    sides = []
    money = [name for name in _TWIN_MONEY if name in baseline.history.column_names][:2]
    for life in (baseline, reform):
        rows = life.history.to_pylist()
        sides.append(
            {
                row["age"]: [status, *(_money(row[name]) for name in money)]
                for row, status in zip(rows, statuses(rows), strict=True)
            }
        )
    labels, absent = [_MONEY[name] for name in money], [""] * (1 + len(money))
    body = [
        [str(age), *sides[0].get(age, absent), "|", *sides[1].get(age, absent)]
        for age in sorted(sides[0].keys() | sides[1].keys())
    ]
    changed = [
        [words(name), number(was), number(reform.traits[name])]
        for name, was in baseline.traits.items()
        if number(was) != number(reform.traits[name])
    ]
    names = [life._simulation.scenario.name for life in (baseline, reform)]
    return "\n\n".join(
        [
            _title(baseline, f"{names[0]} (baseline) and {names[1]} (reform)"),
            _traits(baseline),
            table(["what changes", "baseline", "reform"], changed)
            if changed
            else "Nothing changes.",
            table(
                ["age", "baseline", *labels, "|", "reform", *labels], body, left=(1, 3 + len(money))
            ),
        ]
    )


def statuses(rows: list[dict[str, Any]]) -> list[str]:
    """Say in a word or two what each period was."""
    found = []
    for period, row in enumerate(rows):
        before = rows[period - 1] if period else {}
        loan = row.get("loan_status")
        if row.get("enrolled"):
            is_last = not any(later["enrolled"] for later in rows[period + 1 :])
            status = "graduates" if row["graduated"] and is_last else "studies"
        elif loan in ("delinquent", "default"):
            status = loan
        elif loan in ("paid", "forgiven") and before.get("loan_status") != loan:
            status = f"loan {loan}"
        elif before.get("enrolled") and not row["graduated"]:
            status = "year off" if any(later["enrolled"] for later in rows[period:]) else "leaves"
        elif row.get("earnings"):
            status = "works"
        else:
            status = "retired" if row.get("benefits") else "no work"
        found.append(status)
    return found


def explanation(explained: "Explanation") -> str:
    parts = [
        paragraph(f"Person {explained.person} of {explained.scenario}, at age {explained.age}")
    ]
    for decision in dict.fromkeys(option.decision for option in explained.options):
        parts.append(_options([o for o in explained.options if o.decision == decision], decision))
    calls = ["Rules applied, in order"]
    for call in explained.rules:
        calls.append(paragraph(f"{call.rule}.{call.method}({_pairs(call.inputs)})", 2, 4))
        calls.append(paragraph(f"-> {_pairs(call.result) or 'no change'}", 4, 3))
    parts.append("\n".join(calls))
    row = explained.row
    if all(name in row for name in ledger.FLOWS):
        parts.append(
            "\n".join(
                [
                    "Money booked",
                    _flows("in", row, ledger.RECEIPTS),
                    _flows("out", row, ledger.OUTLAYS),
                    _flows("on the debt", row, ("debt_interest", "debt_fees", "forgiven")),
                    _flows("at the end", row, ("assets", "debt")),
                ]
            )
        )
    return "\n\n".join(parts)


def _options(options: list["Option"], decision: str) -> str:
    ranked = sorted(options, key=lambda option: -option.value)
    shown = [o for at, o in enumerate(ranked) if at < _MOST_OPTIONS or o.chosen]
    rows = [
        [
            option.label,
            *(
                (f"{option.value:.5g}", f"{option.value - ranked[0].value:.3g}")
                if math.isfinite(option.value)
                else ("unaffordable", "")
            ),
            "chosen" if option.chosen else "",
        ]
        for option in shown
    ]
    more = f"\n... and {len(ranked) - len(shown)} worse" if len(shown) < len(ranked) else ""
    return table([decision or "Options weighed", "lifetime value", "vs best", ""], rows) + more


def _title(life: "Life", scenario: str) -> str:
    plan = life._simulation.plan
    return paragraph(
        f"Person {life.person} of {scenario}, seed {plan.seed}. "
        f"Money is in {plan.economy.currency}."
    )


def _family_line(life: "Life") -> str:
    line = [life]
    while line[0].parent:
        line.insert(0, line[0].parent)
    facts = ("generation", "person", "graduated", "initial_assets", "lifetime_earnings")
    shown = [name for name in facts if name in life.traits]
    rows = [[number(member.traits[name]) for name in shown] for member in line]
    return "The family's line\n" + table([words(name) for name in shown], rows, left=())


def _traits(life: "Life") -> str:
    shown = {name: held for name, held in life.traits.items() if name != "person"}
    return paragraph(_pairs(shown, ": ", "; "))


def _flows(label: str, row: dict[str, Any], names: tuple[str, ...]) -> str:
    flows = {name: row[name] for name in names if abs(row[name]) >= 0.5}
    return paragraph(f"{label}: {_pairs(flows, ' ') or 'nothing'}", 2, 4)


def _pairs(values: dict[str, Any], equals: str = "=", between: str = ", ") -> str:
    return between.join(f"{name}{equals}" * bool(name) + number(v) for name, v in values.items())


def _cell(value: Any) -> str:
    return f"{value:.2f}" if isinstance(value, float) and abs(value) < 10 else number(value)


def _money(value: float) -> str:
    return number(round(value)) if abs(value) >= 0.5 else ""
