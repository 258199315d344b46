"""A PSS/E case while it is being read: its components so far, its notes and its errors."""

from collections.abc import Callable, Iterable

from engine.errors import InputError, InputWarning
from engine.formats.networks.draft import Draft, Row
from engine.formats.networks.psse.records import Record, number_in


class PsseDraft(Draft):
    """What the readers of each kind of equipment add to."""

    def __init__(self, base_mva: float) -> None:
        super().__init__()
        self.base_mva = base_mva
        self.row_of: dict[int, int] = {}  # by the bus's number in the file
        self.load_buses: set[int] = set()  # the rows of those of type 1
        self.solved_pu: dict[int, float | None] = {}  # by row, the voltage that the file stores
        self._last_id = 0

    def read(
        self,
        records: Iterable[Record],
        reader: Callable[["PsseDraft", Record], None],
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
                    self.warn("Faulty names or places were left out", fault)
                elif number_in(record.text(status)) == 0:
                    self.warn("Left out, being both faulty and out of service", fault)
                else:
                    self.faults.append(f"{record.place}: {error}")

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

    def at(self, *rows: int) -> str:
        """How a note names a place: `bus 7`, or `7-8`."""
        ids = "-".join(str(self.buses[row]["id"]) for row in rows)
        return f"bus {ids}" if len(rows) == 1 else ids

    def warn(self, remark: str, item: str) -> None:
        """As `remark`, for what may change the results."""
        self.remark(InputWarning(remark), item)
