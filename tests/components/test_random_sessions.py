"""Random sessions beside a simple model of what the planner has made.

Nothing that they made is lost unless they deleted it, looking changes nothing, Undo goes back, and
no result is shown as current unless it equals a fresh run.
"""

import tempfile
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from components.pages.catalogue import PAGES
from components.screen import current_view
from components.server.store import Disk
from engine.project.running import run_project
from engine.project.saving import read_project, write_project
from tests.tabs import Tab

LINES = ("1-2", "2-6", "7-8", "12-23", "16-19")
SOLVED = ("/extreme-outages", "/hazard")  # the pages whose jobs are run to their end
VISITED = (*SOLVED, "/", "/typhoon", "/compare", "/report")


def made_in(work):
    """Each thing that a planner can make in these sessions, wherever the project keeps it."""
    facts = set()
    for scenario in work.scenarios:
        facts |= {("scenario", scenario.name), *(("out", name) for name in scenario.out)}
        facts |= {("DER", one.target.bus) for one in scenario.measures}
    for setup in work.hazards:
        if setup.footprint:
            facts |= {("footprint", setup.title)}
            facts |= {("corner", point) for point in setup.footprint.points}
    storm = work.settings_of("typhoon")
    return facts | {("waypoint", one) for one in storm.waypoints or storm.kept_waypoints or ()}


@cache
def fresh_metrics(study, project_file):
    result = run_project(study, read_project(project_file.encode(), "fresh.json"))
    return {key: repr(one.value) for key, one in result.metrics.items()}


class RandomSession(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.tab = Tab(Disk(Path(self.folder.name))).call("Trial")
        self.tab.do("leave_preview").do("set_setting", "risk/effort", 0.01)
        self.made, self.count = set(), 0
        self.before, self.undone = [], []  # each version's file and what was made in it

    def teardown(self):
        self.tab.store.disk.cache.close()
        self.folder.cleanup()

    @property
    def now(self):
        return write_project(self.tab.work), self.made

    def look(self, *action):
        was = self.now
        self.tab.do(*action)
        assert "did not work" not in self.tab.said
        if self.tab.state["page"] in SOLVED and action[0] in ("visit", "example", "run"):
            self.tab.work_out_jobs().do("run").work_out_jobs()
        assert self.now == was, action

    def edit(self, *action, adds=(), deletes=()):
        was = self.now
        self.tab.do(*action)
        assert "did not work" not in self.tab.said
        if not any(one.get("kind") == "error" for one in self.tab.effects):
            self.made = (self.made - set(deletes)) | set(adds)
        if self.now[0] != was[0]:
            self.before.append(was)
            self.undone = []

    def on(self, path):
        if self.tab.state["page"] != path:
            self.look("visit", path)

    def new_place(self):
        self.count += 1
        return round(22.2 + 0.03 * self.count, 3), round(112.0 + 0.2 * (self.count % 4), 3)

    # Making things

    @rule(line=st.sampled_from(LINES))
    def take_out(self, line):
        out = (*self.tab.shown.scenario.out, *self.tab.work.scenario.out)
        if line not in out and f"{line}/1" not in out:
            self.edit("toggle_out", line, adds=[("out", f"{line}/1")])

    @rule(bus=st.integers(1, 10))
    def add_a_der(self, bus):
        self.look("set_focus", "tool", "der")
        if self.tab.state["page"] != "/report":
            self.edit("tap", f"bus:{bus}", adds=[("DER", bus)])

    @rule()
    def draw_a_corner(self):
        self.on("/hazard")
        self.look("set_focus", "tool", "shape")
        centre = self.tab.shown.settings_of("hazard").circle or ()
        place = self.new_place()
        moved = [("corner", one) for one in centre]
        self.edit("click_map", *place, adds=[("corner", place)], deletes=moved)

    @rule()
    def draw_a_waypoint(self):
        self.on("/typhoon")
        self.look("set_focus", "tool", "draw")
        self.edit("click_map", *(place := self.new_place()), adds=[("waypoint", place)])

    @rule()
    def rename_the_footprint(self):
        self.on("/hazard")
        was, name = self.tab.shown.hazards.in_hand("hazard").title, f"Mine {self.new_place()}"
        self.edit(
            "rename_footprint", "", name, adds=[("footprint", name)], deletes=[("footprint", was)]
        )

    @rule()
    def rename_the_scenario(self):
        was, name = self.tab.shown.scenario.name, f"Mine {self.new_place()}"
        self.edit(
            "rename_scenario", "", name, adds=[("scenario", name)], deletes=[("scenario", was)]
        )

    # Switching

    @rule(
        action=st.sampled_from(
            [("new_footprint",), ("set_kind", "", "fire"), ("set_kind", "", "flood")]
            + [
                ("set_shape", "", "circle"),
                ("set_shape", "", "path"),
                ("choose_footprint", "", "0"),
            ]
        )
    )
    def switch_footprints(self, action):
        self.on("/hazard")
        self.edit(*action)

    @rule(source=st.sampled_from(["landfall", "drawn", "recorded"]))
    def switch_storms(self, source):
        self.on("/typhoon")
        self.edit("set_source", "", source)

    @rule(action=st.sampled_from([("duplicate_scenario",), ("choose_scenario", "", "0")]))
    def switch_scenarios(self, action):
        self.edit(*action)

    @precondition(lambda self: self.tab.state["preview"])
    @rule()
    def keep_the_preview(self):
        self.edit("keep_preview")

    # Looking

    @rule(path=st.sampled_from(VISITED))
    def visit(self, path):
        self.look("visit", path)

    @rule(path=st.sampled_from(VISITED[:-1]), number=st.integers(0, 6))
    def try_an_example(self, path, number):
        self.on(path)
        names = list(PAGES[path].examples(self.tab.shown))
        self.look("example", names[number % len(names)])

    @precondition(lambda self: self.tab.state["page"] in SOLVED)
    @rule()
    def open_a_row(self):
        self.look("run")
        result = current_view(self.tab.session).result
        if result and len(result.tables["events"]):
            self.look("open_outage", {"out": result.tables["events"]["out"].iloc[0]})

    @rule()
    def click_a_waypoint_to_inspect_it(self):
        self.on("/typhoon")
        self.look("set_focus", "tool", "inspect")
        self.look("remove_point", 0)

    @precondition(lambda self: self.tab.state["preview"])
    @rule()
    def go_back(self):
        self.look("leave_preview")

    # Undoing, and coming back

    def step(self, action, source, destination):
        self.look("leave_preview")
        destination.append(self.now)
        project_file, self.made = source.pop()
        assert write_project(self.tab.do(action).work) == project_file

    @precondition(lambda self: self.before)
    @rule()
    def undo(self):
        self.step("undo", self.before, self.undone)

    @precondition(lambda self: self.undone)
    @rule()
    def redo(self):
        self.step("redo", self.undone, self.before)

    @rule(keeps_its_state=st.booleans())
    def reload_or_restart(self, keeps_its_state):
        """A reload keeps the tab's state. After a restart, a new tab has only the data folder."""
        was, state = self.now, self.tab.state | {"shown": {}, "answered": 0}
        disk = self.tab.store.disk if keeps_its_state else Disk(Path(self.folder.name))
        self.tab = Tab(disk, state=state if keeps_its_state else None)
        assert write_project(self.tab.do("visit", state["page"]).work) == was[0]

    @invariant()
    def nothing_is_lost(self):
        assert self.made - made_in(self.tab.work) == set()

    @invariant()
    def a_current_result_equals_a_fresh_run(self):
        if (path := self.tab.state["page"]) in SOLVED:
            view = current_view(self.tab.session)
            if view.in_full:
                shown = {key: repr(one.value) for key, one in view.result.metrics.items()}
                assert shown == fresh_metrics(PAGES[path].study, write_project(view.work))


TestRandomSessions = pytest.mark.slow(RandomSession.TestCase)
TestRandomSessions.settings = settings(max_examples=15, stateful_step_count=30)
