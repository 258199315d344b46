"""What the two typhoon pages share: the grid on the map, its fragility, and its lines."""

from typing import Any

import pandas as pd
from dash import html

from components.figures import charts
from components.figures.items import Chart, Item, Table, Tabs
from components.map.frame import Frame
from components.map.grid import GridOnMap, Shading
from components.pages.page import Page
from components.panels import answer, widgets
from components.session import Session
from components.view import View
from components.words.terms import term
from engine.formats.scenario_file import Work
from engine.hazards.typhoon.preview import fragility_curves, line_table

PROBABILITY_STEPS = (0.01, 0.1, 0.3, 0.6)


def _upload_coordinates() -> html.Div:
    return html.Div(widgets.review_button("Upload coordinates", "coordinates"), className="actions")


class MapPage(Page):
    section, on_map = "Typhoon", True
    handles: str  # the setting that holds the points which can be dragged
    inspect_tab = "Weak corridors"  # the one that a click on a line opens

    def can_run(self, work: Work) -> bool:
        return work.scenario.grid.is_placed

    def use_tool(self, session: Session, tool: str, name: str, amount: Any) -> bool:
        if tool not in ("inspect", "draw", "coast", "place"):
            return False
        session.focus.update(picked=name, tab=self.inspect_tab)
        return True

    def landmarks(self, view: View) -> list[tuple[float, float]]:
        """Where to look while the network has no place."""
        raise NotImplementedError

    def frame(self, view: View) -> Frame:
        return Frame.around(view.scenario.grid, self.landmarks(view), view.focus)

    def points(self, view: View) -> list[tuple[float, float]]:
        return list(getattr(view.settings(self.study), self.handles) or ())

    def grid_traces(self, view: View, frame: Frame, shading: Shading | None) -> list[charts.Trace]:
        if not view.scenario.grid.is_placed:
            return []
        return GridOnMap(view.scenario, frame).traces(shading, str(view.focus.get("picked") or ""))

    def ranking(self, view: View) -> Shading | None:
        if view.result is None:
            return None
        table = view.result.tables["corridors"]
        top = max(table["index_mw"].max(), 1e-9)
        first, second, third, fourth = (
            float(f"{share * top:.1g}") for share in (0.02, 0.1, 0.3, 0.65)
        )
        return Shading(
            term("index_mw"),
            dict(zip(table["branch"], table["index_mw"], strict=True)),
            (first, second, third, fourth),
            True,
        )

    def answer(self, view: View) -> Any:
        if view.scenario.grid.is_placed:
            return answer.panel(view.result, view.stale)
        words = (
            "This network has no coordinates. Choose Place and click on the map, "
            "or upload a table of bus, latitude and longitude."
        )
        return [html.Div(words, className="stale-note"), _upload_coordinates()]

    def coordinates_button(self, view: View) -> Any:
        """Among the settings, unless the answer is asking for them already."""
        return _upload_coordinates() if self.can_run(view.work) else None

    def input_tabs(self, view: View) -> Tabs:
        editable = ("length_km", "cable", "tower_design_ms", "span_design_ms")
        title = "Lines. Click a blue cell to edit it. An empty design wind is that of the line's voltage class"
        return {
            "Fragility": lambda: self._fragility(view),
            "Lines": lambda: [
                Table(title, line_table(view.scenario), editable=editable, edit="edit_line")
            ],
        }

    def _fragility(self, view: View) -> list[Item]:
        settings = view.settings(self.study)
        levels = sorted(set(line_table(view.scenario)["kv"]), reverse=True)
        classes = pd.DataFrame({
            "kv": levels,
            "tower_design_ms": [float(settings.tower_design_by_kv.get(kv, settings.tower_design_ms)) for kv in levels],
            "span_design_ms": [float(settings.span_design_by_kv.get(kv, settings.span_design_ms)) for kv in levels],
        })  # fmt: skip
        y_axis = charts.log_axis("Chance", [1e-5, 1], share=True) | {"range": [-3, 2.1]}
        return [
            Chart(
                "Failure within an hour of steady wind",
                charts.curves(fragility_curves(settings), y_axis),
            ),
            Table(
                "By voltage class (click to edit)",
                classes,
                editable=("tower_design_ms", "span_design_ms"),
                edit="edit_class",
            ),
        ]
