"""What a plan builds, in words that fit into a sentence, and how much of its money clearly pays."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from engine.errors import listing
from engine.grid.network import Network
from engine.measures.catalogue import parse_measure
from engine.measures.measure import Measure
from engine.measures.naming import group_label, measure_label
from engine.results import amount
from engine.studies.planning.money import DOES_NOT_PAY, PAYS

_MOST_KINDS = 6
# The titles of measures that are commands, or that need an article.
_IN_A_SENTENCE = {
    "Harden": "hardening", "Harden a stretch": "hardening a stretch", "Bury": "burying",
    "Uprate": "uprating", "Clear vegetation": "clearing vegetation", "Retire": "retiring",
    "New line": "the new line", "New circuit": "a new circuit", "Flood barrier": "a flood barrier",
    "DER": "a DER", "PV": "PV", "Repair time factor": "faster repairs",
}  # fmt: skip


def in_words(measures: Sequence[Measure], network: Network) -> list[str]:
    """A phrase for each kind, such as "wind bracing at 102 substations" or "5 repair crews"."""
    by_kind = defaultdict(list)
    for measure in measures:
        by_kind[measure.title].append(measure)
    return [_of_one_kind(own, network) for own in by_kind.values()]


def _of_one_kind(measures: Sequence[Measure], network: Network) -> str:
    first = measures[0]
    if first.instruction:  # less its verb
        in_all = replace(first, amount=sum(one.amount for one in measures))
        return in_all.instruction.partition(" ")[2]
    is_one_place = len({one.target for one in measures}) == 1
    label = measure_label(first, network) if is_one_place else group_label(measures)
    if not label.startswith(first.title):  # such as "3 new lines"
        return label
    return _IN_A_SENTENCE.get(first.title, first.title.lower()) + label.removeprefix(first.title)


def _of_projects(projects: pd.DataFrame, network: Network, by_name: bool) -> str:
    if by_name:
        return listing([f"“{name}”" for name in projects["project"]])
    spellings = (one for cell in projects["measures"] for one in cell.split("; "))
    return listing(in_words(list(map(parse_measure, spellings)), network), _MOST_KINDS)


def what_it_builds(projects: pd.DataFrame, network: Network, by_name: bool) -> str:
    """Of the rows of the table `projects` that are in the plan."""
    return f"The money is for {_of_projects(projects, network, by_name)}."


def what_clearly_pays(projects: pd.DataFrame, network: Network, by_name: bool, money: str) -> str:
    """The same, with the money split by verdict. Empty for one project, or if each of them pays."""
    pays, loses = projects["verdict"] == PAYS, projects["verdict"] == DOES_NOT_PAY
    if len(projects) < 2 or pays.all():
        return ""
    close = ~(pays | loses)
    how = "project by project" if close.sum() > 1 else "separately"
    verdicts = (
        (projects[pays], "clearly pays"),
        (projects[close], f"is a close call that can be decided {how}"),
        (projects[loses], "does not pay"),
    )
    *first, last = (
        f"{amount(rows['cost'].sum(), money)} for {_of_projects(rows, network, by_name)} {words}"
        for rows, words in verdicts
        if len(rows)
    )
    if not first:
        return f"All of the {last}."
    return f"Of the {amount(projects['cost'].sum(), money)}, {', '.join(first)}, and {last}."
