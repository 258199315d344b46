"""The sentences about a set of events, for its page, for Risk and for a report."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from engine.errors import counted, listing
from engine.formats.gis.event_sets.cover import cells_at
from engine.formats.gis.event_sets.pieces import km_per_degree
from engine.formats.gis.event_sets.stored import EventMaps, ShapedEvents
from engine.formats.gis.lookup import values_at
from engine.grid.geography import near_longitude
from engine.grid.substations import substations
from engine.hazards.footprint import Footprint
from engine.hazards.perils import Coverage, counted_but_for
from engine.results import amount
from engine.rounding import estimated
from engine.sampling.estimates import Estimate, scaled

if TYPE_CHECKING:
    from engine.hazards.drawn.event_sets.hazard import EventSetHazard

TORNADO_CHECK = (
    "On a grid as dense as the Tennessee Valley Authority's, its damage was compared with that of "
    "the outbreaks of April 2011 and December 2021. It came out too low, by up to about four times."
)
_TORNADO_LIMITS = (
    "Structures fall by the Enhanced Fujita scale's own indicator for transmission lines. Each "
    "tornado is an event by itself, so the crews never face an outbreak. A substation is a point."
)
_FEWEST_FOR_A_PERIL = 10  # events (assumed)
_SHORT_RECORD_YEARS = 10
_BEYOND_COVER_KM = 50
_NOUNS = {"expected_failures": "circuits", "substations_out": "substations", "units_lost": "units"}


def _noun(settings: Footprint) -> tuple[str, str]:
    if settings.has_tornadoes:
        return "tornado", "tornadoes"
    return ("fire", "fires") if settings.kind == "fire" else ("event", "events")


def source(settings: Footprint) -> str:
    """Such as "412 fires of 1994 to 2023 in perimeters.zip"."""
    assert settings.event_set
    words = counted(int(np.count_nonzero(settings.event_rates)), *_noun(settings))
    if not settings.event_set.is_record:
        words += " with its rate" if words.startswith("1 ") else " with their rates"
    elif settings.counted_years and not settings.record_years:
        words += " of {} to {}".format(*settings.counted_years)
    else:
        words += f" of {settings.years_of_record:,g} years"
    return f"{words} in {settings.event_set.file}"


def reach(hazard: "EventSetHazard") -> str:
    one, many = _noun(hazard.settings)
    if not len(hazard.catalogue.hits.event):
        return f"No {one} of the set reaches an asset of the grid."
    if (rate := hazard.per_year or hazard.own_per_year) > 1:
        return f"About {amount(float(f'{rate:.2g}'))} {many} a year reach the grid."
    return f"One of its {many} reaches the grid once in {amount(1 / rate)} years."


def description(hazard: "EventSetHazard") -> str:
    settings = hazard.settings
    words = f"It is from {source(settings)}."
    if settings.shift_km_in_use:
        words += (
            f" Each is resampled: moved by up to {amount(settings.shift_km_in_use, 'km')}, and "
            f"turned by up to {settings.turn_degrees_in_use:g}°."
        )
    elif hazard.stored.is_record:
        words += " Each strikes only where it did, so a place that the record spared has no risk."
    if left_out := years_left_out(settings):
        words += f" {left_out}"
    return f"{words} {reach(hazard)}{hazard.crew_words}"


def years_left_out(settings: Footprint) -> str:
    """A sentence, if the record's early years are left out although the planner has not said so."""
    stored, years = settings.event_set, settings.counted_years
    if not (stored and stored.span and years) or settings.from_year or years[0] == stored.span[0]:
        return ""
    return f"The years {stored.span[0]} to {years[0] - 1} are left out, since {_why_incomplete(settings)}."


def _why_incomplete(settings: Footprint) -> str:
    if settings.has_tornadoes:
        return "weak tornadoes were under-reported then, and widths were measured otherwise"
    return "they have far fewer events a year than the last 30"


def _unassessed(hazard: "EventSetHazard") -> str:
    """A sentence on the substations that the set says nothing of, if there are any."""
    stored, sites = hazard.stored, substations(hazard.scenario.grid)
    points, count = hazard.places.at_buses[sites.head[sites.can_fail]], 0
    if isinstance(stored, EventMaps):
        count = int(np.isnan([values_at(one, points) for one in stored.maps]).all(axis=0).sum())
    elif isinstance(stored, ShapedEvents) and not stored.covered.all():
        from scipy.ndimage import distance_transform_edt

        box, shape = stored.box, stored.covered.shape
        degrees = np.divide((box.north - box.south, box.east - box.west), shape)
        cell_km = degrees * km_per_degree(points[:1, 0])[0, ::-1]
        east = near_longitude(points[:, 1], (box.west + box.east) / 2)
        cells = cells_at(box, shape, np.column_stack([east, points[:, 0]]))
        count = int(
            (
                distance_transform_edt(~stored.covered, cell_km)[cells]
                > max(_BEYOND_COVER_KM, hazard.settings.shift_km_in_use)
            ).sum()
        )
    return (
        f"It seems not to cover {counted(count, 'substation')}, where no risk is counted."
        * bool(count)
    )


def coverage(hazard: "EventSetHazard") -> Coverage:
    settings, gaps = hazard.settings, [_unassessed(hazard)]
    if np.count_nonzero(settings.event_rates) < _FEWEST_FOR_A_PERIL:
        gaps.append("So few events cannot stand for the whole peril.")
    if settings.has_tornadoes:
        gaps.append("Other wind, such as that of thunderstorms, is not counted.")
    if (
        settings.kind == "temperature"
        and len(set(settings.event_intensities < settings.scale.mild)) == 1
    ):
        gaps.append(f"It has no {'heat' if hazard.is_cold else 'cold'}.")
    return counted_but_for([gap for gap in gaps if gap], f"From {source(settings)}.")


def warnings(hazard: "EventSetHazard") -> list[str]:
    settings, stored, found = hazard.settings, hazard.stored, []
    if not len(hazard.catalogue.hits.event):
        found.append(reach(hazard))
    if unassessed := _unassessed(hazard):
        found.append(f"{unassessed} If the hazard can reach them, upload events that cover them.")
    if stored.is_record and settings.years_of_record < _SHORT_RECORD_YEARS:
        found.append(
            f"A record of {settings.years_of_record:g} years is likely to lack the rare events that "
            "do most harm. Upload a longer one."
        )
    if settings.counted_years and settings.counted_years[0] < (stored.complete_from or 0):
        found.append(
            f"The years before {stored.complete_from} are counted, although {_why_incomplete(settings)}."
        )
    return found


def notes(hazard: "EventSetHazard") -> list[str]:
    settings = hazard.settings
    return [
        f"“{settings.title}”: {hazard.in_words}",
        _TORNADO_LIMITS if settings.has_tornadoes else hazard.kind.limits,
        "Figures per event are means over the events that reach the grid.",
    ]


def summary(hazard: "EventSetHazard", metrics: Mapping[str, Estimate]) -> str:
    """The study's answer."""
    if not (per_year := hazard.per_year):
        return f"One of its events leaves {estimated(metrics['ens_mwh'], 'MWh')} not supplied on average."
    out = [
        estimated(scaled(metrics[key], per_year), noun)
        for key, noun in _NOUNS.items()
        if key in metrics and metrics[key].value
    ]
    damage = f"take out {listing(out)}, and " if out else ""
    energy = estimated(metrics["eens_mwh_per_year"], "MWh")
    return f"{reach(hazard)} In an average year they {damage}leave {energy} not supplied."
