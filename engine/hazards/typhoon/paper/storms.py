"""Storms that were not recorded, as the paper has them: they fill at a steady rate over land."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.formats.gis.coastlines import on_land
from engine.grid.geography import destination
from engine.hazards.typhoon.compiled import wind
from engine.hazards.typhoon.storms import Landfall, Storm, along, middles

_LONGEST_HOURS = 120.0  # for which a storm is followed after its landfall


def _batts_storm(
    title: str,
    step_hours: float,
    latitude: Floats,
    longitude: Floats,
    drop_hpa: Floats,
    speed_kmh: float,
) -> Storm:
    peak_ms = wind.batts_peak_ms(drop_hpa, speed_kmh)
    radius_km = wind.radius_of_maximum_wind_km(drop_hpa, latitude)
    return Storm(title, step_hours, latitude, longitude, drop_hpa, peak_ms, radius_km)


def landfalling(landfall: Landfall, step_minutes: float = 15) -> Storm:
    """Straight on from landfall, filling by equation (8) until nothing is left."""
    latitude, longitude, pressure_drop_hpa, speed_kmh, heading_deg, coast_deg = landfall
    filling = float(wind.filling_hpa_per_hour(coast_deg, heading_deg))
    hours, step_hours = middles(
        min(pressure_drop_hpa / max(filling, 1e-9), _LONGEST_HOURS), step_minutes
    )
    places = destination(latitude, longitude, heading_deg, speed_kmh * hours)
    return _batts_storm(
        "This storm", step_hours, *places, pressure_drop_hpa - filling * hours, speed_kmh
    )


def drawn(
    waypoints: Sequence[tuple[float, float]],
    pressure_drop_hpa: float,
    speed_kmh: float,
    step_minutes: float = 15,
) -> Storm:
    """Along the waypoints. It fills over land only, at the rate of a square landfall."""
    step_hours, (latitude, longitude) = along(waypoints, speed_kmh, step_minutes)
    ashore = on_land(latitude, longitude)
    drop_hpa = pressure_drop_hpa - 2 * wind.FILLING_HPA_PER_HOUR * step_hours * (
        np.cumsum(ashore) - ashore / 2
    )
    storm = _batts_storm("The drawn storm", step_hours, latitude, longitude, drop_hpa, speed_kmh)
    return storm.during(slice(0, max(1, int((drop_hpa > 0).sum()))))
