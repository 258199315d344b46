"""How often each event of a set comes: by the file's own rates, or by the years of a record."""

from engine.arrays import Floats
from engine.formats.gis.event_sets.stored import ManyEvents
from engine.settings import StudySettings, setting


class EventRates(StudySettings):
    """The part of a footprint's settings that says which years of its events count."""

    from_year: int | None = setting(
        None,
        "Counted from",
        "The first year of a record that counts. Unless you set it, early years that look "
        "incomplete are left out.",
        place="record",
        ge=1,
        le=10_000_000,
    )
    to_year: int | None = setting(
        None,
        "Counted up to",
        "The last year of a record that counts.",
        place="record",
        ge=1,
        le=10_000_000,
    )
    record_years: float | None = setting(
        None,
        "Stands for",
        "How many years a record's events stand for, if not those from its first to its last.",
        unit="years",
        place="length of record",
        ge=1,
        le=1e7,
    )

    @property
    def event_set(self) -> ManyEvents | None:
        """Its file's events, if it has many."""
        raise NotImplementedError

    @property
    def counted_years(self) -> tuple[int, int] | None:
        """The first and the last, of a record whose events have years."""
        if not (events := self.event_set) or not events.span:
            return None
        first, last = events.span[0], self.to_year or events.span[1]
        if events.complete_from and events.complete_from <= last and not self.record_years:
            first = events.complete_from
        return self.from_year or first, last

    @property
    def years_of_record(self) -> float:
        first, last = self.counted_years or (1, 1)
        return self.record_years or max(last - first + 1, 1)

    @property
    def event_rates(self) -> Floats:
        """Per event of its set, how many times a year it comes."""
        events = self.event_set
        assert events
        if not events.is_record:
            return events.rates
        first, last = self.counted_years or (0, 0)
        return ((events.years >= first) & (events.years <= last)) / self.years_of_record

    def check_years(self, events: ManyEvents) -> None:
        """Refuse years that leave the events without a rate."""
        if not events.span and (self.from_year or self.to_year):
            raise ValueError("these events have no years to choose from; set record_years")
        if events.is_record and not (events.span or self.record_years):
            raise ValueError("these events have no years, so they need record_years")
        if not self.event_rates.any():
            raise ValueError("none of its events near the grid is of the years that are counted")
