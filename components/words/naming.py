"""The file's names for the ids in a table. A column is known by its key."""

import dataclasses

import pandas as pd

from engine.grid.names import split_list
from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.grid.titles import Title, has_names, titler
from engine.measures.catalogue import parse_measure
from engine.measures.naming import measure_words
from engine.results import Result

BUS_KEYS = ("bus", "generator_bus", "from_bus", "to_bus")
LIST_KEYS = ("out", "worst_set", "best_set")  # several components, with commas between them
COMPONENT_KEYS = ("branch", "component", "asset")


def titles_in(key: str, cell: object, network: Network) -> list[Title]:
    """Of the components in a cell; none if its column holds no ids."""
    titled = titler(network)
    if key in BUS_KEYS:
        return [titled(Reference.at_bus(int(str(cell))))] if str(cell).isdecimal() else []
    if not isinstance(cell, str):
        return []
    if key == "measure" and ":" in cell:
        place = parse_measure(cell).component
        return [titled(place)] if place else []
    if key in LIST_KEYS or key in COMPONENT_KEYS:
        return [titled(name) for name in split_list(cell)]
    return []


def cell_in_words(key: str, cell: object, network: Network, most: int = 2) -> str:
    """Names with their ids; empty if the file names nothing in the cell.

    Of a long list it names only the first `most`.
    """
    titles = titles_in(key, cell, network)
    if not any(title.words for title in titles):
        return ""
    if key == "measure":
        return measure_words(parse_measure(str(cell)), network)
    if len(titles) <= most:
        return "; ".join(map(str, titles))
    return f"{'; '.join(map(str, titles[:most]))} and {len(titles) - most:,} more"


def with_name_columns(table: pd.DataFrame, network: Network) -> pd.DataFrame:
    """For files: beside a column of ids such as `branch` goes `branch_name`, unless it is empty."""
    if not has_names(network):
        return table
    table = table.copy()
    for key in (*BUS_KEYS, *LIST_KEYS, *COMPONENT_KEYS, "measure"):
        if key not in table or f"{key}_name" in table:
            continue
        names = {cell: _names(titles_in(key, cell, network)) for cell in table[key].unique()}
        if any(names.values()):
            table.insert(list(table).index(key) + 1, f"{key}_name", table[key].map(names))
    return table


def _names(titles: list[Title]) -> str:
    if not any(title.words for title in titles):
        return ""
    return "; ".join(title.short for title in titles)


def with_names(result: Result, network: Network) -> Result:
    """The result with a name beside each id of its tables."""
    tables = {key: with_name_columns(table, network) for key, table in result.tables.items()}
    return dataclasses.replace(result, tables=tables)
