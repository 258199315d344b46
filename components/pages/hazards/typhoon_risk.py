"""All the typhoons that are likely to land on a coast."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from components.canvas.overlay import Overlay, Place
from components.canvas.style import STORM
from components.figures.hazards.typhoon_risk import distributions
from components.figures.items import Item, Tabs, Text
from components.figures.theme import translucent
from components.map import layers
from components.pages.hazards.on_map import MapPage, around
from components.pages.hazards.typhoon_inputs import input_tabs, other_model
from components.pages.page import Examples, setting
from components.panels import forms, widgets
from components.view import View
from engine.errors import InputError, sentence
from engine.formats.bundled import bundled_json
from engine.formats.tracks.track import Track
from engine.grid.geography import destination, to_plane_km
from engine.hazards.typhoon.climate.climate import Climate
from engine.hazards.typhoon.climate.distributions import Distributions
from engine.hazards.typhoon.preview import track_to_the_load
from engine.hazards.typhoon.risk_settings import Settings, bundled_coast, climate_of
from engine.project.configuring import configured
from engine.project.inputs import settings_in
from engine.project.project import Project

_TRACKS_DRAWN, _TRACK_KM = 20, 350


def _with_made_up_coast(work: Project) -> Project:
    """Square across the made-up storm's track, with the sea on its right, and storms that follow it."""
    sea, inland = track_to_the_load(work.scenario.grid)
    east_km, north_km = np.diff(to_plane_km(*np.transpose([sea, inland])), axis=0)[0]
    heading = round(float(np.degrees(np.arctan2(east_km, north_km))))
    landfall = destination(*sea, heading, 100)
    ends = destination(*landfall, heading + np.array([-90, 90]), 200)
    coast = np.transpose(ends).round(2).tolist()
    return configured(
        work, "typhoon-risk", coast=coast, heading_mean_1=heading, heading_mean_2=heading
    )


def _riskiest_tracks(view: View, tracks: Sequence[Track]) -> layers.Layer:
    """Of an uploaded set. Before a run, its first."""
    rows = (
        view.result.tables["storms"]["track"]
        if view.result and view.in_full
        else range(len(tracks))
    )
    points = [
        place
        for row in list(rows)[:_TRACKS_DRAWN]
        for place in (*(fix[1:3] for fix in tracks[row].fixes), (np.nan, np.nan))
    ]
    north, east = np.transpose(points)
    return layers.line(north, east, translucent(STORM, 0.3), 2.5)


class TyphoonRisk(MapPage):
    path, title, study, handles = "/typhoon-risk", "All typhoons", "typhoon-risk", "coast"
    question = "What will typhoons cost over the years?"
    tools = ("inspect", "coast", "harden", "parallel", "der", "place")

    def _climate(self, view: View) -> Climate:
        return climate_of(view.scenario, view.settings(self.study))

    def examples(self, work: Project) -> Examples:
        if self.lacking(work):
            return {"A made-up coast": _with_made_up_coast}
        climates = bundled_json("climates")
        own = [*climates["Texas"], "tracks", "track_years", "wind_scale", "rate_scale"]
        nearest = setting(self.study, **dict.fromkeys(own))
        return {
            "The bundled climate": nearest,
            "Warmer: 5 % more wind": setting(self.study, wind_scale=1.05),
            "Storms 20 % deeper": lambda work: configured(
                work,
                self.study,
                pressure_mu=round(
                    climate_of(work.scenario, Settings()).pressure_mu + np.log(1.2),
                    4,
                ),
            ),
            **other_model(work, self.study),
        }

    def lacking(self, work: Project) -> str:
        settings = settings_in(work, self.study)
        if (
            settings.coast is not None
            or settings.tracks
            or not work.scenario.grid.is_placed
            or bundled_coast(work.scenario)
        ):
            return ""
        return (
            "No bundled climate is near this grid. Draw the coast on which its storms land, "
            "and fit it to an archive of tracks. Or upload a track set."
        )

    def points(self, view: View) -> list[Place]:
        return (
            []
            if self.lacking(view.work) or view.settings(self.study).tracks
            else list(self._climate(view).coast)
        )

    def overlay(self, view: View) -> Overlay:
        overlay, grid = super().overlay(view), view.scenario.grid
        if tracks := view.settings(self.study).tracks:
            overlay.layers.append(_riskiest_tracks(view, tracks))
            overlay.legend["tracks"] = "Riskiest tracks" if view.in_full else "Some of the tracks"
        elif view.result and "heading_deg" in view.result.tables["storms"]:
            start = ["latitude", "longitude", "heading_deg"]
            storms = view.result.tables["storms"].head(_TRACKS_DRAWN)[start].drop_duplicates()
            along_km = np.r_[np.linspace(0, _TRACK_KM, 5), np.nan]
            north, east, heading = storms.to_numpy().T[:, :, None]
            places = destination(north, east, heading, along_km)
            overlay.layers.append(layers.line(*places, translucent(STORM, 0.3), 2.5))
            overlay.legend["tracks"] = "Riskiest tracks"
        if coast := self.points(view):
            north, east = np.transpose(coast)
            overlay.layers.append(layers.line(north, east, STORM, 2.5, (2, 4)))
            overlay.legend["coast"] = "Where storms land"
        overlay.handles = coast
        if not grid.is_placed:
            overlay.look_at = around(bundled_json("climates")["Guangdong"]["coast"], 1)
        elif usual := bundled_coast(view.scenario):
            buses = np.column_stack([grid.buses.latitude, grid.buses.longitude])
            overlay.look_at = around(np.vstack([buses, usual]), 0.1)
        return overlay

    def controls(self, view: View) -> Any:
        automatic = dataclasses.asdict(self._climate(view))
        buttons = [
            widgets.button(
                "New coast", "clear_coast", hint="Remove the coast's points, and draw your own"
            ),
            widgets.review_button("Fit to an archive", "climate"),
        ]
        if view.settings(self.study).tracks:
            buttons = [widgets.button("Back to a climate", "clear_track_set")]
        buttons.append(widgets.review_button("Upload a track set", "track_set"))
        return [
            *forms.form(self.study, view, opened=("landfalls", "track set"), automatic=automatic),
            html.Div(buttons, className="actions"),
            self.structures_button(view),
            self.coordinates_button(view),
        ]

    def tabs(self, view: View) -> Tabs:
        return self.with_inputs(
            view,
            {"Distributions": lambda: self._distributions(view)} | input_tabs(view, self.study),
        )

    def _distributions(self, view: View) -> list[Item]:
        if view.settings(self.study).tracks:
            return [Text("No distributions", ["The storms are those of the uploaded track set."])]
        if len(self.points(view)) < 2:
            return [Text("No coast yet", ["Click at least two points on the map."])]
        settings = view.settings(self.study)
        if settings.bins:
            return distributions(self._climate(view).bins(settings.bins))
        try:
            return distributions(
                Distributions(self._climate(view), settings.deepest_hpa).histograms()
            )
        except InputError as error:
            return [Text("No storms", [sentence(error)])]
