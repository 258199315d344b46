"""The list that finds a substation, a bus, a line or a unit by its name, its number or its town."""

import unicodedata
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

import numpy as np

from components.canvas.one_line import branch_kinds
from components.keyed import Keyed
from components.sites import place_key, sites_of
from engine.errors import counted
from engine.grid.names import exact_names, references
from engine.grid.reference import BRANCH, SUBSTATION, Reference
from engine.grid.substations import substation_reference, substations
from engine.grid.titles import Title, slot_title, title
from engine.scenario import Scenario

_MOST_FOUND = 40


class _Entry(NamedTuple):
    name: str  # the component's, as the browser sends it back
    label: str  # what the list shows
    searched: str  # the label and the town, without capitals or accents
    titled: str  # the same without the town


@lru_cache(maxsize=4)
def _entries(key: Keyed) -> list[_Entry]:
    """An entry for each substation, bus, corridor, branch and unit."""
    scenario: Scenario = key.subject
    grid, slots = scenario.grid, scenario.grid.slots
    sites = sites_of(scenario) if grid.is_placed else None

    def titled(name: str, own: Title, bus: int, kind: str = "", size: str = "") -> _Entry:
        words = f"{kind} {sites.located(own, bus) if sites else own}{size}".strip()
        town = sites.town[sites.of_bus[bus]] if sites else ""
        return _Entry(name, words, f"{_plain(words)} {_plain(town)}", _plain(f"{kind} {own}{size}"))

    def entry(slot: int, bus: int, kind: str = "", size: str = "") -> _Entry:
        return titled(exact_names(grid)[slot], slot_title(grid, slot), bus, kind, size)

    units, kv, entries = grid.generators, grid.buses.kv, []
    for site, rows in enumerate(substations(grid).buses):
        if (whole := substation_reference(grid, site)).kind == SUBSTATION:
            size = f", {counted(len(rows), 'bus', 'buses')}"
            entries.append(titled(str(whole), title(grid, whole), rows[0], size=size))
    entries += [
        entry(slots.buses.start + row, row, size=f", {kv[row]:g} kV" if kv[row] else "")
        for row in range(len(grid.buses))
    ]
    for rows in grid.circuits.values():
        if len(rows) > 1:
            corridor = references(grid)[rows[0]].whole
            words = f"{len(rows)} circuits {title(grid, corridor)}"
            entries.append(_Entry(str(corridor), words, _plain(words), _plain(words)))
    branches = zip(
        np.r_[slots.branches, slots.links], grid.ends[0], branch_kinds(grid), strict=True
    )
    entries += [
        entry(slot, bus, "" if kind == "hvdc" else kind.capitalize())
        for slot, bus, kind in branches
    ]
    return entries + [
        entry(slots.generators.start + row, units.bus[row], size=f", {units.capacity_mw[row]:g} MW")
        for row in np.flatnonzero(units.kind == "unit")
    ]


def search(scenario: Scenario, text: str, chosen: str | None) -> list[dict[str, str]]:
    """The components whose description contains every word that was typed. Those that match by
    their own name come before those that match by their town; then whole phrases and whole words."""
    circuits = tuple(exact_names(scenario.grid)[: len(scenario.grid.branches)])
    entries = _entries(Keyed((place_key(scenario), circuits), scenario))
    words = [_lower_number_first(word) for word in _plain(text).split()]
    phrase = " ".join(words)

    def remoteness(entry: _Entry) -> tuple[bool, bool, bool]:
        own = entry.searched.translate(str.maketrans("/(),", "    ")).split()
        by_town = not all(word in entry.titled for word in words)
        return by_town, f" {phrase} " not in f" {' '.join(own)} ", not set(words) <= set(own)

    found = [entry for entry in entries if all(word in entry.searched for word in words)]
    best = sorted(found, key=remoteness)[:_MOST_FOUND] if words else found[:_MOST_FOUND]
    listed = {entry.name: entry.label for entry in best}
    listed |= {entry.name: entry.label for entry in entries if entry.name == chosen}
    return [{"value": name, "label": label} for name, label in listed.items()]


def _plain(text: str) -> str:
    """Without capitals or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return letters if letters.isascii() else "".join(filterfalse(unicodedata.combining, letters))


def _lower_number_first(word: str) -> str:
    """A line's buses in rising order, so that a search for 8-7 finds 7-8."""
    typed = Reference.parse(word)
    if typed.kind == BRANCH and typed.which is None:
        return str(Reference.between(*typed.numbers))
    return word
