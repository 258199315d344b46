"""Hourly profiles of load and PV, as typed or as system operators publish them."""

import re
from collections.abc import Iterable

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, InputWarning, counted, excerpt, listing, located
from engine.formats.reading import Reading
from engine.formats.tables.headings import split_unit, words_of
from engine.formats.tables.hourly import around, hourly, measurements, series_of, without_codes
from engine.formats.tables.publishers import LOAD_LAYOUTS, follow_layout
from engine.formats.tables.reader import Column, Sheet, key_of, read_sheet
from engine.formats.tables.time_columns import find_time, value_columns
from engine.formats.tables.times import ANY_TIME, TIME_COLUMNS
from engine.formats.tables.units import POWER, SHARE

_COLUMNS = {
    **TIME_COLUMNS,
    "load": Column(("load mw", "demand")),
    "pv": Column(
        ("solar", "pv share", "pv mw"),
        fallbacks=("solar mw", "pv kw", "pv pct", "pv pu", "pv output", "solar generation",
                   "embedded solar generation", "solaire"),
    ),
    "zone": Column(
        fallbacks=("load area", "load zone", "zone name", "name", "area", "region", "subregion",
                   "tac area name", "balancing authority", "ba code", "respondent"),
    ),
    "in_use": Column(fallbacks=("in use flag",)),  # which of ERCOT's forecasts counts
}  # fmt: skip
_LOAD_WORDS = {
    "load", "demand", "consumption", "totaldemand", "last", "carga", "demanda", "consommation",
}  # fmt: skip
_NOT_THE_LOAD = {
    "shed", "factor", "price", "lmp", "lbmp", "rrp", "cost", "usd", "eur", "gbp", "cumulative",
    "error", "id", "mvar", "kvar", "reactive", "area", "zone",
}  # fmt: skip
_LOAD_UNITS = {"mw", "mwh", "kw", "kwh", "gw"}
_FORECAST_WORDS = {"forecast", "forecasted", "ahead", "da", "predicted", "scheduled"}
_TOTAL = re.compile(r"(system|grand|ercot)?total|system|ercot|rto|pjmrto|nyiso|caiso(tac)?")
_HOUR_HEADING = re.compile(
    r"(?i)(?:h|he|hr|hour|hour ending)?[ _]?(\d\d?)(?:(?::00){0,2}|[h시時时])"
)
_MOST_HOURS = 90_000
_SPIKE = 3  # times the 95th percentile
_DIP = 0.1  # of the median
_NINES = (999, 999.9, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999)
_PART = "load of zone"  # with its number, the meaning of a column that is added to others
_NIGHT_DRAW = 0.02  # of its peak, which a solar plant may draw at night


def read_profile(
    data: bytes, file_name: str, reading: Reading | None = None
) -> tuple[list[tuple[float, float | None]], float, list[str]]:
    """Per hour, load in any unit and any PV as a share of its rating; the time on the clock at which
    the first hour starts, in hours since 1970; and notes."""
    with located(file_name):
        required = [ANY_TIME, ("load", f"{_PART} 1", f"{_PART} 2")]
        sheet = read_sheet(data, _COLUMNS, required, reading, guess=_guess, join=True)
        sheet.drop(~sheet.flags("in_use", True), "they are marked as not in use", is_warning=False)
        zones = _zones(sheet)
        names = ["load"] if "load" in sheet.found else [n for n in sheet.found if _PART in n]
        columns = {name: _loads(sheet, name) for name in names}
        if any(sheet.cells("pv")):
            columns["pv"] = measurements(sheet, "pv")
            columns["pv"] = _without_night_draw(sheet, columns["pv"])
        parts = hourly(sheet, columns, list(zones.values()), _MOST_HOURS)
        load = _total(sheet, names, zones, [part.values[: len(names)] for part in parts])
        if "pv" in columns:
            pv = _share(sheet, np.mean([part.values[-1] for part in parts], axis=0)).tolist()
        else:
            pv = [None] * len(load)
            sheet.notes.append("There is no pv column, so PV follows the bundled year's sun.")
        _check_sense(sheet, names, load)
        return list(zip(load.tolist(), pv, strict=True)), parts[0].first_hour, sheet.notes


def _guess(sheet: Sheet) -> None:
    """Of several columns of load, the system's measured one. Equals are left to the planner."""
    find_time(sheet)
    if _unfold_days(sheet):
        return
    if "load" in sheet.found and key_of(sheet.heading("load")) in ("load", "loadmw"):
        return
    sheet.found.pop("load", None)
    if follow_layout(sheet, LOAD_LAYOUTS):
        return
    ranks = {at: _rank(sheet.headings[at]) for at in value_columns(sheet)}
    best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    sheet.rivals["load"] = []
    if len(best) > 1 and _are_zones(sheet, ranks):
        for number, at in enumerate(ranks, 1):
            sheet.columns[f"{_PART} {number}"] = Column()
            sheet.found[f"{_PART} {number}"] = at
    elif best and (ranks[best[0]][0] < 3 or (len(ranks) == 1 and ranks[best[0]][0] == 3)):
        sheet.found["load"], sheet.rivals["load"] = best[0], best[1:]


def _are_zones(sheet: Sheet, ranks: dict[int, tuple[int, bool, bool, bool]]) -> bool:
    """Whether the columns are all bare names, without two units among them."""
    units = {unit for at in ranks for unit in words_of(sheet.headings[at]) & _LOAD_UNITS}
    remarks = any(split_unit(sheet.headings[at], POWER)[1] is None for at in ranks)
    bare = all(rank[0] in (2, 3) and not rank[1] for rank in ranks.values())
    return bare and len(units) < 2 and (bool(units) or not remarks)


def _loads(sheet: Sheet, column: str) -> Floats:
    """With NaN where a value is missing. Nines are a code if they stand out from the load around."""
    sheet.allow_thousands(column)
    load = measurements(sheet, column)
    nines = np.isin(load, _NINES)
    usual = around(load, nines)
    beyond = (load > np.nan_to_num(load[~nines]).max(initial=0)) & (load > 1.25 * usual)
    load = without_codes(sheet, column, load, nines & beyond)
    sheet.refuse_where(load < 0, "load cannot be negative")
    return load


def _total(sheet: Sheet, columns: list[str], zones: Iterable[str], values: list[Floats]) -> Floats:
    """The sum of the zones' loads, in rows or in columns, unless one is the sum of the others."""
    loads = np.concatenate(values)
    if len(loads) == 1:
        return loads[0]
    headings = [sheet.heading(column) if len(columns) > 1 else "" for column in columns]
    names = [f"{zone} {heading}".strip() for zone in zones for heading in headings]
    total, largest = loads.sum(axis=0), int(loads.sum(axis=1).argmax())
    if len(loads) > 2 and np.allclose(2 * loads[largest], total, rtol=0.001):
        sheet.notes.append(
            InputWarning(f"Only {names[largest]} was used: it is the sum of the others.")
        )
        return loads[largest]
    sheet.notes.append(InputWarning(f"The loads of {listing(names, 15)} were added up."))
    return total


def _unfold_days(sheet: Sheet) -> bool:
    """Turn a row per day, with a column for each of its hours, into a row per hour."""
    hours = {
        at: int(found[1])
        for at, heading in enumerate(sheet.headings)
        if (found := _HOUR_HEADING.fullmatch(heading))
    }
    numbers = list(hours.values())
    if numbers not in ([*range(24)], [*range(1, 25)], [*range(1, 26)]):
        return False
    dated = {name: at for name, at in sheet.found.items() if at not in hours}
    if dated.keys() & {"hour", "hour_ending"} or {"date", "time"} <= dated.keys():
        return False  # the columns are numbered zones or buses
    if "time" in dated:
        if any(re.search(r"[1-9]0?:", text) for text in sheet.cells("time")):
            return False
        dated["date"] = dated.pop("time")
    kept = [at for at in range(len(sheet.headings)) if at not in hours]
    sheet.rows = [
        (
            line,
            [
                *(cells[other] for other in kept),
                str(hour),
                cells[at],
                *cells[len(sheet.headings) :],
            ],
        )
        for line, cells in sheet.rows
        for at, hour in hours.items()
        if hour < 25 or cells[at] not in ("", "0")
    ]
    sheet.headings = [*(sheet.headings[at] for at in kept), "hour", "load"]
    sheet.found = {name: kept.index(at) for name, at in dated.items()}
    sheet.found |= {"hour": len(kept), "load": len(kept) + 1}
    sheet.rivals.clear()
    sheet.notes.append("Each row was read as a day, with a column of load for each of its hours.")
    return True


def _rank(heading: str) -> tuple[int, bool, bool, bool]:
    """Lower is likelier. It starts with 3 if it does not say what it is, and 4 if it is no load."""
    words, bare = words_of(heading), key_of(split_unit(heading, None)[0])
    other = words & _NOT_THE_LOAD and not words & {"actual", "total", "forecast"}
    if other or "shed" in words or re.search(r"[$€£]", heading):
        kind = 4
    elif words & _LOAD_WORDS:
        kind = 0
    elif _TOTAL.fullmatch(bare.removesuffix("mw")):
        kind = 1
    elif words & {"wind", "solar", "pv", "generation", "temperature", "temp", "speed"}:
        kind = 4
    else:
        kind = 2 if words & _LOAD_UNITS else 3
    if kind == 0 and not words & {"total", "system"} and words & {"net", "residual"}:
        kind = 1
    plain = bare in ("load", "demand") and not words & {"imputed", "adjusted"}
    return kind, bool(words & _FORECAST_WORDS), not words & {"actual", "total", "system"}, not plain


def _zones(sheet: Sheet) -> dict[str, Ints]:
    """The rows of each zone that is to be added up."""
    zones = series_of(sheet, "zone")
    if len(zones) > 1 and (
        total := next((name for name in zones if _TOTAL.fullmatch(key_of(name))), None)
    ):
        others = [name != total for name in sheet.texts("zone")]
        sheet.drop(others, f"they are parts of {total}", is_warning=False)
        return {total: np.arange(len(sheet))}
    return zones


def _without_night_draw(sheet: Sheet, pv: Floats) -> Floats:
    sheet.refuse_where(pv < -_NIGHT_DRAW * np.nan_to_num(pv).max(), "PV cannot be negative")
    if (pv < 0).any():
        sheet.notes.append("Slightly negative PV was taken as 0.")
    return np.maximum(pv, 0)


def _share(sheet: Sheet, pv: Floats) -> Floats:
    heading = sheet.heading("pv")
    with_sign = any(cell.endswith("%") for cell in sheet.cells("pv"))  # those are shares already
    if split_unit(heading, SHARE)[1] == "%" and pv.max() <= 100 and not with_sign:
        sheet.notes.append(f"{excerpt(heading)} was converted from % to a share.")
        return pv / 100
    if pv.max() > 1 or (pv.any() and words_of(heading) & {"kw", "mw", "gw", "mwh", "kwh"}):
        sheet.notes.append(
            f"PV was divided by its largest value, {pv.max():g}, to give a share of its rating."
        )
        return pv / pv.max()
    return pv


def _check_sense(sheet: Sheet, columns: list[str], load: Floats) -> None:
    heading = excerpt(sheet.heading(columns[0]))
    if len(columns) == 1 and key_of(heading) != "load":
        note = f"The load is from {heading}. Only its shape counts, not its unit."
        sheet.notes.append(
            note
            if _rank(heading)[0] < 3 or sheet.publisher
            else InputWarning(f"{note} Check that it is a load.")
        )
    if load[-1] > load[0] and (np.diff(load) >= 0).all():
        if words_of(heading) & {"reading", "register", "counter", "odometer"}:
            raise InputError(
                f"{heading} only rises, as a meter's total does; give each hour's load"
            )
        if len(load) > 24:
            sheet.notes.append(
                InputWarning("The load never falls. Check that it is no running total.")
            )
    if dips := int(((load > 0) & (load < _DIP * np.median(load))).sum()):
        sheet.notes.append(
            InputWarning(
                f"The load is under a tenth of its usual {np.median(load):,g} in "
                f"{counted(dips, 'hour')}. Check for gaps, and for points that mark thousands."
            )
        )
    usual = np.quantile(load, 0.95, method="lower")
    if usual and load.max() > _SPIKE * usual:
        sheet.notes.append(
            InputWarning(
                f"The load reaches {load.max():,g}, and is mostly below {usual:,g}. "
                "Check it: its peak is taken as the network's load."
            )
        )
    if zeros := int((load == 0).sum()):
        sheet.notes.append(
            InputWarning(f"The load is 0 in {counted(zeros, 'hour')}. Leave missing values empty.")
        )
