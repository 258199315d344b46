"""The CSV files that PyPSA's `export_to_csv_folder` writes.

PyPSA leaves out a column whose values are all its default. Values that change with time are in a
file of their own, such as `loads-p_set.csv`, with a row per snapshot and a column per component.
"""

import io
import warnings
from collections.abc import Iterable
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats
from engine.errors import InputError, excerpt, listing
from engine.formats.archives import Member
from engine.formats.text import decode


class Folder:
    """The files of one network. It remembers which files and columns were read."""

    def __init__(self, members: Iterable[Member], notes: list[str]) -> None:
        self.notes = notes
        self.snapshot = 0  # the row of the time series that is read
        self.year: float | None = None  # the investment period that is read, if there are any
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

    def active(self) -> Bools:
        """Which components are switched on, and exist in the folder's investment period."""
        active, year = self.flags("active", True), self._folder.year
        if year is None:
            return active
        built = self.numbers("build_year", 0)
        return active & (built <= year) & (year < built + self.numbers("lifetime", np.inf))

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
    text = decode(data, notes)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(
                io.StringIO(text), sep=separator, dtype=str, na_filter=False, index_col=False
            ).fillna("")
    except (ValueError, pd.errors.ParserWarning) as error:
        raise InputError(f"{name}.csv is not as PyPSA writes it: {str(error).strip()}") from error


def _as_numbers(cells: np.ndarray, place: str) -> Floats:
    try:
        return np.where(cells == "", "nan", cells).astype(float)
    except ValueError as error:
        raise InputError(
            f"{place}: {str(error).rpartition('float: ')[2]} is not a number"
        ) from error
