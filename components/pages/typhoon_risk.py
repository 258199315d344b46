"""All the typhoons that are likely to land on a coast."""

import dataclasses
from typing import Any

import numpy as np
from dash import html

from components.figures.items import Figure, Item, Tabs, Text
from components.figures.theme import translucent
from components.figures.typhoon_risk import distributions
from components.map.frame import Frame, map_figure, marks
from components.map.storm import STORM
from components.pages.on_map import MapPage
from components.pages.page import Examples, setting
from components.panels import forms, widgets
from components.session import configured
from components.view import View
from engine.errors import InputError, sentence
from engine.formats.bundled import bundled_json
from engine.formats.scenario_file import Work
from engine.grid.geography import destination
from engine.hazards.typhoon.climate import Climate
from engine.hazards.typhoon.landfalls import Distributions
from engine.hazards.typhoon.risk_settings import Settings, bundled_coast, climate_of

_TRACKS_DRAWN, _TRACK_KM = 20, 350


class TyphoonRisk(MapPage):
    path, title, study, handles = "/typhoon-risk", "All typhoons", "typhoon-risk", "coast"
    question = "What will typhoons cost over the years?"
    tools = ("inspect", "coast", "harden", "parallel", "der", "place")

    def _climate(self, view: View) -> Climate:
        return climate_of(view.scenario, view.settings(self.study))

    def examples(self, work: Work) -> Examples:
        climates = bundled_json("climates")
        nearest = setting(self.study, **dict.fromkeys(climates["Texas"]))
        return {
            "The bundled climate": nearest,
            "Storms 20 % deeper": lambda work: configured(
                work,
                self.study,
                pressure_mu=round(
                    climate_of(work.scenario, Settings()).pressure_mu + np.log(1.2),
                    4,
                ),
            ),
        }

    def landmarks(self, view: View) -> list[tuple[float, float]]:
        return self.points(view) or list(bundled_json("climates")["Guangdong"]["coast"])

    def frame(self, view: View) -> Frame:
        coast = bundled_coast(view.scenario) if view.scenario.grid.is_placed else ()
        return Frame.around(view.scenario.grid, self.landmarks(view), view.focus, coast)

    def points(self, view: View) -> list[tuple[float, float]]:
        return list(self._climate(view).coast)

    def map(self, view: View) -> Figure:
        frame, coast, traces = self.frame(view), self.points(view), []
        if view.result:
            storms = view.result.tables["storms"].head(_TRACKS_DRAWN)
            storms = storms.drop_duplicates(["latitude", "longitude", "heading_deg"])
            start = [
                storms[name].to_numpy()[:, None]
                for name in ("latitude", "longitude", "heading_deg")
            ]
            y, x = destination(
                start[0],
                frame.near(start[1][:, 0])[:, None],
                start[2],
                np.r_[np.linspace(0, _TRACK_KM, 5), np.nan],
            )
            traces.append(
                marks(
                    x.ravel(),
                    y.ravel(),
                    name="Riskiest tracks",
                    line={"color": translucent(STORM, 0.3), "width": 2.5},
                )
            )
        if coast:
            latitude, longitude = np.transpose(coast)
            traces.append(
                marks(
                    frame.near(longitude),
                    latitude,
                    name="Where storms land",
                    line={"color": STORM, "width": 2.5, "dash": "dot"},
                )
            )
        return map_figure(
            frame, [*self.grid_traces(view, frame, self.ranking(view)), *traces], coast
        )

    def controls(self, view: View) -> Any:
        automatic = dataclasses.asdict(self._climate(view))
        buttons = [
            widgets.button(
                "New coast", "clear_coast", hint="Remove the coast's points, and draw your own"
            ),
            widgets.review_button("Fit to an archive", "climate"),
        ]
        return [
            *forms.form(self.study, view, automatic=automatic),
            html.Div(buttons, className="actions"),
            self.coordinates_button(view),
        ]

    def tabs(self, view: View) -> Tabs:
        return self.with_inputs(
            view, {"Distributions": lambda: self._distributions(view)} | self.input_tabs(view)
        )

    def _distributions(self, view: View) -> list[Item]:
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
