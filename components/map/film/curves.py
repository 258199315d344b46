"""A film's small chart: the load that each side has lost through time, with a cursor."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from components.figures.theme import FAINT, GRID, INK, MUTED, RED
from components.map.film.pen import BOLD, Pen, see_through
from engine.arrays import Floats
from engine.formats.tracks.track import moment
from engine.results import amount
from engine.studies.one_hazard.playback import Playback, Side

_TICK_HOURS = np.array(
    [0.25, 0.5, 1, 2, 3, 6, 12, *24 * np.array([1, 2, 4, 7, 14, 30, 60, 120, 360, 3600])]
)


class Curves:
    def __init__(
        self, playback: Playback, colours: Sequence[str], corners: tuple[int, int, int, int]
    ) -> None:
        """`corners` are the left, top, right and bottom of the plot, without its labels."""
        self._sides, self._colours = playback.sides, colours
        self._left, self._top, self._right, self._bottom = corners
        self._hours = playback.hours[[0, -1]]
        most_mw = max(1, *(side.in_all.lost_mw for side in self._sides))
        decade = 10 ** np.floor(np.log10(most_mw))
        self._top_mw = next(
            k * decade for k in (1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10) if k * decade >= most_mw
        )

    def _pixels(self, hours: ArrayLike, lost_mw: ArrayLike) -> Floats:
        x = np.interp(np.asarray(hours), self._hours, [self._left, self._right])
        y = np.interp(np.asarray(lost_mw), [0, self._top_mw], [self._bottom, self._top])
        return np.column_stack([x, y])

    def draw(self, pen: Pen, titles: Sequence[str]) -> None:
        """All that stays the same from one moment to the next."""
        for mw in (0, self._top_mw / 2, self._top_mw):
            ends = self._pixels(self._hours, [mw, mw])
            pen.line(ends, GRID if mw else FAINT)
            pen.text(self._left - 8, ends[0, 1] + 5, amount(mw), 14, MUTED, align="r")
        for hour, words in self._ticks():
            x, y = self._pixels(hour, 0)[0]
            pen.line([x, y, x, y + 4], FAINT)
            pen.text(x, y + 19, words, 14, MUTED, align="m")
        x, y = float(self._left), self._top - 12
        x += pen.text(x, y, "Load lost, MW", 15, INK, BOLD) + 24
        for side, colour, title in zip(self._sides, self._colours, titles, strict=True):
            outline = self._outline(side)
            pen.area(outline, see_through(colour, 0.16))
            pen.line(outline, colour, 1.5 if colour == RED and len(titles) > 1 else 2.5)
            if len(titles) > 1:
                pen.line([x, y - 5, x + 22, y - 5], colour, 1.5 if colour == RED else 3)
                x += 28 + pen.text(x + 28, y, title, 15, colour, BOLD) + 20

    def draw_cursor(self, pen: Pen, hour: float) -> None:
        """What is still to come is paler."""
        x = self._pixels(hour, 0)[0, 0]
        pen.box([x, self._top - 2, self._right + 2, self._bottom - 1], see_through("white", 0.6))
        pen.line([x, self._top - 2, x, self._bottom], INK, 1.5)
        for side, colour in zip(self._sides, self._colours, strict=True):
            pen.disc(x, self._pixels(hour, side.at(hour).lost_mw)[0, 1], 5.5, colour, "white", 1.5)

    def _outline(self, side: Side) -> Floats:
        hours = np.repeat(np.r_[side.start_hours, max(self._hours[1], side.start_hours[-1])], 2)
        return self._pixels(hours, np.r_[0, np.repeat(side.lost_mw, 2), 0])

    def _ticks(self) -> list[tuple[float, str]]:
        """At round hours or at midnights, as the clock has them."""
        began, (first, last) = self._sides[0].event.began, self._hours
        every = _TICK_HOURS[np.argmax((last - first) / _TICK_HOURS <= 8)]
        offset = (began or 0) % min(every, 24)
        midnight = np.ceil((first + offset) / min(every, 24)) * min(every, 24) - offset
        return [
            (hour, _tick_words(began, hour, every)) for hour in np.arange(midnight, last, every)
        ]


def _tick_words(began: float | None, hour: float, every: float) -> str:
    now = moment((began or 0) + hour + 1e-6)
    if every < 24 and (now.hour or now.minute):
        return f"{now:%H:%M}"
    return f"Day {int(hour // 24) + 1:,}" if began is None else f"{now.day} {now:%b}"
