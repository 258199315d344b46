"""A storm with and without the plan: on the page, from a plan, and as an animated GIF."""

import base64
from functools import cache
from io import BytesIO

import numpy as np
import pytest
from PIL import Image, ImageColor

from components.figures.theme import RED
from components.map.film import words
from components.map.film.film import WHOLE, Film, film_of
from components.map.film.pen import Pen
from components.scripting import Result
from components.server.store import Disk
from components.shell import REGIONS
from engine.project.configuring import configured
from engine.project.running import run_project
from engine.project.saving import write_project
from tests.engine.hazards.typhoon.test_surge import project, westward
from tests.engine.studies.test_playback import three_towns
from tests.tabs import Tab


def flooded(**changes):
    work = project(b"bus,cat4_m\n2,4\n", {"track": westward(120, 19.5)}, **changes)
    return configured(work, "typhoon", recovery_samples=4)


@pytest.fixture
def quick_gif(monkeypatch):
    """A whole GIF takes seconds. This one is the words of its last frame."""
    monkeypatch.setattr(Film, "gif", lambda film: film.in_words(WHOLE).encode())


def opened(tmp_path, work, path="/typhoon"):
    tab = Tab(Disk(tmp_path)).open_file("work.json", write_project(work)).do("visit", path)
    tab.do("run").work_out_jobs().draws = True
    return tab


def shown(tab, region="film.children"):
    tab.state["shown"] = {}
    return tab.do("refresh").regions[REGIONS.index(region)]


def test_only_the_side_that_loses_load_has_a_disc():
    work = flooded(measures=["barrier:2:5"])
    film = film_of(work, run_project("typhoon", work))
    assert "Without the measures: 100 MW off at the worst" in film.in_words(WHOLE)
    assert "the loss of 9,600 MWh falls by 9,600 MWh" in film.in_words(0).replace("\xa0", " ")
    for position, has_disc in ((0, False), (WHOLE - 20, True)):
        maps = np.array(film.frame(position))[220:900]
        left, right = np.hsplit((maps == ImageColor.getrgb(RED)).all(axis=2), 2)
        assert (left.any(), right.any()) == (has_disc, False)


@pytest.mark.slow
def test_the_gif_fits_a_slide_and_holds_on_its_last_frame(tmp_path, monkeypatch):
    drawn = cache(Film.frame)  # only one in twenty, to save time
    monkeypatch.setattr(Film, "frame", lambda film, position: drawn(film, position // 20 * 20))
    work = three_towns(["crews:2"])
    result = run_project("typhoon", work)
    Result(result, work).save_animation(tmp_path / "storm.gif")
    with Image.open(tmp_path / "storm.gif") as gif:
        assert (gif.size, gif.n_frames, gif.info["loop"]) == ((1280, 720), 6, 0)
        gif.seek(5)
        assert gif.info["duration"] >= 5000
        assert gif.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
        on_screen = np.array(film_of(work, result).frame(WHOLE).resize(gif.size), float)
        assert np.abs(np.array(gif.convert("RGB")) - on_screen).mean() < 3


def test_the_page_keeps_the_view_in_its_focus_and_changes_no_work(tmp_path, quick_gif):
    tab = opened(tmp_path, flooded(measures=["barrier:2:5"]))
    work = tab.state["work"]
    assert shown(tab) == [] and "play_side_by_side" in str(shown(tab, "film-bar.children"))
    assert "The whole storm" in shown(tab.do("play_side_by_side", True))[0].alt
    (picture,) = shown(tab.do("set_focus", "time", WHOLE - 20))
    assert "Without the measures: 100 MW off," in picture.alt
    assert "With the measures: 0 MW off," in picture.alt
    assert Image.open(BytesIO(base64.b64decode(picture.src.partition(",")[2]))).width >= 1280
    assert tab.state["focus"]["/typhoon"].items() >= {("side_by_side", True), ("time", WHOLE - 20)}
    moved = tab.do("set_focus", "time", 0).regions[REGIONS.index("film.children")]
    assert "Without the measures: 0 MW off," in moved[0].alt
    both = tab.send(tab.request(("set_focus", "time", WHOLE - 20), ("present",))).regions
    assert "presenting" in both[REGIONS.index("workspace.className")]
    tab.do("present")
    (file,) = [one for one in tab.do("save_animation").effects if one["name"] == "download"]
    assert file["file"].endswith(".gif") and b"9,600 MWh" in base64.b64decode(file["content"])
    assert tab.state["work"] == work

    assert "must run" in str(shown(tab.do("add_measure", "crews:2")))
    assert "Run the study" in tab.do("save_animation").said
    assert shown(tab.do("undo"))[0].alt == picture.alt


def test_a_plan_is_watched_as_a_preview(tmp_path):
    work = configured(
        flooded(), "plan", hazards=["typhoon-risk"], effort=0.05, given=["barrier:2:5"]
    )
    tab = opened(tmp_path, work, "/plan")
    saved = tab.state["work"]
    (picture,) = shown(tab.do("watch_plan").work_out_jobs())
    assert tab.state["page"] == "/typhoon" and "With the plan: 0 MW off" in picture.alt
    assert (tab.do("leave_preview").state["page"], tab.state["work"]) == ("/plan", saved)
    assert shown(tab.do("visit", "/typhoon")) == []


def test_it_is_the_plan_only_if_nothing_else_is_taken_away():
    bare, own = three_towns(), three_towns(["crews:1"])
    for work, built in ((bare, "the plan"), (own, "the measures")):
        planned = work.scenario.changed(measures=[*work.scenario.measures, "brace:2"])
        assert words.what_is_built(work.added(planned, "Plan")) == built
    assert words.what_is_built(own) == "the measures"


def test_the_command_line_writes_it_or_refuses_before_it_runs(
    tmp_path, command, refusal, quick_gif
):
    (saved := tmp_path / "work.json").write_text(write_project(flooded()))
    asked = ("--scenario", saved, "--animation", gif := tmp_path / "new" / "storm.gif")
    for added, titles in (
        ((), "The grid: 100 MW"),
        (("--add", "barrier:2:5"), "With the measures: 0"),
    ):
        command("run", "typhoon", *asked, *added)
        assert titles in gif.read_text("utf-8")
    assert "only these studies" in refusal("run", "risk", *asked)
    assert "set recovery" in refusal("run", "typhoon", *asked, "--set", "recovery=false")


def test_words_stay_within_their_room():
    pen = Pen.on_new(400, 100, "white")
    pen.text(0, 20, "A long name of a scenario, Łódź " * 9, 16, room=200)
    line = pen.paragraph(0, 40, "some words " * 5, 200, 16, "black")
    inked = np.flatnonzero((np.array(pen.image) < 255).any(axis=(0, 2)))
    assert 340 < inked.max() <= 402 and line > 70
