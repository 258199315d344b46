"""A PyPSA network from its CSV folder, at the snapshot with the most load."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, InputWarning, counted, listing
from engine.formats.archives import Member
from engine.formats.networks.batteries import with_batteries_named
from engine.formats.networks.bus_numbers import as_number, numbered
from engine.formats.networks.pypsa.branches import BASE_MVA, lines, nominal, transformers
from engine.formats.networks.pypsa.tables import Components, Folder
from engine.grid.branch_kinds import with_kinds
from engine.grid.network import Buses, Generators, Links, Network

_ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
_SHEDDING = re.compile(r"load|(load[ _-]?)?shed(ding)?|voll|unserved.*", re.IGNORECASE)
_NAMED_SHEDDING = re.compile(
    r"(?i)(?<![a-z])((load[ _-]?)?shedding|load[ _-]?shed|voll|unserved|lost[ _-]load)(?![a-z])"
)
_COST_OF_LOST_LOAD = 1000.0  # per MWh; assumed to be above any fuel's cost in euros or dollars


def is_pypsa(members: Sequence[Member]) -> bool:
    """Whether these files have PyPSA's names and headings."""
    start = {PurePosixPath(name).name.lower(): data[:2000] for data, name in members}
    joined = (start.get(f"{kind}.csv", b"") for kind in ("lines", "transformers", "links"))
    has_ends = any(re.search(rb'[,;\t] ?"?bus0', top) for top in joined)
    return "buses.csv" in start and "branches.csv" not in start and has_ends


def read_pypsa(members: Sequence[Member], name: str) -> Network:
    """The electric part of the network. Impedances become per unit on 100 MVA."""
    with np.errstate(all="ignore"):  # the checks name whatever is not a number afterwards
        return _Reader(Folder(members, [])).network(name)


class _Reader:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.notes = folder, folder.notes
        table = folder.table("buses")
        wired = {
            bus
            for kind in ("lines", "transformers")
            for end in ("bus0", "bus1")
            for bus in folder.table(kind).texts(end)
        }
        carriers = zip(table.names, table.texts("carrier"), strict=True)
        self.electric = np.array([b in wired or c.lower() in _ELECTRIC for b, c in carriers], bool)
        rows = np.where(self.electric, np.cumsum(self.electric) - 1, -1)
        self.row_of = dict(zip(table.names, rows.tolist(), strict=True))

    def network(self, name: str) -> Network:
        folder = self.folder
        self._choose_snapshot()
        self._choose_period()
        buses = self._buses()
        on_dc = folder.table("buses").texts("carrier")[self.electric] == "DC"
        branches = lines(folder, *self._ends("lines"), buses.kv, on_dc).extended(
            transformers(folder, *self._ends("transformers"))
        )
        branches = with_kinds(branches, buses, BASE_MVA, self.notes, may_be_transformer=False)
        links, converters = self._links()
        generators = self._generators().extended(self._storage()).extended(converters)
        if not self.electric.all():
            carriers = sorted(set(folder.table("buses").texts("carrier")[~self.electric]))
            self.notes.append(
                InputWarning(
                    f"Left out, with what they draw from the grid: "
                    f"{counted(int((~self.electric).sum()), 'bus', 'buses')} of {listing(carriers)}."
                )
            )
        if files := folder.unread_files():
            self.notes.append(f"These files were left out: {listing(files, 40)}.")
        if columns := folder.unread_columns():
            self.notes.append(f"These columns were left out: {'; '.join(columns)}.")
        return Network(
            name=name,
            buses=buses,
            branches=branches,
            generators=with_batteries_named(generators),
            links=links,
            notes=tuple(self.notes),
        )

    def _rows(self, table: Components, column: str = "bus") -> Ints:
        """The row of each component's bus; -1 if that bus is not electric."""
        pairs = list(zip(table.names, table.texts(column), strict=True))
        if lost := [f"{name} ({bus or 'blank'})" for name, bus in pairs if bus not in self.row_of]:
            raise InputError(f"{table.title}.csv: buses.csv lacks the {column} of {listing(lost)}")
        return np.array([self.row_of[bus] for _, bus in pairs], dtype=np.int64)

    def _ends(self, kind: str) -> tuple[Ints, Ints]:
        table = self.folder.table(kind)
        return self._rows(table, "bus0"), self._rows(table, "bus1")

    def _share(self, table: Components, sign: float) -> Floats:
        """1 for a component that works with its kind's usual sign, 0 for one that is left out."""
        counts = table.active() & (self._rows(table) >= 0)
        return counts * table.numbers("sign", sign) * sign

    def _per_bus(self, table: Components, values: Floats) -> Floats:
        return np.bincount(self._rows(table) + 1, values, self.electric.sum() + 1)[1:].astype(float)

    def _choose_snapshot(self) -> None:
        loads = self.folder.table("loads")
        varies, series = loads.series("p_set")
        snapshots = self.folder.frame("snapshots")
        if varies.any() and len(series):
            if np.isnan(series).any():
                raise InputError("loads-p_set.csv has empty cells")
            self.folder.snapshot = int((series @ self._share(loads, -1)[varies]).argmax())
        if (count := max(len(series), len(snapshots))) > 1:
            row = self.folder.snapshot
            times = next(
                (snapshots[c] for c in ("snapshot", "timestep", "name") if c in snapshots), ()
            )
            when = times[row] if row < len(times) else f"number {row + 1}"
            self.notes.append(
                f"Of {count:,} snapshots, the one with the most load is read: {when}."
            )

    def _choose_period(self) -> None:
        """With investment periods, components count only from `build_year`, for their `lifetime`."""
        folder = self.folder
        periods, snapshots = folder.table("investment_periods"), folder.frame("snapshots")
        years = [name for name in periods.names if name.isdecimal()]
        if years and "period" in snapshots and folder.snapshot < len(snapshots):
            years = [year for year in years if year == snapshots["period"][folder.snapshot]]
        if years:
            folder.year = float(years[0])
            self.notes.append(
                InputWarning(
                    f"The investment period {years[0]} is read. What is not yet built by then, or "
                    "is past its lifetime, is out of service."
                )
            )

    def _buses(self) -> Buses:
        table, loads = self.folder.table("buses"), self.folder.table("loads")
        shunts = self.folder.table("shunt_impedances")
        names, kv = table.names[self.electric], table.numbers("v_nom", 1)[self.electric]
        numbers = numbered(list(names))
        if renumbered := sum(as_number(name) != numbers[name] for name in names):
            self.notes.append(
                f"Numbered in the file's order: {counted(renumbered, 'bus', 'buses')} named by text."
            )
        countries = table.texts("country")[self.electric]
        areas = numbered(list(countries))
        drawn, shunted = self._share(loads, -1), self._share(shunts, -1)
        low, high = (table.numbers(f"v_mag_pu_{end}", 0)[self.electric] for end in ("min", "max"))
        return Buses(
            id=np.array([numbers[name] for name in names]),
            slack=table.texts("control")[self.electric] == "Slack",
            name=names,
            substation_name=table.texts("osm_name")[self.electric],
            area=np.array([areas[country] for country in countries]),
            area_name=countries,
            kv=np.where(table.texts("v_nom")[self.electric] == "", 0, kv),
            load_mw=self._per_bus(loads, loads.at_snapshot("p_set", 0) * drawn),
            load_mvar=self._per_bus(loads, loads.at_snapshot("q_set", 0) * drawn),
            shunt_mw=self._per_bus(shunts, shunts.numbers("g", 0) * shunted) * kv**2,
            shunt_mvar=self._per_bus(shunts, shunts.numbers("b", 0) * shunted) * kv**2,
            min_voltage_pu=np.where(low > 0, low, 0.9),
            max_voltage_pu=np.where((high > 0) & np.isfinite(high), high, 1.1),
            **self._places(table),
        )

    def _places(self, table: Components) -> dict[str, np.ndarray]:
        x, y = (table.numbers(axis, 0)[self.electric] for axis in "xy")
        unset = (x == 0) & (y == 0)
        if unset.all():
            return {}
        if np.abs(x).max() > 360 or np.abs(y).max() > 90:
            self.notes.append("The buses' x and y are not degrees, and serve only for the drawing.")
            return {"x": x, "y": -y}
        if unset.any():
            names = table.names[self.electric][unset].tolist()
            self.notes.append(
                InputWarning(f"At 0, 0, and so without coordinates: bus {listing(names)}.")
            )
        return {"longitude": np.where(unset, np.nan, x), "latitude": np.where(unset, np.nan, y)}

    def _units(self, table: Components, kept: Bools, rows: Ints, **more: np.ndarray) -> Generators:
        columns = {
            "bus": rows,
            "name": table.names,
            "fuel": table.texts("carrier"),
            "in_service": table.active(),
            **more,
        }
        return Generators(**{name: values[kept] for name, values in columns.items()})

    def _generators(self) -> Generators:
        table = self.folder.table("generators")
        rows, sign = self._rows(table), table.numbers("sign", 1)
        size_mw = nominal(table, "p_nom", self.notes) * sign
        varies, _ = table.series("p_max_pu")
        available_mw = size_mw * table.at_snapshot("p_max_pu", 1).clip(min=0)
        stand_in = np.array([bool(_SHEDDING.fullmatch(c)) for c in table.texts("carrier")], bool)
        stand_in |= np.array([bool(_NAMED_SHEDDING.search(name)) for name in table.names], bool)
        stand_in |= sign < 0
        costly = ~stand_in & (table.numbers("marginal_cost", 0) >= _COST_OF_LOST_LOAD)
        if (costly := costly & (table.texts("carrier") == "")).any():
            self.notes.append(
                InputWarning(
                    "Counted as real, though their cost suggests that they stand for shed load: "
                    f"generators {listing(table.names[costly].tolist())}."
                )
            )
        if stand_in.any():
            self.notes.append(
                InputWarning(
                    "Left out, as they stand for shed load or draw power: generators "
                    f"{listing(table.names[stand_in].tolist())}."
                )
            )
        kept = (rows >= 0) & ~stand_in
        if (weather := varies & kept).any():
            self.notes.append(
                InputWarning(
                    f"Generators whose availability varies count in full, with "
                    f"{size_mw[weather].sum():,.0f} MW. At this snapshot "
                    f"{available_mw[weather].sum():,.0f} MW of that is available."
                )
            )
        scheduled_mw = table.at_snapshot("p", np.nan)
        for fallback in (
            table.at_snapshot("p_set", np.nan),
            np.where(varies, available_mw, np.nan),
        ):
            scheduled_mw = np.where(np.isnan(scheduled_mw), fallback, scheduled_mw)
        set_points = self.folder.table("buses").at_snapshot("v_mag_pu_set", np.nan)[self.electric]
        return self._units(
            table,
            kept,
            rows,
            capacity_mw=np.where(varies, size_mw, available_mw),
            scheduled_mw=scheduled_mw,
            voltage_pu=np.append(set_points, np.nan)[rows],
        )

    def _storage(self) -> Generators:
        """One that a river fills is a hydro plant, and does not run empty."""
        table = self.folder.table("storage_units")
        rows, size_mw = self._rows(table), nominal(table, "p_nom", self.notes)
        most_mw = size_mw * table.at_snapshot("p_max_pu", 1).clip(min=0)
        given_mwh = (
            size_mw * table.numbers("max_hours", 1) * table.at_snapshot("efficiency_dispatch", 1)
        )
        is_fed = table.series("inflow")[0] | (table.numbers("inflow", 0) > 0)
        if count := int((is_fed & (rows >= 0)).sum()):
            self.notes.append(
                f"Counted as plants that do not run empty: {counted(count, 'storage unit')} with an inflow."
            )
        hours = np.where(is_fed | (most_mw == 0), np.nan, given_mwh / most_mw)
        return self._units(table, rows >= 0, rows, capacity_mw=most_mw, storage_hours=hours)

    def _stored_mwh(self) -> dict[str, float]:
        """By bus of another carrier that the grid charges, what its stores can hold."""
        stores, links = self.folder.table("stores"), self.folder.table("links")
        start, end = self._ends("links")
        charged = set(links.texts("bus1")[(start >= 0) & (end < 0)])
        usable = stores.at_snapshot("e_max_pu", 1) - stores.at_snapshot("e_min_pu", 0)
        usable_mwh = nominal(stores, "e_nom", self.notes) * usable * stores.active()
        at = stores.texts("bus")
        if left_out := sum(bus not in charged for bus in at):
            self.notes.append(
                InputWarning(
                    f"Left out, as no link from the grid charges them: {counted(left_out, 'store')}."
                )
            )
        return {bus: float(usable_mwh[at == bus].sum()) for bus in charged & set(at)}

    def _links(self) -> tuple[Links, Generators]:
        """Links within the grid, and as generators those that feed it from another carrier."""
        table, (start, end) = self.folder.table("links"), self._ends("links")
        size_mw, efficiency = (
            nominal(table, "p_nom", self.notes),
            table.at_snapshot("efficiency", 1),
        )
        most_mw = size_mw * table.at_snapshot("p_max_pu", 1)
        within, feeds = (start >= 0) & (end >= 0), (start < 0) & (end >= 0)
        # The links that discharge one store share its energy by their size.
        stored_mwh, source = self._stored_mwh(), table.texts("bus0")
        hours = np.full(len(table), np.nan)
        for bus, mwh in stored_mwh.items():
            if (drawn_mw := most_mw[own := feeds & (source == bus)].sum()) > 0 and mwh < np.inf:
                hours[own] = mwh / drawn_mw
        if (unlimited := feeds & np.isnan(hours)).any():
            self.notes.append(
                InputWarning(
                    "Counted as generators with unlimited fuel, as they feed the grid from another "
                    f"carrier: links {listing(table.names[unlimited].tolist())}."
                )
            )
        links = Links(
            from_bus=start[within],
            to_bus=end[within],
            name=table.names[within],
            in_service=table.active()[within],
            min_mw=(size_mw * table.at_snapshot("p_min_pu", 0))[within],
            max_mw=most_mw[within],
            scheduled_mw=table.at_snapshot("p_set", np.nan)[within],
        )
        capacity_mw = (most_mw * efficiency).clip(min=0)
        return links, self._units(table, feeds, end, capacity_mw=capacity_mw, storage_hours=hours)
