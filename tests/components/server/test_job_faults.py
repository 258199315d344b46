"""A job on a full disk, and on a busy machine."""

import errno
import os
import sqlite3
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from components.server import jobs
from components.server.store import Store, open_disk
from components.session import new_work


@pytest.fixture
def store(tmp_path):
    return Store(open_disk(tmp_path), "mine")


@pytest.fixture
def ticket(store):
    return jobs.create(store, "outage", store.keep(new_work()))


def refuse_writes(monkeypatch, store, which=""):
    """Those whose key holds `which`."""
    write = store.disk.cache.set

    def full(key, *values, **options):
        if which in key:
            raise sqlite3.OperationalError("database or disk is full")
        return write(key, *values, **options)

    monkeypatch.setattr(store.disk.cache, "set", full)


def ended_process():
    with subprocess.Popen([sys.executable, "-c", ""]) as process:
        return process.pid


def test_a_result_that_does_not_fit_names_the_disk(store, ticket, monkeypatch):
    refuse_writes(monkeypatch, store, "result/")
    jobs.execute(store.disk.folder, ticket)
    job = jobs.status(store, ticket)
    assert (job.state, "disk is full" in job.message) == ("failed", True)


def test_a_job_that_cannot_even_record_its_end_is_reported(store, ticket, monkeypatch):
    jobs.launch(store.disk, ticket, ended_process)
    with monkeypatch.context() as while_full:
        refuse_writes(while_full, store)
        job = jobs.status(store, ticket)
        assert (job.state, "disk is full" in job.message) == ("failed", True)
    assert jobs.status(store, ticket) == job


def test_a_death_on_a_full_disk_is_put_down_to_the_disk(store, ticket, monkeypatch):
    jobs.launch(store.disk, ticket, ended_process)
    monkeypatch.setattr(jobs.shutil, "disk_usage", lambda _: SimpleNamespace(free=4096))
    assert "disk is full" in jobs.status(store, ticket).message


def test_a_job_can_be_cancelled_on_a_full_disk(store, ticket, monkeypatch):
    refuse_writes(monkeypatch, store)
    jobs.cancel(store, ticket)
    assert jobs.status(store, ticket).state == "cancelled"


def test_a_process_that_cannot_be_started_says_why(store, ticket):
    def no_room():
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        jobs.launch(store.disk, ticket, no_room)
    assert "No space left" in jobs.status(store, ticket).message


def test_a_slow_start_is_waited_for_but_not_one_that_was_never_asked_for(
    store, ticket, monkeypatch
):
    never_launched = jobs.create(store, "outage", store.keep(new_work()))
    later = time.time() + 3600

    def start_slowly():
        monkeypatch.setattr(time, "time", lambda: later)
        assert jobs.status(store, ticket).state == "starting"
        return os.getpid()

    jobs.launch(store.disk, ticket, start_slowly)
    assert jobs.status(store, ticket).state == "starting"
    jobs.execute(store.disk.folder, ticket)
    assert jobs.status(store, ticket).state == "done"
    assert "did not reach the server" in jobs.status(store, never_launched).message


def test_a_process_that_dies_as_it_starts_is_not_waited_for(store, ticket):
    jobs.launch(store.disk, ticket, ended_process)
    assert "stopped unexpectedly" in jobs.status(store, ticket).message
