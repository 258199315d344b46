"""The upload of a list of outages to try."""

from collections import Counter
from typing import Any

from components.actions.moving import try_out
from components.actions.uploads.upload import Upload
from components.figures import charts
from components.figures.items import Chart
from components.figures.summary import Listing, Summary, Total
from components.session import Session
from engine.errors import counted, listing
from engine.grid.names import find, split_list
from engine.project.configuring import configured
from engine.project.project import Project
from engine.settings import File
from engine.studies.outages.lists import Settings

_MOST_LISTED = 12


def _read(work: Project, file: File) -> tuple[dict[str, Any], Summary]:
    changes = Settings.from_files({"states": file}, {}, work.scenario)
    notes = [note for note in changes.pop("notes") if not note.startswith("Also left out")]
    unmatched = changes["unmatched"]
    configured(work, "contingencies", **changes)
    grid, states = work.scenario.grid, [split_list(state) for state in changes["states"]]
    outages = [{slot for name in state for slot in find(grid, name)} for state in states]
    sizes = dict(sorted(Counter(map(len, outages)).items()))
    components = set().union(*outages)
    branches = sum(slot < len(grid.branches) for slot in components)
    totals = [
        Total("Outages", f"{len(outages):,}"),
        Total("Branches named", f"{branches:,}", detail=f"of {len(grid.branches):,}"),
        Total("Other components", f"{len(components) - branches:,}"),
        Total("Largest outage", f"{max(sizes, default=0):,}", "out"),
    ]
    bars = {
        "type": "bar",
        "x": [f"N-{size}" for size in sizes],
        "y": list(sizes.values()),
        "texttemplate": "%{y:,}",
    }
    names = changes["state_names"] or [str(number + 1) for number in range(len(states))]
    rows = [
        (name, listing(state, 8) or "Nothing")
        for name, state in zip(names, states[:_MOST_LISTED], strict=False)
    ]
    return changes, Summary(
        totals,
        Chart(
            "Outages by the number of components out",
            charts.figure([bars], "", {"visible": False}, bargap=0.6),
        ),
        notes,
        "Tries these outages, and ranks them.",
        [
            *([Listing("Left out", ("Entry", "Cause"), list(unmatched))] if unmatched else []),
            Listing(f"The first {counted(len(rows), 'outage')}", ("Name", "Out"), rows),
        ],
    )


def _apply(session: Session, changes: dict[str, Any], file_name: str) -> None:
    session.configure("contingencies", **changes)
    session.state.page = "/contingencies"
    session.focus.pop("contingency", None)
    session.say(f"Read {file_name}.")
    try_out(session)


OUTAGES = Upload("the outage list", _read, _apply)
