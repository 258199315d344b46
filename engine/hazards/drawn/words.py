"""The sentences about a footprint, for its page and for a report."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from engine.errors import listing
from engine.hazards.drawn.input_warnings import unassessed_words
from engine.hazards.exposure.parts import LINE, PLANT, SUBSTATION
from engine.hazards.perils import Coverage, Status, counted_but_for
from engine.results import amount, percent
from engine.rounding import estimated
from engine.sampling.estimates import Estimate

if TYPE_CHECKING:
    from engine.hazards.drawn.hazard import DrawnHazard

_NOUNS = {SUBSTATION: "substation", LINE: "circuit", PLANT: "unit"}


def damage_words(expected_out: Mapping[str, float]) -> str:
    """Such as "2.5 substations and 1 circuit", from the numbers that an event takes out."""
    out = [
        f"{amount(round(count, 1))} {_NOUNS[what]}{'' if round(count, 1) == 1 else 's'}"
        for what, count in expected_out.items()
        if count >= 0.05
    ]
    return listing(out) or "next to nothing"


def description(hazard: "DrawnHazard") -> str:
    """Where the footprint is from, what it takes out, and what is assumed of it."""
    settings = hazard.settings
    words = f"It is from {_source(hazard)}, and takes out {hazard.exposure_words} on average."
    words += hazard.crew_words
    if hazard.regions:
        words += (
            " The map gives each place's own hazard, and one event is taken to be "
            f"{amount(settings.event_width_km, 'km')} wide."
        )
    if settings.has_curve:
        words += (
            " Yearly figures also count milder and harder events: one that is ten times as rare "
            f"is taken to be {percent(settings.slope_in_use)} harder."
        )
    return words


def _source(hazard: "DrawnHazard") -> str:
    """Its files or its shape, and the worst intensity that any asset meets."""
    settings, scale = hazard.settings, hazard.settings.scale
    files = listing(list(dict.fromkeys(one.file for one in settings.maps)))
    words = files or f"a drawn {settings.shape}"
    if settings.epicentre:
        words = settings.earthquake.in_words
    size = {"circle": "in radius", "path": "wide"}.get(settings.shape or "")
    if size and not settings.maps:
        words += f" {amount(settings.size_km, 'km')} {size}"
    intensities = hazard.exposed["intensity"].to_numpy(float)
    if scale.unit and len(intensities):
        worst = intensities[scale.severity(intensities).argmax()]
        words += f", with {'a median of ' * bool(settings.epicentre)}up to {amount(worst, scale.unit)} at an asset"
    return words


def also_counted(hazard: "DrawnHazard") -> str:
    """See `Hazard.also_counted`."""
    settings, counted = hazard.settings, []
    if settings.joined:
        names = listing([f"“{one.title}”" for one in settings.joined])
        counted.append(f"{names}, as the same hazard at another return period")
    if hazard.is_extended:
        counted.append(
            "its milder and harder events, taking one that is ten times as rare to be "
            f"{percent(settings.slope_in_use)} harder"
        )
    return f"“{settings.title}” includes {', and '.join(counted)}." if counted else ""


def coverage(hazard: "DrawnHazard") -> Coverage:
    """Only a hazard map says how often each place of the grid is struck."""
    settings = hazard.settings
    footprints = (settings, *settings.joined)
    if not hazard.is_hazard_map:
        names = listing([f"“{one.title}”" for one in footprints])
        words = f"Only the footprint{'s' * bool(settings.joined)} {names}"
        if rate := hazard.stated_per_year:
            words += (
                f", once in {amount(1 / rate)} years" if rate < 1 else f", {amount(rate)} a year"
            )
        milder = ", with milder and harder events there" if settings.has_curve else ""
        return Coverage(Status.PARTLY_COUNTED, f"{words}{milder}.")
    files = listing(list(dict.fromkeys(own.file for one in footprints for own in one.maps)))
    periods = listing([f"{years:,g}" for years in hazard.periods], 12)
    gaps = []
    if blank := unassessed_words(hazard.exposures):
        gaps.append(f"It has no data for {blank}.")
    if settings.kind == "temperature":
        gaps.append(f"It has no {'heat' if hazard.exposures[-1].is_cold else 'cold'}.")
    return counted_but_for(gaps, f"From {files or settings.title}, for {periods} years.")


def summary(hazard: "DrawnHazard", metrics: Mapping[str, Estimate]) -> str:
    """The study's answer."""
    settings = hazard.settings
    which = f", {settings.earthquake.in_words}," if settings.epicentre else ""
    words = (
        f"“{settings.title}”{which} is expected to take out {hazard.exposure_words}, to cut off "
        f"{estimated(metrics['deepest_mw'], 'MW')} at the worst hour, and to leave "
        f"{estimated(metrics['ens_mwh'], 'MWh')} not supplied."
    )
    if hazard.per_year:
        words += f" {_yearly(hazard, metrics['eens_mwh_per_year'])}"
    at_once = estimated(metrics["expected_shed_mw"], "MW")
    return (
        f"{words} With all of the damage at once, at a fixed load, the shed settles at {at_once}."
    )


def _yearly(hazard: "DrawnHazard", energy: Estimate) -> str:
    yearly, rate = estimated(energy, "MWh"), hazard.stated_per_year or 0
    if hazard.settings.has_curve or hazard.events_differ:
        milder = ", milder and harder ones too," if hazard.settings.has_curve else ""
        return f"All of its events{milder} leave {yearly} a year."
    often = f"Once in {amount(1 / rate)} years" if rate < 1 else f"At {amount(rate)} a year"
    return f"{often}, that is {yearly} a year."


def notes(hazard: "DrawnHazard") -> list[str]:
    found = [f"“{hazard.settings.title}”: {hazard.in_words}", hazard.kind.limits]
    if hazard.events_differ:
        spread = {"return periods": len(hazard.levels) > 1, "places": bool(hazard.regions)}
        over = listing([words for words, is_spread in spread.items() if is_spread])
        found.append(f"Figures per event are means over its {over}.")
    if hazard.has_raised_maps:
        found.append(
            "In places a rarer map is milder than a more frequent one. It is taken to be as bad there."
        )
    return found


def reach_warnings(hazard: "DrawnHazard") -> list[str]:
    """Warnings if the footprint misses the grid, or cannot be told apart by place."""
    found = []
    if hazard.is_hazard_map and not hazard.regions:
        found.append(
            "Without the buses' coordinates, all places of this map are struck together. "
            "Give coordinates, or say that the map is of one event."
        )
    if not len(hazard.assets):
        sorts = listing([one.parts.what.lower() for one in hazard.rarest])
        found.append(f"The footprint reaches no {sorts.replace(' and ', ' or ')} of the grid.")
    return found
