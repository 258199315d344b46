import gc
import json
import os
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

from components.cli.main import main
from engine.consequence.restoration.restorer import Restoration
from engine.formats.bundled import bundled_network
from engine.hazards.catalogue import HAZARDS
from engine.measures.catalogue import MEASURES
from engine.scenario import Scenario
from tests.own_hazard import Landslide, Reconductor, Wall

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def one_worker_by_default():
    """Both cores already run tests, so a study would only waste time on starting more processes.
    The tests of several workers ask for them by number."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("engine.sampling.runner.available_cores", lambda: 1)
        yield


@pytest.fixture(scope="session", autouse=True)
def rare_garbage_collection():
    """The collector would scan all that is imported again and again, for a twentieth of the time."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def rts24():
    return Scenario(network=bundled_network("rts24"))


@pytest.fixture
def own_kinds(monkeypatch):
    """The one line that lists a new hazard, and the one for each new measure."""
    monkeypatch.setitem(HAZARDS, "landslide", Landslide)
    monkeypatch.setitem(MEASURES, "wall", Wall)
    monkeypatch.setitem(MEASURES, "reconductor", Reconductor)


@pytest.fixture
def no_pictures(monkeypatch):
    """Files are written as on a machine without Chrome, which takes 20 seconds less."""

    def not_found(**_):
        raise RuntimeError("no browser")

    monkeypatch.setattr("kaleido.Kaleido", not_found)


@pytest.fixture
def command(capsys):
    """Run the command line with --json, and return what it printed."""

    def run(*words):
        code = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        assert code == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.fixture
def refusal(capsys):
    """Run a command that must exit with 2, and return its one message."""

    def run(*words):
        try:
            code = main(list(map(str, words)))
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert (code, printed.out, printed.err.count("\n")) == (2, "", 1), printed
        return printed.err

    return run


def pytest_collection_modifyitems(items):
    """Files go in order of their number of slow tests, and the browser's before all others. Then
    neither of two processes ends on a long file while the other is idle."""
    slow = Counter(item.path for item in items if item.get_closest_marker("slow"))
    items.sort(key=lambda item: (item.path.parent.name != "browser", -slow[item.path]))


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time, and would give a test another name in each worker."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def small_passes(monkeypatch):
    """The first pass of a run takes 5 restorations and 20 states, and no clock paces the others."""
    losses = "engine.consequence.losses"
    monkeypatch.setattr(f"{losses}.event_loss_table.restorations_per_batch", lambda _: 5)
    for module in (f"{losses}.peak_loss_table", "engine.studies.hazard_events"):
        monkeypatch.setattr(f"{module}.batch_size", lambda *_: 20)
    monkeypatch.setattr("engine.studies.early_answers._SECOND_ANSWER_SECONDS", 0)


@pytest.fixture
def restorations(monkeypatch):
    """The numbers of the events that are restored in this process, as that happens."""
    numbers, restore = [], Restoration.restore

    def counting(self, event, number=0, *more, **named):
        numbers.append(number)
        return restore(self, event, number, *more, **named)

    monkeypatch.setattr(Restoration, "restore", counting)
    return numbers
