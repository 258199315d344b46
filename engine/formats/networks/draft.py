"""A network that a reader puts together one component at a time."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from engine.errors import InputError, InputWarning, listing, refuse_all
from engine.grid.columns import Columns
from engine.grid.network import Branches, Buses, Generators, Links, Network

Row = dict[str, Any]  # by the names of a network's columns; what is left out takes its default
_Table = TypeVar("_Table", bound=Columns)


class Draft:
    """The rows so far, and the errors and remarks on them."""

    def __init__(self) -> None:
        self.buses: list[Row] = []
        self.branches: list[Row] = []
        self.generators: list[Row] = []
        self.links: list[Row] = []
        self.base_mva = 100.0
        self.notes: list[str] = []
        self.faults: list[str] = []
        self._remarks: dict[str, list[str]] = defaultdict(list)

    def add_to_bus(self, bus: int, **amounts: float) -> None:
        """Add load or shunts to what the bus in this row already has."""
        for column, amount in amounts.items():
            self.buses[bus][column] = self.buses[bus].get(column, 0.0) + amount

    def remark(self, text: str, component: str) -> None:
        """Note something about a component. Equal remarks become one note that lists them."""
        self._remarks[text].append(component)

    def remarks(self) -> list[str]:
        """One note per remark, which is a warning if the remark is."""
        notes = []
        for text, components in self._remarks.items():
            note = f"{text}: {listing(list(dict.fromkeys(components)))}."
            notes.append(InputWarning(note) if isinstance(text, InputWarning) else note)
        return notes

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an input error for the end, so that all are reported at once."""
        try:
            yield
        except InputError as error:
            self.faults.append(str(error))

    def network(self, name: str) -> Network:
        """The network, or one error with all the faults."""
        refuse_all(self.faults)
        return Network(
            name=name,
            base_mva=self.base_mva,
            buses=as_table(Buses, self.buses),
            branches=as_table(Branches, self.branches),
            generators=as_table(Generators, self.generators),
            links=as_table(Links, self.links),
            notes=(*self.notes, *self.remarks()),
        )


def as_table(kind: type[_Table], rows: list[Row]) -> _Table:
    """Rows as columns. What a row lacks takes the column's default."""
    return kind(
        **{
            field.name: [row.get(field.name, field.metadata["fill"]) for row in rows]
            for field in dataclasses.fields(kind)
        }
    )
