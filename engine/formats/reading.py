"""What a reader understood of a file, and what the planner has told it about the columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Choice(NamedTuple):
    """The planner's word on one column, which overrules its heading."""

    meaning: str  # a key of `TableAccount.meanings`; "" leaves the column out
    unit: str = ""  # one of that meaning's units; "" takes the heading's, or the usual one


class ColumnAccount(NamedTuple):
    """How one column of a table was read."""

    heading: str  # as written
    meaning: str  # "" if it was left out
    unit: str  # the unit that it was read in; "" if it has none
    examples: tuple[str, ...]  # its first few cells
    unit_assumed: bool = False  # neither the file nor the planner has stated it


class TableAccount(NamedTuple):
    """How one table was read, and what else its columns could mean."""

    title: str  # differs between the tables of one file
    columns: tuple[ColumnAccount, ...]
    meanings: Mapping[str, tuple[str, ...]]  # each with the units that it can have
    rows: int


@dataclass
class Reading:
    """Handed to a reader, which follows `choices` and fills `tables`.

    A table is entered as soon as its headings are found, so that it can be shown and corrected
    even when the reader then refuses the file.
    """

    choices: Mapping[tuple[str, int], Choice] = field(default_factory=dict)  # by title and column
    tables: list[TableAccount] = field(default_factory=list)
