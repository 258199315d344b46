"""A pandapower file as plain tables, in today's column names and units.

pandapower's own `from_json` imports whatever module a file names. Here the file is only data.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError, excerpt
from engine.formats.saved.documents import parse_json

_RENAMED = (("vscr_", "vkr_"), ("vsc_", "vk_"), ("tp_st_", "tap_step_"), ("tp_mid", "tap_neutral"),
            ("tp_", "tap_"))  # fmt: skip
_KILO = {"_kw": "_mw", "_kvar": "_mvar", "_kva": "_mva"}
_FLAGS = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True)
class Table:
    name: str
    index: Sequence[Any] = ()
    columns: Mapping[str, Sequence[Any]] | None = None

    def __len__(self) -> int:
        return len(self.index)

    def values(self, column: str) -> Sequence[Any]:
        if column == "index":
            return self.index
        return (self.columns or {}).get(column, [None] * len(self))

    def number(self, column: str, default: float | Floats | None = None) -> Floats:
        """A column of numbers. Without a default, a gap is an error."""
        numbers = np.full(len(self), np.nan)
        for row, value in enumerate(self.values(column)):
            try:
                if value is not None and value != "":
                    numbers[row] = _FLAGS.get(str(value).lower(), value)
            except (TypeError, ValueError, OverflowError):
                raise self.fault(row, f"{column} is {excerpt(value)}, not a number") from None
        gaps = np.isnan(numbers)
        if default is None and gaps.any():
            raise self.fault(int(gaps.argmax()), f"{column} is missing")
        return numbers if default is None else np.where(gaps, default, numbers)

    def flag(self, column: str, default: bool) -> Bools:
        return np.asarray(self.number(column, float(default)) != 0)

    def text(self, column: str) -> Any:
        return np.array(["" if v is None else str(v) for v in self.values(column)], dtype=object)

    def label(self, column: str) -> Any:
        """Names and ids as text. A workbook holds the name 7 as 7.0, and a gap may be NaN."""
        values = self.values(column)
        texts = [f"{v:.15g}".replace("nan", "") if isinstance(v, float) else v for v in values]
        return np.array(["" if v is None else str(v).strip() for v in texts], dtype=object)

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.name} {self.index[row]}: {message}")


@dataclass(frozen=True)
class Net:
    tables: Mapping[str, Table]
    base_mva: float
    frequency_hz: float

    def __getitem__(self, name: str) -> Table:
        return self.tables.get(name, Table(name))


def tables_from_json(document: Any) -> Net:
    content = document.get("_object", document)
    if isinstance(content, str):
        content = parse_json(content)
    if not isinstance(content, dict) or "bus" not in content:
        raise InputError("this JSON is not a pandapower network: it has no bus table")
    tables = {
        name: _frame(name, entry)
        for name, entry in content.items()
        if isinstance(entry, dict)
        and str(entry.get("_class")).endswith("DataFrame")
        and not name.startswith(("res_", "_"))
    }
    return modernised(tables, content)


def _frame(name: str, entry: dict[str, Any]) -> Table:
    frame: Any = entry.get("_object")
    frame = parse_json(frame) if isinstance(frame, str) else frame
    try:
        if entry.get("_class") == "GeoDataFrame":
            features = frame["features"]
            keys = features[0]["properties"] if features else ()
            columns = {key: [feature["properties"][key] for feature in features] for key in keys}
            columns["geo"] = [feature["geometry"] for feature in features]
            return Table(name, [feature["id"] for feature in features], columns)
        if entry.get("orient") == "columns":
            index = list(next(iter(frame.values()), {}))
            return Table(name, index, {key: [col[i] for i in index] for key, col in frame.items()})
        rows, index = frame["data"], list(frame["index"])
        if len(rows) != len(index):
            raise ValueError("not one row per index")
        headings = enumerate(frame["columns"])
        return Table(name, index, {str(key): [row[i] for row in rows] for i, key in headings})
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"the {name} table is damaged") from error


def modernised(tables: Mapping[str, Table], parameters: Mapping[str, Any]) -> Net:
    """Before version 2, powers were in kW, and generation was negative."""
    given = {k: [v.get("_object") if isinstance(v, dict) else v] for k, v in parameters.items()}
    net = Table("parameter", ["table"], given)
    base_mva = net.number("sn_mva", net.number("sn_kva", 1000.0) / 1000)[0]
    return Net(
        {name: _modernised(table) for name, table in tables.items()},
        base_mva=float(base_mva),
        frequency_hz=float(net.number("f_hz", 50.0)[0]),
    )


def _modernised(table: Table) -> Table:
    columns: dict[str, Sequence[Any]] = {}
    for name, values in (table.columns or {}).items():
        unit = name[name.rfind("_") :]
        if unit in _KILO and name != "pfe_kw":
            numbers = table.number(name, np.nan) / 1000
            name = name.removesuffix(unit) + _KILO[unit]
            if table.name in ("gen", "sgen", "ext_grid") and unit != "_kva":
                numbers = -numbers
                name = {"min": "max", "max": "min"}.get(name[:3], name[:3]) + name[3:]
            columns.setdefault(name, numbers.tolist())
            continue
        old, new = next((pair for pair in _RENAMED if name.startswith(pair[0])), ("", ""))
        columns[new + name.removeprefix(old)] = values
    return Table(table.name, table.index, columns)


def tables_from_workbook(sheets: Mapping[str, list[list[Any]]]) -> Net:
    """Each sheet has its index in the first column."""
    tables = {
        name: Table(
            name,
            [row[0] for row in rows[1:]],
            {str(key): [row[at] for row in rows[1:]] for at, key in enumerate(rows[0]) if at},
        )
        for name, rows in sheets.items()
        if rows and rows[0] and not name.startswith("res_")
    }
    given = tables.pop("parameters", Table("parameters"))
    if "parameter" in (given.columns or {}):  # old files list them downward
        return modernised(
            tables, dict(zip(map(str, given.index), given.values("parameter"), strict=True))
        )
    return modernised(
        tables, {key: values[0] for key, values in (given.columns or {}).items() if len(values)}
    )
