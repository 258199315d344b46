"""Builds the Dash app and wires its few callbacks."""

from pathlib import Path
from typing import Any

import dash
import dash_ag_grid  # noqa: F401  Dash sends the scripts of only those libraries that are imported
import dash_cytoscape
import flask
from dash import ALL, ClientsideFunction, Input, Output, State
from flask import Flask

from components import shell
from components.map.backdrop import serve_backdrop
from components.panels.search import search as search_in
from components.server import jobs
from components.server.background import JobManager, choose_how_jobs_start
from components.server.erasing import erase_overdue
from components.server.file_types import set_file_type
from components.server.guard import Access, guard, workspace
from components.server.owner import Owner
from components.server.prefix import under_prefix
from components.server.projects import GUEST
from components.server.store import Disk, Store, open_disk
from engine.errors import InputError

# Dash's own polls of a job only tidy up after it. The tab follows the job at /progress.
_DASH_POLL_MS = 10_000


def create_dashboard(
    folder: Path,
    access: Access,
    scheduler: str | None = None,
    prefix: str = "",
    owner: Owner | None = None,
) -> Flask:
    """`owner` is that of a server without a password. Without one, all its visitors are guests."""
    disk = open_disk(folder)
    disk.results.remove_unused()
    disk.database.check()
    erase_overdue(disk)
    server = Flask("ridethrough", static_folder=None)
    server.wsgi_app = under_prefix(server.wsgi_app, prefix)  # type: ignore[assignment, method-assign]
    guard(server, access)
    if owner:
        owner.take_keys_at(server)
    serve_backdrop(server)
    server.after_request(set_file_type)
    jobs.most_at_once()  # a wrong value should stop the start, not each job
    choose_how_jobs_start(__name__)
    dash._dash_renderer._set_react_version("19.2.4")  # Mantine renders on nothing older
    dash_cytoscape.load_extra_layouts()  # the bundle that can export SVG
    app = dash.Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Ridethrough",
        update_title="",
        requests_pathname_prefix=f"{prefix}/",
        assets_folder=str(Path(__file__).resolve().parents[1] / "assets"),
        background_callback_manager=JobManager(disk),
        suppress_callback_exceptions=True,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{prefix}/assets/icons/logo.svg">'
    )
    app.layout = shell.layout()
    _wire_server(app, disk, access, owner, scheduler)
    _wire_browser(app)
    return server


def _wire_server(
    app: dash.Dash, disk: Disk, access: Access, owner: Owner | None, scheduler: str | None
) -> None:
    def store() -> Store:
        if owner and owner.is_asking():
            return Store(disk, workspace(), is_owner=True)
        return Store(disk, GUEST + workspace() if access.is_personal else workspace())

    regions = [Output(name, part) for name, part in (region.split(".") for region in shell.REGIONS)]

    @app.callback(
        Output("reply", "data"), *regions, Input("request", "data"), prevent_initial_call=True
    )
    def reply(request: dict[str, Any]) -> list[Any]:
        from components.respond import respond  # see `load_pages` in serving.py

        return respond(store(), request)

    @app.server.post("/progress")
    def progress() -> dict[str, Any]:
        job = jobs.watch(store(), flask.request.form["ticket"])
        return (
            {
                "active": job.active,
                "done": job.done,
                "message": job.message,
                "ready": job.early_answers,
            }
            if job
            else {"active": False}
        )

    @app.server.post("/rehearse")
    def rehearse() -> tuple[str, int]:
        from components.rehearsal import rehearse

        form = flask.request.form
        rehearse(store(), form["project"], form["work"], form.get("position", 0, type=int))
        return "", 204

    @app.callback(
        Output("search", "data"), Input("search", "searchValue"), Input("search", "dropdownOpened"),
        State("search", "value"), State("search", "data-work"), prevent_initial_call=True,
    )  # fmt: skip
    def search(text: str | None, _: bool, chosen: str | None, token: str | None) -> Any:
        try:
            return search_in(store().work(str(token)).scenario, (text or "")[:200], chosen)
        except InputError:
            return []

    folder = disk.folder
    # An output each, since Dash ends any job that has the outputs of a new one.
    for study in shell.job_channels():

        @app.callback(
            Output(f"ended-{study}", "data"),
            Input(f"launch-{study}", "data"),
            background=True,
            interval=_DASH_POLL_MS,
            prevent_initial_call=True,
        )
        def launch(ticket: str) -> None:
            jobs.execute(folder, ticket, scheduler)


def _wire_browser(app: dash.Dash) -> None:
    """Callbacks that only hand events to assets/session.js."""
    controls = {"action": ALL, "key": ALL}
    tables = {"table": ALL, "click": ALL, "edit": ALL}
    for function, *dependencies in (
        ("receive", Input("reply", "data")),
        ("control", Input(controls, "value"), State(controls, "data-shown")),
        ("row", Input(tables, "selectedRows")),
        ("cell", Input(tables, "cellValueChanged")),
        ("bar", Input({"chart": ALL}, "clickData")),
        ("found", Input("search", "value")),
    ):
        app.clientside_callback(
            ClientsideFunction("session", function),
            *dependencies,
            prevent_initial_call=function != "receive",
        )
