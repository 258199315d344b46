"""A drawn hazard: its answer, the assets that it reaches, and its curves."""

from typing import Any

import pandas as pd

from components.figures import charts
from components.figures.hazards import assessment
from components.figures.items import Chart, Figures, Table, Tabs
from components.figures.theme import BLUE
from engine.results import Result


def tabs(result: Result) -> Tabs:
    found = assessment.tabs(result)
    title = "Sampled damage, from the worst down. Click one to open it in What if"
    in_weather = result.settings["kind"] == "temperature"
    events = Table(title, result.tables["events"], "open_damage" if in_weather else "open_outage")
    of_set = result.tables.get("by_event")
    by_event = (
        []
        if of_set is None
        else [Table("Your events that were drawn, by their loss", of_set, width=0.7)]
    )
    return {
        "Weak assets": lambda: [
            found["Repairs"]()[0],
            exposed(result.tables["assets"], result.settings["intensity_unit"]),
        ],
        "Risk": lambda: [found["Risk"]()[0], found["Recovery"]()[1]],
        "Recovery": lambda: [found["Recovery"]()[0], found["Repairs"]()[1]],
        "Damage": lambda: [events, *by_event],
        "Details": found["Details"],
    }


def exposed(assets: pd.DataFrame, unit: str) -> Table:
    return Table(
        "Assets in the footprint",
        assets,
        "pick",
        1.2,
        "The footprint reaches none.",
        hidden=("out", "repair_cost", "what", *(() if unit else ("intensity",))),
        units={"intensity": unit},
    )


def curves(title: str, table: pd.DataFrame) -> Chart:
    """Each column against the first; or as bars, if the first holds words."""
    if table.iloc[:, 0].dtype == object:
        bars: dict[str, Any] = {
            "type": "bar", "x": table.iloc[:, 0].tolist(), "y": table.iloc[:, 1].tolist(),
            "marker": {"color": BLUE}, "texttemplate": "%{y:.3~r} %",
        }  # fmt: skip
        return Chart(title, charts.figure([bars], "", charts.share_axis(), bargap=0.5))
    figure = charts.curves(table, charts.share_axis(rangemode="tozero"))
    figure["layout"]["legend"] = {
        "orientation": "v",
        "x": 1,
        "xanchor": "left",
        "y": 1,
        "yanchor": "top",
    }
    return Chart(title, figure)


FIGURES = Figures(
    "hazard",
    ("ens_mwh", "expected_shed_mw", "eens_mwh_per_year", "outage_hours", "repair_cost"),
    tabs,
    blame=(("energy_ranking", "index_mwh"),),
    point=assessment.named_point,
)
