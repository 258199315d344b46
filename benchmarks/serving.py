"""The start of the server, and a load trial on loopback."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.measure import duration
from engine.formats.bundled import bundled_network
from engine.project.running import run_study
from engine.results import amount
from engine.scenario import Scenario
from tests.browser.planner import Planner, chromium
from tests.servers import free_port, local_command, procfile_command, running
from tests.visitor import Visitor

B = "2-6,7-8,11-13,15-21,16-17,20-23"


def clicks(address, user):
    """Each user has a DER of their own size, so a crossed result would show. A click about every two seconds."""
    scenario = Scenario(
        network=bundled_network("rts24"), measures=[der := f"der:19:{5 * user + 5}"]
    )
    expected = [
        run_study("outage", scenario, {"out": out}).metrics["shed_mw"].value
        for out in (B.replace("7-8,", ""), B)
    ]
    visitor = Visitor(address, "trial").do("add_measure", der).do("open_outage", {"out": B})
    visitor.do("keep_preview")
    seconds = []
    for click, pause in enumerate(np.random.default_rng(user).uniform(1, 3, 12)):
        time.sleep(pause)
        began = time.perf_counter()
        visitor.do("toggle_out", "7-8")
        seconds.append(time.perf_counter() - began)
        assert visitor.errors == []
        assert abs(visitor.metric("shed_mw") - expected[click % 2]) < 0.6
    return seconds


def start_seconds(browser, port, folder, **environment):
    """Until the server listens, and until its first page is drawn."""
    planner = Planner(browser, f"http://127.0.0.1:{port}")
    began = time.perf_counter()
    with running(local_command(port, folder), port, **environment):
        listening = time.perf_counter() - began
        planner.open()
        drawn = time.perf_counter() - began
        planner.context.close()
    return listening, drawn


def rows():
    port = free_port()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        listening, drawn = start_seconds(browser, port, folder)
        yield (
            "Start to first page drawn",
            duration(drawn),
            f"{amount(drawn / listening)} × the time to listen ({duration(listening)})",
            "2.5 s",
        )
        _, first = start_seconds(browser, port, f"{folder}/first", XDG_CACHE_HOME=f"{folder}/empty")
        yield "The very first start", duration(first), f"{amount(first / drawn)} × any other", "1 ×"
        browser.close()
        with running(
            [*procfile_command(port), "--workers", "2"],
            port,
            RIDETHROUGH_DATA_DIR=folder,
            RIDETHROUGH_PASSWORD="trial",
        ) as server:
            alone = np.median(clicks(server.address, 0))
            jobs = [
                Visitor(server.address, "trial")
                .do("visit", "/extreme-outages")
                .do("set_setting", "hilp/samples", 9_000_000)
                .do("run")
                for _ in range(2)
            ]
            with ThreadPoolExecutor(20) as pool:
                seconds = np.concatenate(list(pool.map(clicks, [server.address] * 20, range(20))))
            assert all(job.do("refresh").waiting for job in jobs)
    middle, high = np.percentile(seconds, [50, 95])
    yield (
        "A click among 20 users and two long jobs",
        f"median {duration(middle)}, 95 % under {duration(high)}",
        f"{amount(middle / alone)} × a user alone ({duration(alone)})",
        "no error, none crossed",
    )
