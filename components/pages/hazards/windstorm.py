"""Windstorm: hourly wind by region, failures and repairs, and one sample replayed."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components.canvas.overlay import Overlay, plain_overlay
from components.canvas.rankings import mark_regions
from components.canvas.states import state_overlay
from components.figures import charts
from components.figures.hazards.recovery import outage_bars
from components.figures.items import Chart, Item, Table, Tabs, Text
from components.pages.page import Examples, Page, Timeline, setting
from components.panels import forms, widgets
from components.session import Session
from components.view import View, by_work
from engine.consequence.restoration.replay import Replay
from engine.errors import InputError, sentence
from engine.formats.bundled import bundled_examples
from engine.grid.reference import Reference
from engine.grid.titles import slot_title
from engine.hazards.typhoon.preview import line_table
from engine.hazards.windstorm import hazard
from engine.hazards.windstorm.settings import Region, region_of_buses
from engine.hazards.windstorm.weather import regional_wind, towers_per_line
from engine.project.project import Project
from engine.results import amount
from engine.sizing import is_small

_SLIDER_STEPS = 100


@by_work("windstorm")
def _replays(view: View) -> Replay[hazard.Windstorm]:
    return Replay(hazard.Windstorm(view.scenario, view.settings("windstorm")))


def curve_table(settings: Any, part: str) -> pd.DataFrame:
    """The points of a fragility curve: the planner's own, or else the shape's."""
    speeds = np.linspace(
        getattr(settings, f"{part}_start_ms"), getattr(settings, f"{part}_collapse_ms"), 11
    )
    points = getattr(settings, f"{part}_curve") or zip(
        speeds, getattr(settings, f"{part}_chance")(speeds).round(5), strict=True
    )
    return pd.DataFrame(
        [(part, k, *point) for k, point in enumerate(points)],
        columns=["part", "point", "wind_ms", "chance"],
    )


class Windstorm(Page):
    path, section, study = "/windstorm", "Windstorm", "windstorm"
    question = "How deep and how long is the loss?"
    opens_on_charts = True
    tools = ("feeders", "region", "harden", "parallel", "der", "storage", "critical")

    def examples(self, work: Project) -> Examples:
        bundled = bundled_examples(work.scenario.network, "windstorm")
        checks = bundled.get("settings", {})
        usual = dict.fromkeys(
            [
                "experiment",
                "wind_scale",
                "crews",
                *(key for values in checks.values() for key in values),
            ]
        )
        usual |= bundled_examples(work.scenario.network, "settings").get(self.study, {})
        # The paper's factor would flatten a large network.
        stronger, factor = (
            ("Wind × 1.4", 1.4) if is_small(work.scenario.network) else ("Stronger wind", 0.78)
        )
        return {
            "With and without towers": setting(self.study, experiment="towers"),
            "Each load critical": setting(self.study, experiment="critical-loads"),
            "Repair times": setting(self.study, experiment="repair-times"),
            stronger: setting(self.study, wind_scale=factor, experiment=None),
            **{
                name: partial(Project.changed, measures=measures)
                for name, measures in bundled.get("measures", {}).items()
            },
            "Three crews": setting(self.study, crews=3, experiment=None),
            **{name: setting(self.study, **usual | values) for name, values in checks.items()},
            "Start over": setting(self.study, **usual),
        }

    def use_tool(self, session: Session, tool: str, name: str, amount: Any) -> bool:
        bus = Reference.parse(name).bus
        if bus is not None and tool == "feeders":
            session.focus.update(picked=str(Reference.at_bus(bus)), tab="Replay")
        elif bus is not None and tool == "region":
            regions = session.settings(self.study).regions | {bus: amount}
            session.configure(self.study, regions=regions)
        return bool(bus) and tool in ("feeders", "region")

    def controls(self, view: View) -> Any:
        upload = widgets.review_button("Upload wind", "wind")
        return [
            *forms.form(self.study, view),
            html.Div([upload, *widgets.repair_measures()], className="actions"),
        ]

    def tabs(self, view: View) -> Tabs:
        inputs: Tabs = {
            "Replay": lambda: self._replay(view),
            "Wind": lambda: self._wind(view),
            "Fragility": lambda: self._fragility(view),
            "Rates": lambda: self._rates(view),
        }
        return self.with_inputs(view, inputs)

    def _tab(self, view: View) -> str:
        return str(view.focus.get("tab"))

    def _sample(self, view: View) -> int:
        """The chosen one, or else the last result's typical one, which stays through any edit."""
        if view.result:
            view.focus["typical_sample"] = view.result.settings["typical_sample"]
        return int(view.focus.get("sample") or view.focus.get("typical_sample", 1)) - 1

    def timeline(self, view: View) -> Timeline | None:
        if self._tab(view) != "Replay":
            return None
        try:
            hour, step = self._moment(view)
        except InputError:
            return None
        shed_mw = _replays(view).trajectory(self._sample(view)).total_mw[step]
        return Timeline(
            _SLIDER_STEPS,
            view.focus.get("time", 25),
            f"Hour {hour:,.0f} · {amount(shed_mw, 'MW')} off",
        )

    def _moment(self, view: View) -> tuple[float, int]:
        """The hour that the slider is at, on the way to the last repair, and its step."""
        replay = _replays(view)
        trajectory = replay.trajectory(self._sample(view))
        last_hour = max(trajectory.end_hours[-1], len(replay.events.hours))
        hour = np.ceil(view.focus.get("time", 25) / _SLIDER_STEPS * last_hour)
        return float(hour), int(trajectory.step_at(np.array(hour)))

    def under_stage(self, view: View) -> Any:
        return widgets.field(
            "Sample",
            "Which random storm is replayed.",
            widgets.number("set_count", "sample", self._sample(view) + 1, "Sample"),
        )

    def overlay(self, view: View) -> Overlay:
        if self.timeline(view):
            step = self._moment(view)[1]
            overlay = state_overlay(
                _replays(view).snapshot(self._sample(view), step, view.scenario)
            )
            overlay.moment = f"Windstorm, sample {self._sample(view) + 1}"
            return overlay
        about_regions = view.focus.get("tool") == "region" or self._tab(view) in ("Wind", "Rates")
        if view.result and not about_regions:
            return super().overlay(view)
        regions = region_of_buses(view.scenario, view.settings(self.study))
        return mark_regions(plain_overlay(view.scenario), regions)

    def _replay(self, view: View) -> list[Item]:
        try:
            replay = _replays(view)
            number = self._sample(view)
            hour, step = self._moment(view)
        except InputError as error:
            return [Text("Nothing to replay", [sentence(error)])]
        grid = view.scenario.grid
        picked = Reference.parse(str(view.focus.get("picked", ""))).bus
        bus = grid.bus_row.get(-1 if picked is None else picked, int(grid.demand_mw.argmax()))
        state = replay.trajectory(number).steps.states.take(np.array([step]))
        title = slot_title(grid, grid.slots.buses.start + bus)
        fed = str(title) if title.words else title.id.lower()
        feeders = Table(f"What feeds {fed} now", replay.events.index.feeders(state, bus))
        return [
            Chart("When each line is out", outage_bars(replay.repairs(number), hour), 1.2),
            feeders,
        ]

    def _wind(self, view: View) -> list[Item]:
        settings = view.settings(self.study)
        wind = pd.DataFrame(
            {
                f"Region {region}": series
                for region, series in regional_wind(view.scenario, settings).items()
            }
        )
        scale = settings.wind_factor
        hours = wind.index.to_series(name="hour")
        chart = charts.curves(
            pd.concat([hours, scale * wind], axis=1), {"title": "m/s", "rangemode": "tozero"}
        )
        table = Table(
            "m/s before the factor (click to edit)",
            pd.concat([hours, wind], axis=1),
            editable=tuple(wind),
            edit="edit_wind",
            width=0.8,
        )
        return [Chart(f"Hourly wind, × {scale:g}", chart), table]

    def _fragility(self, view: View) -> list[Item]:
        settings = view.settings(self.study)
        speeds = np.linspace(
            0, 1.05 * max(settings.line_collapse_ms, settings.tower_collapse_ms), 200
        )
        curves = pd.DataFrame(
            {
                "wind_ms": speeds,
                "Line": settings.line_chance(speeds),
                "One tower": settings.tower_chance(speeds),
            }
        )
        points = pd.concat(
            [curve_table(settings, part) for part in ("line", "tower")], ignore_index=True
        )
        return [
            Chart("Chance of failing in an hour", charts.curves(curves, charts.share_axis())),
            Table(
                "Edit a point to use your own curve",
                points,
                hidden=("point",),
                editable=("wind_ms", "chance"),
                edit="edit_curve",
                width=0.8,
            ),
        ]

    def _rates(self, view: View) -> list[Item]:
        scenario, settings = view.scenario, view.settings(self.study)
        names = tuple(Region.model_fields)
        regions = pd.DataFrame(
            [
                {"region": region} | {name: settings.of_region(region, name) for name in names}
                for region in regional_wind(scenario, settings)
            ]
        )
        lines = line_table(scenario, transformers=True)[["branch"]].assign(
            towers=towers_per_line(scenario)[: len(scenario.network.branches)]
        )
        buses = scenario.grid.buses.id[np.unique(scenario.grid.generators.bus)].tolist()
        weights = pd.DataFrame(
            {
                "generator_bus": buses,
                "weight": [float(settings.generator_weights.get(bus, 1)) for bus in buses],
            }
        )
        return [
            Table(
                "By region (click to edit)", regions, editable=names, edit="edit_region", width=1.25
            ),
            Table("Towers", lines, editable=("towers",), edit="edit_line"),
            Table("Generators", weights, editable=("weight",), edit="edit_generator"),
        ]
