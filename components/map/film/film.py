"""The frames of a film, laid out for a slide, and the animated GIF of them."""

from functools import lru_cache
from io import BytesIO

import numpy as np
from PIL import Image

from components.canvas.style import STORM
from components.figures.theme import BLUE, GREEN, INK, MUTED, RED
from components.keyed import Keyed
from components.map.film import weather, words
from components.map.film.curves import Curves
from components.map.film.maps import LOSS, Maps
from components.map.film.pen import BOLD, FINE, Pen, see_through
from components.map.storm import BAND_COLOURS, BANDS_FROM_MS
from engine.errors import InputError
from engine.formats.bundled import has_made_up_place
from engine.hazards.perils import storm_word
from engine.hazards.typhoon.one_storm import OneTyphoon
from engine.project.inputs import inputs_of, settings_in
from engine.project.project import Project
from engine.results import Result
from engine.studies.one_hazard.playback import MOMENTS, Playback, Standing

STUDIES = ("typhoon", "windstorm", "cascade")  # those that can be played
WHOLE = MOMENTS  # the position of the last frame, which sums up the whole event
WIDTH, HEIGHT = 1280, 720
# The layout, in pixels.
_EDGE, _GAP = 20, 16
_TITLES_TOP, _MAPS_TOP, _FIGURES_TOP, _FIGURES_BOTTOM, _LEGEND_LINE = 68, 102, 456, 520, 544
_CURVES, _NOTES_LEFT, _NOTES_LINE = (68, 590, 800, 690), 836, 584
_PANEL = "#f1f4f8"
_NEARLY_WHITE = 249
_FIRST_MS, _FRAME_MS, _LAST_MS = 1000, 160, 6000


def refuse_unless_played(study: str, work: Project) -> None:
    if study not in STUDIES:
        raise InputError(f"only these studies have an animation: {', '.join(STUDIES)}")
    if not settings_in(work, study).followed:
        raise InputError("an animation needs the restoration: set recovery to true")


def film_of(work: Project, result: Result) -> "Film":
    """Of a result for this very work. The last few films are remembered."""
    refuse_unless_played(result.study, work)
    key = (
        inputs_of(work, result.study).fingerprint,
        result.pass_size,
        words.subject(work.scenario),
        words.what_is_built(work),
    )
    return _film(Keyed(key, (work, result)))


@lru_cache(maxsize=4)
def _film(keyed: Keyed) -> "Film":
    return Film(*keyed.subject)


class Film:
    """Frames 0 to `WHOLE` - 1 are moments of the event, in order."""

    def __init__(self, work: Project, result: Result) -> None:
        year = inputs_of(work, result.study).year
        assert year
        self.playback = playback = Playback.of(year, result)
        hazard, grid, count = playback.sides[0].hazard, work.scenario.grid, len(playback.sides)
        self._storm = hazard.storm_in(playback.number) if isinstance(hazard, OneTyphoon) else None
        self.title = self._storm.title if self._storm else hazard.title
        if self._storm and self._storm.start_hours is None:
            self.title = f"A modelled {storm_word(grid)}"
        built = words.what_is_built(work)
        self.side_titles = [f"Without {built}", f"With {built}"] if count > 1 else ["The grid"]
        self._colours = (RED, BLUE)[:count]
        self._side_width = (WIDTH - 2 * _EDGE - _GAP * (count - 1)) // count
        self._lefts = [_EDGE + k * (self._side_width + _GAP) for k in range(count)]
        self._most_mwh = max(side.in_all.lost_mwh for side in playback.sides)
        if result.is_early:
            self.title = f"Early answer: {self.title}"
        self.notes = (
            words.mean_effect(playback, result, built),
            words.which_sample(playback, result, built),
        )
        is_geographic = bool(self._storm) or (grid.is_placed and not has_made_up_place(grid))
        self._maps = Maps(playback, self._side_width, _FIGURES_TOP - _MAPS_TOP, is_geographic)
        self._land, self._curves = (
            self._maps.ground.land(),
            Curves(playback, self._colours, _CURVES),
        )
        self._slide = self._fixed_parts(work)

    def clock(self, position: int) -> str:
        if position == WHOLE:
            return "The whole storm" if self._storm else "The whole event"
        return words.clock(self.playback.sides[0], self.playback.hours[position])

    def standings(self, position: int) -> list[Standing]:
        sides, hours = self.playback.sides, self.playback.hours
        return [side.in_all if position == WHOLE else side.at(hours[position]) for side in sides]

    def in_words(self, position: int) -> str:
        """What a frame shows, for those who cannot see it."""
        sentences = [f"{self.title}. {self.clock(position)}."]
        for title, standing in zip(self.side_titles, self.standings(position), strict=True):
            figures = words.figures(standing, position == WHOLE, self._most_mwh)
            sentences.append(
                f"{title}: {', '.join(' '.join(filter(None, one)) for one in figures)}."
            )
        return " ".join([*sentences, *self.notes])

    def frame(self, position: int) -> Image.Image:
        """`FINE` times as large as the layout."""
        is_whole = position == WHOLE
        hour = None if is_whole else float(self.playback.hours[position])
        pen, under = self._slide.on_a_copy(), self._weather(hour)
        pen.text(WIDTH - _EDGE, 46, self.clock(position), 30, INK, BOLD, "r")
        for at, standing in enumerate(self.standings(position)):
            one_map = under.on_a_copy()
            self._maps.draw(one_map, at, standing, is_whole)
            pen.paste(one_map.image, self._lefts[at], _MAPS_TOP)
            self._draw_figures(pen, at, standing, is_whole)
            self._draw_outcome(pen, at, hour)
        self._draw_legend(pen, is_whole)
        if hour is not None:
            self._curves.draw_cursor(pen, hour)
        return pen.image

    def jpeg(self, position: int) -> bytes:
        self.frame(position).save(file := BytesIO(), "JPEG", quality=85)
        return file.getvalue()

    def gif(self) -> bytes:
        """It holds on its last frame, and then starts again.

        All frames share one palette, so nothing flickers and each stores only what has changed.
        """
        palette = self._palette()
        frames = (
            self.frame(position).reduce(FINE).quantize(palette=palette, dither=Image.Dither.NONE)
            for position in range(WHOLE + 1)
        )
        lengths_ms = [_FIRST_MS, *[_FRAME_MS] * (WHOLE - 1), _LAST_MS]
        next(frames).save(
            file := BytesIO(),
            "GIF",
            save_all=True,
            append_images=frames,
            duration=lengths_ms,
            loop=0,
        )
        return file.getvalue()

    def _palette(self) -> Image.Image:
        """The colours of a few frames, and one more for what has not changed. What is nearly white
        becomes white, so that the picture has no edge on a white slide."""
        some = [
            np.array(self.frame(position).reduce(FINE))
            for position in (WHOLE // 4, WHOLE // 2, WHOLE)
        ]
        palette = Image.fromarray(np.vstack(some)[::2, ::2]).quantize(
            255, Image.Quantize.MAXCOVERAGE, kmeans=1
        )
        colours = np.reshape(palette.getpalette() or [], (-1, 3))
        colours[colours.min(axis=1) >= _NEARLY_WHITE] = 255
        palette.putpalette(colours.ravel().tolist())
        return palette

    def _fixed_parts(self, work: Project) -> Pen:
        pen = Pen.on_new(WIDTH, HEIGHT, "white")
        pen.text(_EDGE, 35, self.title, 27, INK, BOLD, room=860)
        pen.text(_EDGE, 58, words.subject(work.scenario), 16, MUTED, room=940)
        for left, title, colour in zip(self._lefts, self.side_titles, self._colours, strict=True):
            right = left + self._side_width
            pen.box([left, _TITLES_TOP + 20, right - 0.5, _FIGURES_BOTTOM], _PANEL, 8)
            pen.box([left, _TITLES_TOP, right - 0.5, _MAPS_TOP + 10], colour, 8)
            used = pen.text(left + 14, _MAPS_TOP - 10, title, 21, "white", BOLD)
        kinds, room = words.kinds_of_measure(work.scenario), self._side_width - used - 56
        pen.text(right - 14, _MAPS_TOP - 11, kinds, 15, "white", align="r", room=room)
        self._curves.draw(pen, self.side_titles)
        room = WIDTH - _EDGE - _NOTES_LEFT
        line = pen.paragraph(_NOTES_LEFT, _NOTES_LINE, self.notes[0], room, 20, INK, BOLD)
        pen.paragraph(_NOTES_LEFT, line, self.notes[1], room, 15, MUTED)
        return pen

    def _weather(self, hour: float | None) -> Pen:
        """The land, under any storm as it is at this hour; or else at its strongest."""
        pen, ground, storm = self._land.on_a_copy(), self._maps.ground, self._storm
        if storm:
            is_over = hour is not None and hour > storm.hours[-1]
            step = None if hour is None or is_over else storm.step_at(hour)
            if not is_over:
                weather.draw_wind(pen, ground, storm, self.playback.sides[0].hazard.settings, step)
            weather.draw_track(pen, ground, storm, step)
        return pen

    def _draw_figures(self, pen: Pen, at: int, standing: Standing, is_whole: bool) -> None:
        figures = words.figures(standing, is_whole, self._most_mwh)
        for column, (number, unit, label) in enumerate(figures):
            x = self._lefts[at] + 14 + column * (self._side_width - 14) / len(figures)
            used = pen.text(x, _FIGURES_TOP + 33, number, 29, self._colours[at], BOLD)
            pen.text(x + used + 5, _FIGURES_TOP + 33, unit, 17, self._colours[at], BOLD)
            pen.text(x, _FIGURES_TOP + 54, label, 15, MUTED)

    def _draw_outcome(self, pen: Pen, at: int, hour: float | None) -> None:
        """From the moment that this side has all its load back."""
        side = self.playback.sides[at]
        if hour is None or 0 < side.back_hour <= hour:
            outcome = words.outcome(side)
            pen.label(self._lefts[at] + 10, _MAPS_TOP + 10, outcome, 17, self._colours[at])

    def _draw_legend(self, pen: Pen, is_whole: bool) -> None:
        y = _LEGEND_LINE - 5

        def explain(x: float, meaning: str) -> float:
            """After a symbol that starts at `x`. Returns where the next may start."""
            return x + 28 + pen.text(x + 28, _LEGEND_LINE, meaning, 15, MUTED) + 22

        x = float(_EDGE)
        pen.disc(x + 12, y, 9, LOSS, RED)
        x = explain(x, "Energy lost" if is_whole else "Load lost")
        pen.line([x, y, x + 22, y], INK, 2)
        x = explain(x, "Line out")
        pen.cross(x + 15, y, INK)
        x = explain(x, "Substation or plant out")
        if any(measure.component for measure in self.playback.sides[-1].scenario.measures):
            pen.disc(x + 15, y, 6, None, GREEN, 2.5)
            x = explain(x, "Measure")
        if self._storm:
            for start in (0, 13):
                pen.line([x + start, y, x + start + 9, y], STORM, 2)
            x = explain(x, "Track")
            for colour in BAND_COLOURS:
                pen.box([x, y - 7, x + 12, y + 7], see_through(colour, weather.WIND_OPACITY))
                x += 12
            wind = "Peak wind" if is_whole else "Wind"
            explain(x - 22, f"{wind}, {BANDS_FROM_MS[0]} to over {BANDS_FROM_MS[-1]} m/s")
