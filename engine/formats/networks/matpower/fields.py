"""What a MATPOWER case holds beside its standard columns: names, places, lengths and kinds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputWarning
from engine.formats.networks.matpower.matlab import HEADINGS

# Per table, the columns that a case can add as fields of their own, such as `mpc.bus_latitude`.
EXTRA_COLUMNS = {
    "bus": (
        "name", "area_name", "zone_name", "substation", "substation_name", "latitude", "longitude",
        "switched_min_mvar", "switched_max_mvar", "junction", "customers", "residential_share",
    ),
    "gen": ("name", "unit", "fuel", "storage_hours"),
    "branch": ("name", "circuit", "length_km", "transformer", "cable", "switch"),
    "dcline": ("name",),
}  # fmt: skip
_TEXTS = ("name", "circuit", "unit", "fuel")
_OTHER_WORDS = {"latitude": ("lat",), "longitude": ("lon", "long", "lng")}
_BUS_HEADINGS = ("bus_i", "bus", "bus_id", "id")


def field_name(table: str, column: str) -> str:
    """The field of the case that holds an extra column."""
    return "genfuel" if column == "fuel" else f"{table}_{column}"


class Fields:
    """A case's fields, which remembers those that were read."""

    def __init__(self, values: Mapping[str, Any], notes: list[str]) -> None:
        self.values, self.notes = values, notes
        self.read: set[str] = set()

    def get(self, name: str) -> Any:
        """A field, or None."""
        self.read.add(name)
        return self.values.get(name)

    def unread(self) -> list[str]:
        """The fields that nothing has asked for."""
        return sorted(k for k in self.values.keys() - self.read if not k.endswith(HEADINGS))

    def extra_columns(self, table: str, rows: int) -> dict[str, Any]:
        """Those of `EXTRA_COLUMNS` that the case has for this table."""
        found: dict[str, Any] = {}
        for column in EXTRA_COLUMNS[table]:
            if column.endswith(_TEXTS):
                found[column] = self._texts(field_name(table, column), rows)
            else:
                found[column] = self._numbers(table, column, rows)
        if table == "gen" and found["fuel"] is None:
            found["fuel"] = self._texts("gentype", rows)
        return {column: values for column, values in found.items() if values is not None}

    def _texts(self, name: str, rows: int) -> list[str] | None:
        if name not in self.values or not rows:
            return None
        texts = self.get(name)
        if not isinstance(texts, list) or not texts or len(texts) % rows:
            self.notes.append(f"Left out: {name}, which is not a list of {rows:,} texts.")
            return None
        if len(texts) > rows:
            self.notes.append(f"Left out: all but the first column of {name}.")
        return [text.strip() for text in texts[:: len(texts) // rows]]

    def _numbers(self, table: str, column: str, rows: int) -> Floats | None:
        words = (column, *_OTHER_WORDS.get(column, ()))
        for name in (field_name(table, word) for word in words):
            if name in self.values:
                numbers = self.get(name)
                if isinstance(numbers, np.ndarray) and numbers.size == rows:
                    return numbers.ravel()
                self.notes.append(InputWarning(f"Left out: {name}, which is not {rows:,} numbers."))
        for name, matrix in self.values.items():
            if name.startswith(table) and isinstance(matrix, np.ndarray) and matrix.ndim == 2:
                headings = self.values.get(name + HEADINGS, [])
                at = [k for k, heading in enumerate(headings) if heading in words]
                if at and len(headings) == matrix.shape[1]:
                    return self._headed_column(table, name, at[0], rows)
        return None

    def _headed_column(self, table: str, name: str, at: int, rows: int) -> Floats | None:
        """A column that the comment above its matrix names. Places may go by bus number."""
        matrix, headings = self.values[name], self.values[name + HEADINGS]
        if (
            table == "bus"
            and headings[0] in _BUS_HEADINGS
            and headings[at][:2] in ("la", "lo", "ln")
        ):
            by_bus = dict(self.get(name)[:, [0, at]].tolist())
            return np.array([by_bus.get(bus, np.nan) for bus in self.values["bus"][:, 0].tolist()])
        return np.asarray(self.get(name)[:, at]) if len(matrix) == rows else None
