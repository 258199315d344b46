"""Structure: how the grid comes apart, as a graph and in load delivered."""

import contextlib
from collections.abc import Callable
from typing import Any

from components.canvas.overlay import Callout, Overlay, plain_overlay
from components.figures.theme import HEAT, RED
from components.pages.page import Examples, Page, setting
from components.panels import forms, tab_panel, widgets
from components.panels.areas import area_field
from components.session import new_work
from components.view import View
from engine.arrays import Bools
from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.grid.names import split_list
from engine.grid.reference import Reference
from engine.project.configuring import configured
from engine.project.project import Project
from engine.results import Result
from engine.studies.structure.delivery_settings import buses_studied
from engine.studies.structure.scope import buses_in


def with_area(work: Project, area: int | str | None) -> Project:
    """Both studies of structure look at the same area.

    A voltage that no bus of that area has is dropped, so that each study still has something to
    look at.
    """
    grid = work.scenario.grid
    for study in (Connectivity.study, Delivery.study):
        work = configured(work, study, area=area)
        settings = work.settings_of(study)
        if grid.buses.kv[buses_in(grid, settings.area, 0)].max() < (settings.min_kv or 0):
            work = configured(work, study, min_kv=None)
    return work


def _on(
    case: str, study: str, area: int | None = None, **changes: Any
) -> Callable[[Project], Project]:
    """An example on a bundled network."""

    def example(work: Project) -> Project:
        network = bundled_network(case)
        if work.scenario.network.fingerprint != network.fingerprint:
            work = new_work(network)
        return configured(with_area(work, area), study, **changes)

    return example


class _Structure(Page):
    section = "Structure"

    def controls(self, view: View) -> Any:
        level = widgets.number(
            "set_count", "level", view.focus.get("level"), "Histogram at", placeholder="Automatic"
        )
        detailed = tab_panel.chosen(self.tabs(view), view.focus) in ("One level", "Curve")
        explanation = "The area that both Connectivity and Load delivery look at."
        area = view.settings(self.study).area
        return [
            area_field(view.scenario.grid, area, "choose_structure_area", explanation),
            widgets.field("Histogram at", "The level that is shown in detail.", level)
            if detailed
            else None,
            *forms.form(self.study, view),
        ]

    def choices(self, view: View) -> tuple[Any, ...]:
        return (view.focus.get("level"),)

    def buses_studied(self, view: View) -> Bools:
        """Per bus, whether the study looks at it. The others are faded."""
        settings = view.settings(self.study)
        return buses_in(view.scenario.grid, settings.area, settings.min_kv or 0)

    def mark_findings(self, overlay: Overlay, result: Result) -> None:
        """Add the page's own marks to those that the drawing has for any result."""

    def overlay(self, view: View) -> Overlay:
        overlay = plain_overlay(view.scenario)
        if view.result and not view.stale:
            self.mark_findings(overlay := super().overlay(view), view.result)
        with contextlib.suppress(InputError):  # the run says what is wrong with the choice
            inside = self.buses_studied(view)
            overlay.inside = None if inside.all() else inside
        return overlay


class Connectivity(_Structure):
    path, title, study = "/connectivity", "Connectivity", "connectivity"
    question = "Does it stay in one piece?"
    tools = ("out",)

    def examples(self, work: Project) -> Examples:
        return {
            "Texas, area 5": _on("texas2000", self.study, area=5, min_kv=345),
            "Complete graph on 8": _on("complete8", self.study),
        }


class Delivery(_Structure):
    path, title, study = "/delivery", "Load delivery", "delivery"
    question = "How much is served as it comes apart?"

    def examples(self, work: Project) -> Examples:
        return {
            "Texas, area 5": _on("texas2000", self.study, area=5, min_kv=None, elements=None),
            "As in the paper": _on(
                "texas2000", self.study, area=5, min_kv=345, elements="high-voltage-buses"
            ),
            "Compare areas": setting(self.study, compare=True),
            "Lines instead": setting(self.study, elements="lines", compare=None),
        }

    def buses_studied(self, view: View) -> Bools:
        return buses_studied(view.scenario, view.settings(self.study))

    def mark_findings(self, overlay: Overlay, result: Result) -> None:
        for rank, names in enumerate(result.tables["recurring"]["component"].head(5), 1):
            parts = list(map(Reference.parse, split_list(names)))
            for symbol in (symbol for part in parts for symbol in overlay.symbols(part)):
                overlay.mark(symbol, "weak", tip="Often in the worst sets")
            overlay.callouts.append(Callout(parts[0], f"#{rank}", HEAT[-1]))
        overlay.legend[RED] = "Most often in the worst sets"
