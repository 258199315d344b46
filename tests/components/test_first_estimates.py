"""No page starts a long job unasked, and the shortcuts of a first estimate keep the physics."""

import re

import numpy as np
import pytest
from pytest import approx

from components.pages.catalogue import PAGES, REPORT
from components.report.document import report_html
from components.respond import respond
from components.screen import REGIONS
from components.server import jobs
from components.server.store import Disk, Store
from components.session import Session, TabState, new_work
from components.view import FIRST_ESTIMATE
from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.project.configuring import configured
from engine.project.project import Project
from engine.project.running import first_estimate_of, run_study, run_work
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.catalogue import settings_for
from tests.grids import grid

STUDIES = [page.study for page in PAGES.values() if page.study]


@pytest.fixture(scope="module")
def texas():
    return new_work(bundled_network("texas2000"))


class Tab:
    """A browser tab whose jobs run only when the test says so."""

    def __init__(self, folder, work):
        self.store = Store(Disk(folder), "planner")
        self.state = TabState(work=self.store.keep(work)).model_dump()

    def do(self, *action):
        request = {"state": self.state | {"shown": {}}, "actions": [[1, *action]]}
        reply, *regions = respond(self.store, request)
        assert [one for one in reply["effects"] if one.get("kind") == "error"] == []
        self.state, self.regions = reply["state"], dict(zip(REGIONS, regions, strict=True))
        self.launched = [one["ticket"] for one in reply["effects"] if one["name"] == "launch"]
        return self

    @property
    def answer(self):
        return str(self.regions["answer.children"])

    @property
    def asked(self):
        """The settings of the one job that was just launched."""
        (job,) = (jobs.status(self.store, ticket) for ticket in self.launched)
        return settings_for(job.study, self.store.work(job.work).settings.get(job.study, {}))

    def finish(self, ticket):
        job = jobs.status(self.store, ticket)
        jobs.work_out(self.store, ticket, job, Runner(workers=1))
        jobs._update(self.store.disk, ticket, state="done")
        return self.do("refresh")


@pytest.fixture
def heavy(rts24, tmp_path, monkeypatch):
    """A tab whose extreme outages are too many to start unasked, and whose estimate is quick."""
    monkeypatch.setattr("engine.studies.assess.first_estimate_seconds", lambda grid: 0.02)
    return Tab(tmp_path, configured(Project(rts24), "hilp", samples=9_000_000))


@pytest.mark.parametrize("study", STUDIES)
def test_the_smallest_networks_open_on_a_whole_study_or_else_on_an_estimate(rts24, study):
    """Measures double the work, and typhoons are followed through their restoration."""
    longer = {(): ("plan", "typhoon-risk"), ("der:19:100",): ("plan", "typhoon-risk", "typhoon")}
    for measures, estimated in longer.items():
        work = Project(rts24.changed(measures=measures))
        first = first_estimate_of(study, work)
        assert first is not None
        assert (first is not work) == (study in estimated)


@pytest.mark.parametrize("study", STUDIES)
def test_texas_opens_on_an_estimate_unless_the_study_is_brief(texas, study):
    smaller = first_estimate_of(study, texas)
    assert (smaller is texas) == (study in ("cascade", "contingencies", "hazard"))
    assert smaller.scenario is texas.scenario
    assert settings_for(study, smaller.settings.get(study, {}))


def test_an_estimate_is_labelled_and_stays_while_the_full_study_runs(heavy):
    heavy.do("visit", "/extreme-outages")
    assert heavy.asked.samples < 5000
    assert FIRST_ESTIMATE in heavy.finish(heavy.launched[0]).answer
    assert "metric-elc_mw" in heavy.answer
    assert heavy.launched == []

    heavy.do("run")
    assert (heavy.asked.samples, heavy.asked.ranked_samples) == (9_000_000, None)
    assert FIRST_ESTIMATE in heavy.answer
    assert "Out of date" not in heavy.answer
    assert FIRST_ESTIMATE in heavy.do("cancel").answer
    assert "Cancelled" in str(heavy.regions["job.children"])

    work = Session(heavy.store, TabState(**heavy.state)).work
    contents = REPORT.contents(heavy.store, work)
    assert FIRST_ESTIMATE in report_html(contents)
    assert PAGES["/extreme-outages"] in REPORT.missing(contents)


def test_estimates_are_shown_as_they_come_and_each_is_sharper(heavy):
    (ticket,) = heavy.do("visit", "/extreme-outages").launched
    seen = []

    def look(*_):
        if ready := jobs.status(heavy.store, ticket).estimates_ready:
            seen.append((ready, heavy.do("refresh").answer, str(heavy.regions["job.children"])))

    jobs.work_out(heavy.store, ticket, jobs.status(heavy.store, ticket), Runner(look, workers=1))
    ready, rough, bar = seen[0]
    assert (ready, FIRST_ESTIMATE in rough, "Cancel" in bar, "Run" in bar) == (1, True, False, True)
    first, sharper = (
        int(re.search(r"From ([\d,]+) samples", text)[1].replace(",", ""))
        for text in (rough, heavy.do("refresh").answer)
    )
    assert sharper > 2 * first


def test_a_run_shows_an_estimate_first_and_goes_on_if_that_finds_no_event(heavy, monkeypatch):
    def failing_on_few(study, work, runner):
        asked.append(work.settings[study]["samples"])
        if len(asked) == 1:
            raise InputError("no event")
        return run_work(study, configured(work, study, samples=100))

    asked = []
    monkeypatch.setattr(jobs, "run_work", failing_on_few)
    heavy.state["page"] = "/extreme-outages"
    heavy.do("run")
    answer = heavy.finish(*heavy.launched).answer
    assert "metric-elc_mw" in answer
    assert FIRST_ESTIMATE not in answer
    assert asked[0] < asked[1] < asked[2] == 9_000_000


def test_an_estimate_overtaken_by_an_edit_is_still_labelled(heavy):
    (ticket,) = heavy.do("visit", "/extreme-outages").launched
    session = Session(heavy.store, TabState(**heavy.state))
    session.change(load_scale=0.9)
    heavy.state = session.state.model_dump()
    assert "Out of date" in heavy.finish(ticket).answer
    assert FIRST_ESTIMATE in heavy.answer


def test_where_no_estimate_fits_nothing_starts(texas, tmp_path):
    tab = Tab(tmp_path, configured(texas, "plan", target=100)).do("visit", "/plan")
    assert tab.launched == []
    assert "may take many minutes" in tab.answer
    assert tab.do("run").asked.effort == 1


def test_a_new_hazard_has_a_first_estimate(own_kinds, texas):
    smaller = first_estimate_of("landslide", configured(texas, "landslide", samples=10**6))
    assert 2 <= smaller.settings["landslide"]["samples"] < 100


def test_a_comparison_passes_each_hazards_shortcuts_on(texas):
    work = first_estimate_of("compare", configured(texas, "compare", against="windstorm"))
    own = settings_for("compare", {}).from_work(work)["hazards"]["windstorm"]
    assert (own["wind_scale"], own["most_steps"]) == (0.72, 24)


def test_a_short_screening_finds_the_worst_radial_and_the_worst_pair():
    """Bus 5 hangs on one line, and bus 4 on two. The ring of 1, 2 and 3 carries more than those."""
    lines = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 2), (2, 5)]
    network = grid([0, 200, 200, 40, 30], [(*ends, 0.1, 0) for ends in lines], {1: 900})
    scenario = Scenario(network=network)
    whole, short = (run_study("screening", scenario, v) for v in ({}, {"most_outages": 3}))
    assert short.tables["worst"]["out"].tolist() == whole.tables["worst"]["out"][[0, 2]].tolist()
    assert "1 of 3 likely ones" in short.summary


def test_ranking_on_fewer_events_changes_no_loss(rts24):
    values = {"samples": 6, "routes": False}
    whole, few = (run_study("windstorm", rts24, values | v) for v in ({}, {"ranked_samples": 2}))
    assert few.metrics == whole.metrics
    two = run_study("windstorm", rts24, values | {"samples": 2}).tables["lines"]
    assert np.array(few.tables["lines"]["index_mwh"]) == approx(np.array(two["index_mwh"]))
