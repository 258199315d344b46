"""A tab that calls `respond` itself: no server and no browser."""

import base64
import copy
import json
import secrets
from contextlib import nullcontext
from dataclasses import replace
from unittest.mock import patch

from components.respond import respond
from components.server import jobs
from components.server.store import Store
from components.session import Session
from components.tab_state import TabState
from engine.grid.names import exact_names


class Tab:
    def __init__(self, disk, browser="mine", is_owner=False, state=None):
        self.store, self.state = Store(disk, browser, is_owner), copy.deepcopy(state)
        self.id, self.sent = secrets.token_hex(4), 0
        self.draws = False  # drawing the page takes most of a request's time

    def request(self, *actions):
        numbered = [[self.sent + at, *action] for at, action in enumerate(actions, 1)]
        return {"tab": self.id, "state": self.state, "actions": numbered}

    def send(self, request):
        with nullcontext() if self.draws else patch("components.screen.draw", return_value=[]):
            reply, *self.regions = respond(self.store, request)
        self.state, self.effects = reply["state"], reply["effects"]
        self.sent = self.state["answered"]
        return self

    def do(self, *action):
        return self.send(self.request(action))

    def take_out(self, name):
        return self.do("toggle_out", name)

    def call(self, name):
        return self.do("name_project", "", name)

    def open_file(self, name, text):
        return self.do("open_work", name, base64.b64encode(text.encode()).decode())

    def upload(self, kind, name, content):
        return self.do("upload", kind, name, base64.b64encode(content).decode())

    def work_out_jobs(self):
        """Run to their end, in this process, the jobs that its last answer launched."""
        for launch in [one for one in self.effects if one["name"] == "launch"]:
            job = jobs.status(self.store, launch["ticket"])
            if job.active:
                store = replace(self.store, project=job.project)
                jobs.work_out(store, launch["ticket"], job, lambda *_: None)
                jobs._update(store.disk, launch["ticket"], state="done")
        return self

    @property
    def session(self):
        """As the server would see this tab at its next request."""
        return Session(self.store, TabState.model_validate(self.state), self.id)

    @property
    def shown(self):
        """The work under any preview."""
        return self.session.work

    def twin(self):
        """Another tab of the same browser, on the same project."""
        return Tab(self.store.disk, self.store.workspace, self.store.is_owner, self.state)

    @property
    def work(self):
        return self.store.work(self.state["work"])

    @property
    def out(self):
        return ends_out(self.work)

    @property
    def projects(self):
        """What each project in the list has out, by its name."""
        live = self.store.projects.live()
        return {one.name: ends_out(self.store.work(one.token)) for one in live}

    def id_of(self, name):
        return next(one.id for one in self.store.projects.listed() if one.name == name)

    @property
    def said(self):
        return " ".join(one["text"] for one in self.effects if one["name"] == "toast")

    @property
    def downloaded(self):
        (file,) = [one for one in self.effects if one["name"] == "download"]
        return json.loads(base64.b64decode(file["content"]))


def ends_out(work):
    names = exact_names(work.scenario.grid)
    return [names[slot].partition("/")[0] for slot in work.scenario.state.nonzero()[0]]
