"""A footprint: where a hazard strikes, how hard, for how long and how often."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from engine.arrays import Floats
from engine.consequence.settings import aid_hours_setting
from engine.errors import InputError, counted, listing
from engine.formats.gis.event_sets.stored import FootprintMap, ManyEvents, ShapedEvents, Tornadoes
from engine.formats.gis.lookup import Intensities, from_table, intensities
from engine.formats.gis.maps import AS_SET, OUTSIDE, BySubstation, Cells, Polygons
from engine.formats.gis.places import Places as GridPlaces
from engine.formats.gis.scales import Scale
from engine.hazards.event_rates import EventRates
from engine.hazards.perils import Peril
from engine.hazards.scales import SCALES, KindName
from engine.hazards.shaking.one_earthquake import FURTHEST_KM, EarthquakeShape
from engine.limits import MOST_MAPS, MOST_SHIFT_KM
from engine.scenario import Place, Scenario
from engine.settings import Places, pairs, setting
from engine.validation import SHARE

STUDY = "hazard"  # the name of the footprints' kind of hazard, and of their study
Shape = Literal["path", "area", "circle", "epicentre"]
FEWEST_POINTS: dict[Shape, int] = {"path": 2, "area": 3, "circle": 1, "epicentre": 1}
RATES = ("per_year", "return_years", "by_period")  # the ways to say how often it strikes
RECORD_KEYS = ("from_year", "to_year", "record_years", "shift_km", "turn_degrees")
Years = Annotated[float, Field(ge=0.01, le=1e7)]


class Usual(NamedTuple):
    """What a footprint has until it is given its own. All of it is assumed."""

    title: str
    intensity: float
    hours: float
    shape: Shape
    width_km: float
    slope: float  # how much harder an event is that is ten times as rare
    event_km: float  # how wide one event is
    # By how much a record's events are moved and turned. What follows the ground stays in place.
    shift_km: float = 0
    turn_degrees: float = 0


USUAL: dict[KindName, Usual] = {
    "flood": Usual("Flood", 1.5, 48, "area", 10, 0.5, 150),
    "wind": Usual("Wind", 65, 1, "path", 1, 0.2, 300, 100, 20),
    "ice": Usual("Ice", 19, 24, "path", 50, 0.7, 300, 100, 20),
    "fire": Usual("Fire", 1, 48, "area", 10, 0, 30, 3, 10),
    "earthquake": Usual("Earthquake", 0.3, 0, "epicentre", 30, 1.15, 100),
    "temperature": Usual("Cold or heat", -15, 72, "area", 200, 0.1, 3000),
}


_PERILS: dict[KindName, Peril] = {
    "flood": Peril.FLOOD, "wind": Peril.WIND, "ice": Peril.ICE, "fire": Peril.FIRE,
    "earthquake": Peril.EARTHQUAKE, "temperature": Peril.TEMPERATURE,
}  # fmt: skip


def footprint_crews() -> Any:
    explanation = (
        "The number of repair crews. Each works on one repair at a time. Unless you set it, there "
        "is one for every 100 overhead circuits (assumed)."
    )
    return setting(None, "Repair crews", explanation, place="crews", ge=1, le=100_000)


def footprint_aid() -> Any:
    explanation = (
        "Crews from other utilities. Unless you set it, there are as many as your own crews if "
        "their number is automatic (assumed), and none if you set their number."
    )
    return setting(None, "Crews from mutual aid", explanation, place="repair", ge=0, le=100_000)


class Layer(NamedTuple):
    """One of a footprint's maps."""

    map: Polygons | Cells | BySubstation
    intensity: float | None  # throughout, where the map has no values of its own
    return_years: float | None


class Footprint(EventRates, EarthquakeShape):
    """It has `maps` from a file, or else one drawn shape."""

    name: str | None = setting(
        None, "Name", "What this footprint is called.", place="", min_length=1, max_length=80
    )
    kind: KindName = setting(
        "flood", "Kind", "The kind of hazard that the footprint describes.", place=""
    )
    path: Places | None = setting(
        None, "Path", "The points along the path, each as latitude:longitude.", place=""
    )
    area: Places | None = setting(
        None, "Area", "The corners of the area, each as latitude:longitude.", place=""
    )
    circle: Places | None = setting(
        None, "Circle", "The centre of the circle, as latitude:longitude.", place=""
    )
    width_km: float | None = setting(
        None,
        "Width",
        "The width of a path, from edge to edge.",
        unit="km",
        place="",
        ge=0.005,
        le=3000,
    )
    radius_km: float | None = setting(
        None, "Radius", "The radius of a circle.", unit="km", place="", ge=0.005, le=3000
    )
    maps: tuple[FootprintMap, ...] = setting(
        (),
        "Maps",
        "The intensities that were read from the footprint's file.",
        place="",
        max_length=MOST_MAPS,
    )
    intensity: float | None = setting(
        None,
        "Intensity",
        "The intensity everywhere inside a drawn shape, in the unit of that kind of hazard.",
        place="",
    )
    hours: float | None = setting(
        None,
        "Lasts",
        "How long the event lasts. Crews start their repairs once it is over.",
        unit="h",
        place="lasting",
        ge=0,
        le=2000,
    )
    return_years: Years | None = setting(
        None,
        "Once in",
        "The event's return period. Without one it is a stress test, which does not count in "
        "yearly figures.",
        unit="years",
        place="rate",
        unset="Not known",
    )
    per_year: float | None = setting(
        None,
        "Times a year",
        "How often exactly this event occurs. Give it instead of a return period if no milder or "
        "harder events should be counted.",
        place="",
        ge=1e-7,
        le=1e4,
    )
    by_period: Annotated[dict[Years, float], BeforeValidator(pairs)] = setting(
        {},
        "By return period",
        "The intensity inside a drawn shape for each of several return periods, as "
        "years:intensity. An example is 10:0.5, 100:2.",
        place="",
        max_length=MOST_MAPS,
    )
    whole_curve: bool = setting(
        True,
        "Milder and harder ones",
        "Yearly figures also count the events that are more frequent, and rarer, than those given.",
        place="curve",
    )
    slope: float | None = setting(
        None,
        "Ten times as rare is harder by",
        "How much more intense an event is if it is ten times as rare, as a share of the "
        "intensity. For cold or heat it is a share of the difference from 10 °C (assumed).",
        unit=SHARE,
        place="slope",
        ge=0.01,
        le=10,
    )
    one_event: bool = setting(
        False,
        "The map is of one event",
        "Whether the map shows one event that strikes everywhere at once. If not, it shows the "
        "hazard of each place by itself, and only places near each other are struck together.",
        place="map",
    )
    event_km: float | None = setting(
        None,
        "One event is as wide as",
        "Places that are further apart are never struck together (assumed).",
        unit="km",
        place="regions",
        ge=20,
        le=20_000,
    )
    shift_km: float | None = setting(
        None,
        "Moved by up to",
        "A recorded event could as well have struck anywhere within this distance (assumed). "
        "At 0 it strikes only where it did.",
        unit="km",
        place="resampling",
        ge=0,
        le=MOST_SHIFT_KM,
    )
    turn_degrees: float | None = setting(
        None,
        "Turned by up to",
        "A recorded event that is moved is also turned by up to this angle, either way (assumed).",
        unit="°",
        place="resampling",
        ge=0,
        le=180,
    )
    separate: bool = setting(
        False,
        "A hazard of its own",
        "Count it as a separate hazard, and not as another return period of a footprint that "
        "covers the same place.",
        place="",
    )
    crews: int | None = footprint_crews()
    aid_crews: int | None = footprint_aid()
    aid_hours: float = aid_hours_setting()
    surge: bool = setting(
        False,
        "The storm's surge",
        "Whether this flood is also the surge of the one storm that is studied by itself.",
        place="",
    )
    made_up: bool = setting(
        False,
        "Made up",
        "Whether the footprint is only an example, which stands for no real event.",
        place="",
    )
    stream: int = setting(
        0,
        "Stream",
        "Gives each footprint of a project random draws of its own. It is set when the footprint is added.",
        place="",
        ge=0,
        le=1000,
    )

    @model_validator(mode="after")
    def _is_one_footprint(self) -> Self:
        given = [name for name in (*FEWEST_POINTS, "maps") if getattr(self, name)]
        if len(given) > 1:
            raise ValueError(f"give only one of {listing(given).replace('maps', 'footprint')}")
        self.check_epicentre(vars(self))
        if len(self.circle or ()) > 1:
            raise ValueError("a circle has one centre; give its radius_km beside it")
        rates = [name for name in RATES if getattr(self, name)]
        if len(rates) > 1:
            raise ValueError(f"give only one of {listing(rates)}")
        periods = [one.return_years for one in self.maps]
        if len(periods) > 1 and (rates or None in periods or len(set(periods)) < len(periods)):
            raise ValueError(
                "each of its maps has a return period of its own, and together they give its rate"
            )
        if self.by_period and (self.has_values or not self.scale.quantity):
            raise ValueError("by_period gives intensities, and this footprint takes none")
        if self.surge and (self.kind != "flood" or len(periods) > 1 or len(self.by_period) > 1):
            raise ValueError("a storm's surge is a flood of one return period")
        if self.scale.quantity:
            self.scale.check(np.array([self.intensity or 0, *self.by_period.values()]))
        return self

    @model_validator(mode="after")
    def _fits_its_events(self) -> Self:
        if not (events := self.event_set):
            return self
        if len(self.maps) > 1 or self.return_years or self.by_period or self.surge:
            raise ValueError("a set of events has rates of its own, and is no typhoon's surge")
        given = [key for key in RECORD_KEYS if getattr(self, key)]
        if given and not events.is_record:
            raise ValueError(f"{listing(given)}: only for a record, and these events have rates")
        self.check_years(events)
        if self.shift_km and not self.may_be_shifted:
            raise ValueError(
                "floods follow the ground, and tables and rasters have no shape to move"
            )
        return self

    @property
    def event_set(self) -> ManyEvents | None:
        return next((one for one in self.maps if isinstance(one, ManyEvents)), None)

    @property
    def has_tornadoes(self) -> bool:
        return isinstance(self.event_set, Tornadoes)

    @property
    def event_intensities(self) -> Floats:
        """The distinct ones of its set that can do harm."""
        assert self.event_set
        values = np.unique(self.event_set.values).astype(float)
        values = np.where(values == AS_SET, self.level, values)
        harmful = values[values != self.scale.mild]
        return harmful if len(harmful) else np.array([self.usual.intensity])

    @property
    def may_be_shifted(self) -> bool:
        events = self.event_set
        return isinstance(events, ShapedEvents) and events.is_record and self.kind != "flood"

    @property
    def shift_km_in_use(self) -> float:
        usual = self.usual.shift_km * self.may_be_shifted
        return usual if self.shift_km is None else self.shift_km

    @property
    def turn_degrees_in_use(self) -> float:
        own = self.usual.turn_degrees if self.turn_degrees is None else self.turn_degrees
        return own if self.shift_km_in_use else 0

    @property
    def scale(self) -> Scale:
        return SCALES[self.kind]

    @property
    def usual(self) -> Usual:
        return USUAL[self.kind]

    @property
    def peril(self) -> Peril:
        return Peril.SURGE if self.surge else _PERILS[self.kind]

    @property
    def title(self) -> str:
        if self.name or self.kind != "temperature" or self.has_values:
            return self.name or self.usual.title
        return "Cold" if self.level < self.scale.mild else "Heat"

    @property
    def shape(self) -> Shape | None:
        """The one that is drawn, or is being drawn."""
        begun = [shape for shape in FEWEST_POINTS if getattr(self, shape) is not None]
        return (
            None
            if self.maps
            else max(begun, key=lambda shape: len(getattr(self, shape)), default=None)
        )

    @property
    def points(self) -> tuple[Place, ...]:
        return getattr(self, self.shape) if self.shape else ()

    @property
    def is_whole(self) -> bool:
        """Whether it has a map, or enough points for its shape."""
        return bool(
            self.maps or (self.shape and len(set(self.points)) >= FEWEST_POINTS[self.shape])
        )

    @property
    def has_values(self) -> bool:
        """Whether its maps give the intensity."""
        return any(one.has_numbers for one in self.maps)

    @property
    def uses_level(self) -> bool:
        """Whether `level` is the intensity anywhere: in a drawn shape, or in polygons without their own."""
        if self.shape == "epicentre":
            return False
        lacking = any(one.lacks_values for one in self.maps)
        return bool(self.scale.quantity and not self.by_period and (lacking or not self.maps))

    @property
    def level(self) -> float:
        """The intensity throughout a shape."""
        return (
            self.usual.intensity
            if self.intensity is None or not self.scale.quantity
            else self.intensity
        )

    @property
    def lasts_hours(self) -> float:
        return self.usual.hours if self.hours is None else self.hours

    @property
    def size_km(self) -> float:
        """A circle's radius, or a path's width."""
        return (self.radius_km if self.shape == "circle" else self.width_km) or self.usual.width_km

    @property
    def rate(self) -> float | None:
        """How many times a year it strikes at least as hard as on its mildest map. For a set, how many
        of its events come near the grid."""
        if self.event_set:
            return self.per_year or float(self.event_rates.sum())
        return self.per_year or (1 / self.periods[0] if self.periods else None)

    @property
    def periods(self) -> list[float]:
        """Its return periods in years, from the shortest. None if it has only a yearly rate."""
        given = [self.return_years] if self.return_years else sorted(self.by_period)
        of_maps = sorted(one.return_years for one in self.maps if one.return_years)
        return [] if self.per_year else given or of_maps

    @property
    def may_have_curve(self) -> bool:
        return bool(self.periods and self.scale.quantity and self.shape != "epicentre")

    @property
    def slope_in_use(self) -> float:
        return self.slope or self.usual.slope

    @property
    def may_be_hazard_map(self) -> bool:
        """Whether its file can be a map of return periods. A ShakeMap or one fire's perimeter is not."""
        if not (self.maps and self.periods) or any(one.one_event for one in self.maps):
            return False
        return bool(self.scale.quantity) or len(self.maps) > 1

    @property
    def is_hazard_map(self) -> bool:
        """Whether it gives each place's own hazard, rather than one event."""
        return self.may_be_hazard_map and not self.one_event

    @property
    def event_width_km(self) -> float:
        return self.event_km or self.usual.event_km

    def layers(self, centre: float) -> list[Layer]:
        """From the most frequent to the rarest. A drawn shape's longitudes are near `centre`."""
        if not self.is_whole:
            shape = self.shape or self.usual.shape
            raise InputError(
                f"the {shape} of “{self.title}” needs at least {counted(FEWEST_POINTS[shape], 'point')}; "
                "click on the map to draw it"
            )
        if self.epicentre:  # its outline only; `read_on` has its shaking
            return [
                Layer(_drawn("circle", self.points, FURTHEST_KM, centre), None, self.return_years)
            ]
        maps = [
            one.overview(self.event_rates > 0, self.scale.mild)
            if isinstance(one, ManyEvents)
            else one
            for one in self.maps
        ] or [_drawn(self.shape, self.points, self.size_km, centre)]
        if self.by_period:
            return [
                _layer(maps[0], level, years) for years, level in sorted(self.by_period.items())
            ]
        layers = [
            _layer(one, self.level, self.return_years or one.return_years, self.per_year)
            for one in maps
        ]
        return sorted(layers, key=lambda layer: layer.return_years or 0)

    def read_on(self, scenario: Scenario) -> list[Intensities]:
        """Each layer at the scenario's buses, and along its lines."""
        places, found = GridPlaces.of(scenario, self.scale.on_lines), []
        if not self.maps:
            places.must_be_known()
        if self.epicentre:
            shaking_g = self.median_shaking_g(places.at_buses[:, 0], places.at_buses[:, 1])
            no_lines = np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros((0, 2))
            return [without_the_harmless(Intensities(shaking_g, *no_lines), self.scale)]
        for one, level, _ in self.layers(float(places.at_buses[0, 1])):
            read = (
                from_table(one, places)
                if isinstance(one, BySubstation)
                else intensities(one, places)
            )
            found.append(read if level is None else read.at_level(level))
        if all(np.isnan(one.at_bus).all() and not np.isfinite(one.value).any() for one in found):
            raise InputError(
                f"the map of “{self.title}” has no data anywhere on the grid. Check that it covers "
                "the grid, and that it has 0 rather than no data where the hazard does not reach"
            )
        return [without_the_harmless(read, self.scale) for read in found]

    def plain_maps(self) -> list[dict[str, Any]]:
        """For a result's settings, where the maps themselves would be too long."""
        return [one.model_dump(include={"file", "return_years", "form"}) for one in self.maps]


def without_the_harmless(read: Intensities, scale: Scale) -> Intensities:
    """A depth of 0 is outside of a flood."""
    if scale.mild:
        return read
    at_bus = np.where(read.at_bus == 0, OUTSIDE, read.at_bus)
    return read.with_stretches(read.value != 0)._replace(at_bus=at_bus)


def _layer(
    one: Polygons | Cells | BySubstation,
    level: float,
    years: float | None,
    per_year: float | None = None,
) -> Layer:
    """With `level` in the places that have no intensity of their own."""
    if isinstance(one, Cells):
        return Layer(one, None, years)
    rarity = 1 / per_year if per_year else years or 0
    filled = (
        _filled(one, level, rarity) if isinstance(one, Polygons) else one.filled_with(level, rarity)
    )
    return Layer(filled, None if one.has_numbers else level, years)


@lru_cache(maxsize=16)
def _filled(polygons: Polygons, level: float, years: float) -> Polygons:
    is_mixed = polygons.has_values and polygons.lacks_values
    return polygons.filled_with(level, years) if is_mixed else polygons


@lru_cache(maxsize=16)
def _drawn(shape: Shape, points: tuple[Place, ...], size_km: float, centre: float) -> Polygons:
    from engine.formats.gis import polygons

    if shape == "path":
        outline = polygons.band(np.array(points), size_km)
    else:
        outline = (
            polygons.circle(points[0], size_km) if shape == "circle" else polygons.area(points)
        )
    return polygons.drawn_polygons(outline, centre)


def own_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Of a study's settings, those of its footprint."""
    return {key: value for key, value in values.items() if key in Footprint.model_fields}
