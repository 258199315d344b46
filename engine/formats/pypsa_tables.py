"""The CSV files that PyPSA's `export_to_csv_folder` writes, and its standard types.

PyPSA leaves out a column whose values are all its default. Values that change with time are in a
file of their own, such as `loads-p_set.csv`, with a row per snapshot and a column per component.
"""

import io
import warnings
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats
from engine.errors import InputError, excerpt, listing
from engine.formats.archives import Member
from engine.formats.text import decode

LINE_FIELDS = ("r_per_length", "x_per_length", "c_per_length", "f_nom", "cable")
TRANSFORMER_FIELDS = ("s_nom", "vsc", "vscr", "phase_shift", "tap_side", "tap_neutral", "tap_step")
StandardTypes = Mapping[str, tuple[float, ...]]

# PyPSA's standard types (MIT licence). Its other line types are pandapower's.
# Ω/km, Ω/km, nF/km and Hz; the bundles are from Oeding and Oswald, Elektrische Kraftwerke und Netze.
LINE_TYPES: StandardTypes = {
    "Al/St 240/40 2-bundle 220.0": (0.06, 0.301, 12.5, 50, False),
    "Al/St 240/40 3-bundle 300.0": (0.04, 0.265, 13.2, 50, False),
    "Al/St 240/40 4-bundle 380.0": (0.03, 0.246, 13.8, 50, False),
    "Al/St 490/64 4-bundle 380.0": (0.015, 0.16, 16.5, 50, False),
    "Al/St 560/50 4-bundle 750.0": (0.013, 0.276, 13.13, 50, False),
    "HTLS 4-bundle 380.0": (0.02, 0.26, 13.9, 50, False),
    "HVDC XLPE 1000": (0.0022, 1e-6, 10_000, 0, True),
    "HVDC Oil filled 1400": (0.00264, 1e-6, 10_000, 0, True),
}
TRANSFORMER_TYPES: StandardTypes = {
    "0.25 MVA 10/0.4 kV": (0.25, 4, 1.2, 150, 0, 0, 2.5),
    "0.25 MVA 20/0.4 kV": (0.25, 6, 1.44, 150, 0, 0, 2.5),
    "0.4 MVA 10/0.4 kV": (0.4, 4, 1.325, 150, 0, 0, 2.5),
    "0.4 MVA 20/0.4 kV": (0.4, 6, 1.425, 150, 0, 0, 2.5),
    "0.63 MVA 10/0.4 kV": (0.63, 4, 1.0794, 150, 0, 0, 2.5),
    "0.63 MVA 20/0.4 kV": (0.63, 6, 1.206, 150, 0, 0, 2.5),
    "25 MVA 110/10 kV": (25, 10.04, 0.276, 150, 0, 0, 1.5),
    "25 MVA 110/20 kV": (25, 11.2, 0.282, 150, 0, 0, 1.5),
    "40 MVA 110/10 kV": (40, 10.04, 0.295, 150, 0, 0, 1.5),
    "40 MVA 110/20 kV": (40, 11.2, 0.302, 150, 0, 0, 1.5),
    "63 MVA 110/10 kV": (63, 10.04, 0.31, 150, 0, 0, 1.5),
    "63 MVA 110/20 kV": (63, 11.2, 0.322, 150, 0, 0, 1.5),
    "100 MVA 220/110 kV": (100, 12, 0.26, 0, 0, 0, 1.5),
    "160 MVA 380/110 kV": (160, 12.2, 0.25, 0, 0, 0, 1.5),
}


def pandapower_line_types() -> StandardTypes:
    """The line types that PyPSA shares with pandapower."""
    from pandapower.std_types import basic_line_std_types

    return {
        name: (t["r_ohm_per_km"], t["x_ohm_per_km"], t["c_nf_per_km"], 50, t["type"] == "cs")
        for name, t in basic_line_std_types().items()
    }


class Folder:
    """The files of one network. It remembers which files and columns were read."""

    def __init__(self, members: Iterable[Member], notes: list[str]) -> None:
        self.notes = notes
        self.snapshot = 0  # the row of the time series that is read
        self._files: dict[str, bytes] = {}
        self._frames: dict[str, pd.DataFrame] = {}
        self._tables: dict[str, Components] = {}
        for data, path in members:
            name = PurePosixPath(path).name.lower()
            if name in self._files:
                raise InputError(f"there are two files named {name}; zip one network's folder")
            self._files[name] = data

    def frame(self, name: str) -> pd.DataFrame:
        """A file's cells as text; none if there is no such file."""
        if name not in self._frames:
            data = self._files.get(f"{name}.csv", b"")
            self._frames[name] = _parsed(data, name, self.notes) if data.strip() else pd.DataFrame()
        return self._frames[name]

    def table(self, name: str) -> "Components":
        """The components of one kind."""
        if name not in self._tables:
            self._tables[name] = Components(name, self)
        return self._tables[name]

    def unread_files(self) -> list[str]:
        """The files that nothing has asked for."""
        return sorted(set(self._files) - {f"{name}.csv" for name in self._frames})

    def unread_columns(self) -> list[str]:
        """Per table, the columns with content that nothing has asked for."""
        unread = {name: table.unread() for name, table in self._tables.items()}
        return [f"{name} ({', '.join(columns)})" for name, columns in unread.items() if columns]


class Components:
    """One kind of component: a row for each, named in the first column."""

    def __init__(self, title: str, folder: Folder) -> None:
        self.title, self._folder, self._frame = title, folder, folder.frame(title)
        key = "name" if "name" in self._frame else next(iter(self._frame), "name")
        self._read: set[str] = set()
        self.names = self.texts(key)
        if twice := sorted(set(self.names[pd.Index(self.names).duplicated()])):
            raise InputError(f"{title}.csv: there is more than one {listing(twice)}")

    def __len__(self) -> int:
        return len(self._frame)

    def texts(self, column: str) -> np.ndarray:
        """Empty where the column is missing."""
        self._read.add(column)
        cells = self._frame[column] if column in self._frame else [""] * len(self)
        return np.array([cell.strip() for cell in cells], dtype=object)

    def numbers(self, column: str, default: float) -> Floats:
        """The values that do not change with time."""
        values = _as_numbers(self.texts(column), f"{self.title}.csv, column {column}")
        return np.where(np.isnan(values), default, values)

    def flags(self, column: str, default: bool) -> Bools:
        """True or False, as PyPSA writes them."""
        meaning = {"true": True, "1": True, "1.0": True, "": default}
        meaning |= dict.fromkeys(("false", "0", "0.0"), False)
        words = [text.lower() for text in self.texts(column)]
        if odd := [word for word in words if word not in meaning]:
            raise InputError(f"{self.title}.csv: {column} is {excerpt(odd[0])}, not True or False")
        return np.array([meaning[word] for word in words], dtype=bool)

    def series(self, column: str) -> tuple[Bools, Floats]:
        """Which components have a time series, and its values, shape (snapshots, those)."""
        name = f"{self.title}-{column}"
        frame = self._folder.frame(name).iloc[:, 1:]
        varies = pd.Index(self.names).isin(frame.columns)
        if strangers := [c for c in frame.columns.difference(self.names) if c != "timestep"]:
            raise InputError(f"{name}.csv: {self.title}.csv has no {listing(strangers)}")
        cells = frame[list(self.names[varies])].to_numpy()
        return varies, _as_numbers(cells, f"{name}.csv")

    def at_snapshot(self, column: str, default: float) -> Floats:
        """The values at the folder's snapshot, whether they change with time or not."""
        values, (varies, series) = self.numbers(column, default), self.series(column)
        if varies.any():
            row = self._folder.snapshot
            if row >= len(series) or np.isnan(series[row]).any() and not np.isnan(default):
                raise InputError(f"{self.title}-{column}.csv lacks values for snapshot {row + 1}")
            values[varies] = series[row]
        return values

    def unread(self) -> list[str]:
        """The columns with content that nothing has asked for."""
        frame = self._frame
        return [name for name in frame if name not in self._read and (frame[name] != "").any()]


def _parsed(data: bytes, name: str, notes: list[str]) -> pd.DataFrame:
    text = io.StringIO(decode(data, notes))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(text, dtype=str, na_filter=False, index_col=False).fillna("")
    except (ValueError, pd.errors.ParserWarning) as error:
        raise InputError(f"{name}.csv is not as PyPSA writes it: {str(error).strip()}") from error


def _as_numbers(cells: np.ndarray, place: str) -> Floats:
    try:
        return np.where(cells == "", "nan", cells).astype(float)
    except ValueError as error:
        raise InputError(
            f"{place}: {str(error).rpartition('float: ')[2]} is not a number"
        ) from error
