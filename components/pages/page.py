"""What every page is made of. A page overrides what it does differently."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from dash import html

from components.canvas.findings import result_overlay
from components.canvas.overlay import Overlay, plain_overlay
from components.figures.items import Tabs
from components.figures.lost_load import LostLoad, lost_load
from components.figures.tabs import tabs_of
from components.figures.where import WHERE, where_tab
from components.panels import answer, forms
from components.session import Session
from components.view import View
from engine.project.configuring import configured
from engine.project.project import Project
from engine.results import Result

Examples = dict[str, Callable[[Project], Project]]


def setting(study: str, **changes: Any) -> Callable[[Project], Project]:
    """An example that changes some of a study's settings."""
    return lambda work: configured(work, study, **changes)


class Timeline(NamedTuple):
    steps: int
    position: int  # from 0 to `steps`
    label: str
    moves: str = "Time"  # for a screen reader. Only time can be played


class Page:
    path: str
    section: str  # its entry in the navigation, which pages may share
    title: str = ""  # tells it from the others of its section
    question: str
    study: str
    tools: tuple[str, ...] = ("der", "critical", "out")
    run_label = "Run"
    needs_map = False  # whether it opens on the map, even if the network has no place there
    opens_on_charts = False  # whether its charts have the stage at first, and not the drawing
    answers_at_once = False  # whether the answer follows each click, without waiting for the study
    solves_its_drawing = False  # whether it draws one state, solved anew, and not the result
    reports_any_scenario = False  # whether the report may take another scenario's result

    @property
    def shown_study(self) -> str:
        """The study whose answer the page gives."""
        return self.study

    def tools_in(self, work: Project) -> tuple[str, ...]:
        return self.tools

    def as_shown(self, view: View) -> View:
        """With the result that the page's own controls have picked from the study's."""
        return view

    def shown_result(self, view: View) -> Result | None:
        return view.result

    def drawn(self, view: View) -> Project:
        """What the canvas draws."""
        return view.work

    def body(self, view: View) -> Any:
        """What stands in place of the tabs while there are none."""
        is_running = view.job and view.job.active
        when = "with the first answer" if is_running else "after a run"
        return html.P(f"Charts appear here {when}.", className="empty")

    def job_work(self, work: Project) -> Project:
        """What the study is run on."""
        return work

    def works_reported(self, work: Project) -> Iterator[Project]:
        """The work, and then any with another scenario in hand whose result the report may take."""
        yield work
        if self.reports_any_scenario:
            yield from map(work.switched, range(len(work.scenarios)))

    def has_led_to(self, work: Project, result: Result, solved: Project) -> bool:
        """Whether the scenario in hand was made from this result, which the report then prefers."""
        return False

    def is_reported(self, work: Project) -> bool:
        """False if what the page studies is no part of the project, such as an example."""
        return True

    def can_run(self, work: Project) -> bool:
        return True

    def is_instant(self, work: Project) -> bool:
        """Whether the study is quick enough to run with every click, without a job."""
        return False

    def examples(self, work: Project) -> Examples:
        return {}

    def use_tool(self, session: Session, tool: str, name: str, amount: Any) -> bool:
        """Act on a clicked component with a tool of this page's own. False for any other tool."""
        return False

    def run_words(self, view: View) -> str:
        return self.run_label

    def answer(self, view: View) -> Any:
        return answer.panel(view.result, view.stale)

    def controls(self, view: View) -> Any:
        return forms.form(self.study, view)

    def choices(self, view: View) -> tuple[Any, ...]:
        """What the page passes on to the `tabs` of its study's figures."""
        return ()

    def tabs(self, view: View) -> Tabs:
        return self.with_inputs(view, {})

    def with_inputs(self, view: View, inputs: Tabs) -> Tabs:
        """The result's tabs, then those that show the study's inputs; the details stay last."""
        tabs = tabs_of(view.result, *self.choices(view)) if view.result else {}
        last = {name: tabs.pop(name) for name in ("Details",) if name in tabs}
        if WHERE in tabs or (view.result and self.solves_its_drawing):
            tabs |= self.where_tab(view)
        return tabs | inputs | last

    def where_tab(self, view: View) -> Tabs:
        """The loss by town and by bus: of the state that is drawn, if the page solves one."""
        if self.solves_its_drawing:
            return where_tab(lambda: self.overlay(view).lost, view.scenario)
        if view.stale and view.solved:  # the work may since have other scenarios or coordinates
            view = replace(view, work=view.solved)
        return where_tab(lambda: self.lost_load(view), view.scenario)

    def overlay(self, view: View) -> Overlay:
        scenario = self.drawn(view).scenario
        return result_overlay(scenario, view.result) if view.result else plain_overlay(scenario)

    def lost_load(self, view: View) -> LostLoad | None:
        """For the sentence that says where."""
        return lost_load(view.result) if view.result else None

    def timeline(self, view: View) -> Timeline | None:
        """The time slider under the drawing, if there is one. It sets "time" in the focus."""
        return None

    def under_stage(self, view: View) -> Any:
        """Controls beside the time slider."""
        return None
