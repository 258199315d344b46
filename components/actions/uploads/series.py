"""Uploads of records in time: wind, load and PV, and a log of outages."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from components.actions.uploads.upload import Upload, use_settings
from components.figures import charts
from components.figures.items import Chart
from components.figures.summary import Listing, Summary, Total
from components.session import Session
from engine.consequence.settings import SupplySettings
from engine.formats.inputs.outage_log import read_outage_log
from engine.formats.inputs.wind_table import read_wind
from engine.formats.tracks.track import moment
from engine.hazards.cascade.settings import Settings as CascadeSettings
from engine.hazards.windstorm.weather import regional_wind
from engine.project.configuring import configured, each_hazard_configured
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.results import amount
from engine.settings import File

_MOST_CURVES = 8
_HOURS_OF_A_YEAR = 8784
Changes = dict[str, Any]


def _read_wind(work: Project, file: File) -> tuple[Changes, Summary]:
    regions = list(regional_wind(work.scenario, settings_in(work, "windstorm")))
    wind, notes = read_wind(file.content, file.name, regions, file.reading)
    changes = {"wind": wind, "steady_wind_ms": None, "wind_scale": None}  # taken as it is
    configured(work, "windstorm", **changes)
    table = pd.DataFrame({f"Region {region}": series for region, series in wind.items()})
    if len(wind) > 1 and len(set(map(tuple, wind.values()))) == 1:
        table = pd.DataFrame({"All regions": table.iloc[:, 0]})
    peaks = table.max()
    windiest = str(peaks.idxmax())
    totals = [
        Total("Highest wind", amount(peaks.max()), "m/s", f"{windiest}, hour {table[windiest].idxmax()}"),
        Total("Mean wind", amount(table.to_numpy().mean()), "m/s"),
        Total("Hours", f"{len(table):,}"),
        Total("Regions", f"{len(wind):,}"),
    ]  # fmt: skip
    drawn = table[[name for name in table if name in peaks.nlargest(_MOST_CURVES)]]
    title = "Wind by region" if len(peaks) <= _MOST_CURVES else "Wind in the windiest regions"
    figure = charts.curves(drawn.reset_index(names="hour"), {"title": "m/s", "rangemode": "tozero"})
    rows = [(str(name), amount(table[name].max()), amount(table[name].mean())) for name in table]
    return changes, Summary(
        totals,
        Chart(title, figure),
        notes,
        "Replaces the wind of the windstorm.",
        [Listing("By region", ("Region", "Highest (m/s)", "Mean (m/s)"), rows, (1, 2))],
    )


def _from_file(work: Project, key: str, file: File) -> tuple[Changes, list[str]]:
    changes = CascadeSettings.from_files({key: file}, {}, work.scenario)
    notes = changes.pop("notes")
    configured(work, "cascade", **changes)
    return changes, notes


def _read_profile(used: str, work: Project, file: File) -> tuple[Changes, Summary]:
    changes, notes = _from_file(work, "load_profile", file)
    load, pv = np.array(changes["load_profile"], dtype=float).T
    has_pv = not np.isnan(pv).any()
    first = changes["profile_first_hour"]

    def clock(hour: float) -> str:
        """A file that only counts its hours has no dates."""
        if 0 <= first <= _HOURS_OF_A_YEAR:
            return f"Day {int((first + hour) // 24) + 1}, {moment(first + hour):%H:%M}"
        return f"{moment(first + hour):%d %b %Y, %H:%M}"

    totals = [
        Total("Peak load", amount(load.max()), detail=clock(int(load.argmax()))),
        Total("Lowest load", amount(load.min()), detail=clock(int(load.argmin()))),
        Total("Load factor", amount(100 * load.mean() / (load.max() or 1)), "%"),
        Total("Hours", f"{len(load):,}", detail=f"From {clock(0)}"),
    ]
    shares = {"hour": np.arange(len(load)), "Load, of its peak": load / (load.max() or 1)}
    if has_pv:
        totals.append(Total("Mean PV", amount(100 * pv.mean()), "%", "of its rating"))
        shares["PV, of its rating"] = pv
    figure = charts.curves(pd.DataFrame(shares).round(4), charts.share_axis(rangemode="tozero"))
    for trace in figure["data"]:
        trace["line"]["width"] = 2.2 if len(load) < 400 else 0.8
    title = "Load and PV" if has_pv else "Load, as a share of its peak"
    return changes, Summary(totals, Chart(title, figure), notes, used)


def _use_in_every_hazard(session: Session, changes: Changes, file_name: str) -> None:
    session.work = each_hazard_configured(
        session.work, lambda setup: changes if isinstance(setup.settings, SupplySettings) else {}
    )
    session.say(f"Read {file_name}.")


def _read_log(work: Project, file: File) -> tuple[Changes, Summary]:
    changes, notes = _from_file(work, "log", file)
    log = read_outage_log(*file)
    minutes = 60 * (log.end_hours - log.start_hours)
    minutes = minutes[np.isfinite(minutes)]
    first, last = moment(log.start_hours.min()), moment(log.start_hours.max())
    sizes = changes["observed"].sizes
    totals = [
        Total("Outages", f"{len(log.lines):,}", detail=f"{first:%d %b %Y} to {last:%d %b %Y}"),
        Total("Lines", f"{len(set(log.lines)):,}"),
        Total("Cascades", f"{sum(sizes.values()):,}", detail=f"The largest has {max(sizes):,} out"),
        Total("Median outage", amount(float(np.median(minutes))), "min"),
        Total("Longest outage", amount(minutes.max() / 60), "h"),
    ]
    lasting = np.isfinite(log.end_hours) & (log.end_hours > log.start_hours)
    lasted = 60 * (log.end_hours - log.start_hours)[lasting]
    starts = [f"{moment(hours):%Y-%m-%d %H:%M}" for hours in log.start_hours[lasting]]
    dots = charts.line(starts, lasted.round(2)) | {"mode": "markers", "marker": {"size": 5}}
    figure = charts.figure([dots], "", charts.log_axis("Minutes", lasted))
    return changes, Summary(
        totals,
        Chart("Each outage's start and duration", figure),
        notes,
        "Fits the cascades' sizes, spread and repair times to this log.",
    )


WIND = Upload("the wind", _read_wind, partial(use_settings, "windstorm", "Wind"))
PROFILE = Upload(
    "the profile",
    partial(_read_profile, "Load and PV follow this profile during cascades."),
    partial(use_settings, "cascade", "Profile"),
)
OUTAGE_LOG = Upload("the outage log", _read_log, partial(use_settings, "cascade", "Distributions"))
YEAR = Upload(
    "the year of load",
    partial(
        _read_profile,
        "Load follows this profile in every hazard, with the network's load as its peak.",
    ),
    _use_in_every_hazard,
)
