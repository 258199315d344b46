"""A PSS/E case while it is being read: its components so far, its notes and its errors."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any, TypeVar

from engine.errors import Doubt, InputError, listing
from engine.formats.psse.records import Record, number_in
from engine.grid.columns import Columns

Row = dict[str, Any]  # a component, by the columns of the network's table
Table = TypeVar("Table", bound=Columns)


class Case:
    """What the readers of each kind of equipment add to."""

    def __init__(self, base_mva: float) -> None:
        self.base_mva = base_mva
        self.buses: list[Row] = []
        self.branches: list[Row] = []
        self.units: list[Row] = []
        self.links: list[Row] = []
        self.row_of: dict[int, int] = {}  # by the bus's number in the file
        self.load_buses: set[int] = set()  # the rows of those of type 1
        self.errors: list[str] = []
        self._last_id = 0
        self._remarks: dict[str, list[str]] = defaultdict(list)

    def read(
        self,
        records: Iterable[Record],
        reader: Callable[["Case", Record], None],
        status: str = "stat",
        *,
        needed: bool = True,
    ) -> None:
        """Read every record. A faulty one is an error, unless it is not `needed` or is switched
        off by its field `status`: then it is left out, and named."""
        for record in records:
            try:
                reader(self, record)
            except InputError as error:
                fault = f"{record.place} ({error})"
                if not needed:
                    self.doubt("Faulty names or places were left out", fault)
                elif number_in(record.text(status)) == 0:
                    self.doubt("Left out, being both faulty and out of service", fault)
                else:
                    self.errors.append(f"{record.place}: {error}")

    def bus(self, record: Record, field: str = "ibus") -> int:
        """The row of the bus that the field names. A minus sign only marks the metered end."""
        if (number := abs(record.whole(field))) not in self.row_of:
            raise InputError(f"there is no bus {number}")
        return self.row_of[number]

    def add_bus(self, bus: Row) -> int:
        """Add a bus, and return its row. One without an id is numbered after the last."""
        bus.setdefault("id", self._last_id + 1)
        self._last_id = max(self._last_id, bus["id"])
        self.buses.append(bus)
        return len(self.buses) - 1

    def add_at(self, row: int, **amounts: float) -> None:
        """Add to a bus's load, shunt or switched range."""
        for column, amount in amounts.items():
            self.buses[row][column] = self.buses[row].get(column, 0.0) + amount

    def at(self, *rows: int) -> str:
        """How a note names a place: `bus 7`, or `7-8`."""
        ids = "-".join(str(self.buses[row]["id"]) for row in rows)
        return f"bus {ids}" if len(rows) == 1 else ids

    def note(self, remark: str, item: str) -> None:
        """Say how an item was read. Items with the same remark are listed together."""
        self._remarks[remark].append(item)

    def doubt(self, remark: str, item: str) -> None:
        """As `note`, for what may change the results."""
        self.note(Doubt(remark), item)

    def notes(self) -> list[str]:
        """One sentence per remark."""
        return [
            type(remark)(f"{remark}: {listing(list(dict.fromkeys(items)))}.")
            for remark, items in self._remarks.items()
        ]


def as_table(kind: type[Table], rows: list[Row]) -> Table:
    """Rows as columns. What a row lacks takes the column's default."""
    return kind(
        **{
            column.name: [row.get(column.name, column.metadata["fill"]) for row in rows]
            for column in fields(kind)
        }
    )
