"""The upload of what measures cost."""

from functools import partial
from typing import Any

from components.actions.uploads.upload import Upload, use_settings
from components.figures import charts
from components.figures.items import Chart
from components.figures.summary import Listing, Summary, Total
from components.figures.theme import BLUE, FAINT
from components.words.terms import millions
from engine.errors import listing
from engine.project.configuring import configured
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.settings import File
from engine.studies.planning.settings import Settings, plannable


def _read(work: Project, file: File) -> tuple[dict[str, Any], Summary]:
    changes = Settings.from_files({"costs": file}, vars(settings_in(work, "plan")), work.scenario)
    notes = changes.pop("notes", [])
    before = settings_in(work, "plan")
    after = settings_in(configured(work, "plan", **changes), "plan")
    priced = [kind for kind in plannable() if after.offer(kind).allowed]
    others = [kind.title for kind in plannable() if kind not in priced]
    money = millions(before.currency)
    rows = [
        (
            kind.title,
            f"{after.offer(kind).unit_cost:,g} {money} per {kind.priced_per}",
            f"{after.offer(kind).size:,g} ({kind.size_is})",
            listing(after.offer(kind).sites) or "Any",
        )
        for kind in priced
    ]
    names = [f"{kind.title}, per {kind.priced_per}" for kind in priced]
    bars = [
        {
            "type": "bar", "name": name, "x": names, "marker": {"color": colour},
            "y": [settings.offer(kind).unit_cost for kind in priced], "texttemplate": "%{y:,.3~r}",
        }
        for name, settings, colour in (("Until now", before, FAINT), ("This file", after, BLUE))
    ]  # fmt: skip
    return changes, Summary(
        [
            Total("Measures priced", str(len(priced)), detail=listing([k.title for k in priced])),
            Total("Left out of plans", str(len(others)), detail=listing(others)),
        ],
        Chart("Unit costs", charts.figure(bars, "", money, bargap=0.5)),
        notes,
        "Plans choose among these measures, at these costs.",
        [Listing("As read", ("Measure", "Cost", "Size", "Sites"), rows)],
    )


COSTS = Upload("the costs", _read, partial(use_settings, "plan", "Costs"))
