"""Reforms, columns and groups of people, in words."""

import re
from collections.abc import Mapping

import attrs

from abm.columns import Column
from abm.economy import Economy
from abm.formatting import words
from abm.model.about import About
from abm.model.parameters import KIND
from abm.model.reforms import reforms_of
from abm.report.amounts import MINUS, symbol
from abm.report.facts import Facts

FLAG_AS_NUMBER = "0 or 1"
RANKS = {
    "tercile": ("lowest third", "middle third", "highest third"),
    "quartile": ("lowest quarter", "second quarter", "third quarter", "highest quarter"),
    "quintile": ("lowest fifth", "second fifth", "middle fifth", "fourth fifth", "highest fifth"),
}
_AND = " + "  # Between a scenario's name and each change made to it.


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def title_of(column: Column, about: About) -> str:
    return about.columns.get(column.name, words(column.name))


def in_words(column: Column, label: str, about: About, currency: str) -> str:
    """Say what a value or a range of a column stands for, given as a table has it."""
    if column.unit == "money":
        return re.sub(r"(-?)(\d\S*)", lambda n: MINUS * len(n[1]) + symbol(currency) + n[2], label)
    codes = {"0": "no", "1": "yes"} if column.unit == FLAG_AS_NUMBER else {}
    codes |= {str(rank): name for rank, name in enumerate(RANKS.get(column.unit, ()), start=1)}
    label = codes.get(label, label)
    return about.codes.get(column.name, {}).get(label, words(label))


def labelled(facts: Facts, economy: Economy) -> Facts:
    """Add what the economy's data say of its terms, the reform and the groups."""
    about = About.of(economy)
    changes = _changes(facts.names[-1], facts.names[0] if facts.compares else economy.name)
    settings = {row["path"]: f"{row['path']} = {row['value']}" for row in facts.changes}
    for row in facts.changes:  # A new rule in a slot shows as a change of the slot's kind.
        slot, _, field = row["path"].rpartition(".")
        if field == KIND:
            settings[slot] = f"{slot} = {row['value'].rpartition('.')[2]}"
    described = {name: reform.description for name, reform in reforms_of(economy).items()}
    facts = attrs.evolve(
        facts,
        economy=economy.name,
        about=about,
        reform=_AND.join(_expanded(change, settings) for change in changes),
        reform_title=". ".join(_expanded(change, settings | described) for change in changes),
    )
    # A column of the user's own keeps the user's words.
    for column in (column for column in economy.people if column.name == facts.by):
        labels = {figure["group"] for figure in facts.figures} - {""}
        groups = {label: in_words(column, label, about, facts.currency) for label in sorted(labels)}
        return attrs.evolve(facts, by=title_of(column, about), groups=groups)
    return facts


def _changes(name: str, baseline: str) -> list[str]:
    return [part for part in name.split(_AND) if part not in baseline.split(_AND)]


def _expanded(change: str, meanings: Mapping[str, str]) -> str:
    return re.sub(r"[^\s,]+", lambda word: meanings.get(word[0], word[0]), change)
