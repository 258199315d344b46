"""All earthquakes: what they cost a year, how rare a large loss is, and which faults are behind it."""

from components.figures import charts
from components.figures.hazards import assessment
from components.figures.items import Chart, Figure, Figures, Table, Tabs
from engine.results import Result

_LONGEST_YEARS = 10_000


def tabs(result: Result) -> Tabs:
    usual, tables = assessment.tabs(result), result.tables
    faults = Table(
        "Where the energy not supplied comes from",
        tables["faults"],
        labels={"magnitude": "Mean magnitude"},
    )
    sites = Table("Shaking at each bus, once in 475 years", tables["sites"], "pick")
    events = Table(
        "The worst sampled earthquakes. Click one to open it in What if",
        tables["events"],
        "open_outage",
        hidden=("circuits_out",),
    )
    return {
        "Risk": lambda: [
            Chart("Energy not supplied, by return period", _by_period(result)),
            faults,
        ],
        "Weak assets": lambda: [usual["Repairs"]()[0], sites],
        "Recovery": lambda: [usual["Recovery"]()[0], usual["Repairs"]()[1]],
        "Earthquakes": lambda: [events],
        "Details": usual["Details"],
    }


def _by_period(result: Result) -> Figure:
    if not (per_year := result.metrics["earthquakes_per_year"].value):
        return charts.message("A stress test has no return periods.")
    traces, shown = [], []
    for position, (name, curve) in enumerate(charts.both(result, "energy").items()):
        curve = curve[curve["probability"] * per_year * _LONGEST_YEARS >= 1]
        colour, dash = charts.series_style(position, name)
        shown.append(years := 1 / (per_year * curve["probability"]))
        traces.append(charts.line(years, curve["ens_mwh"], name, colour, dash=dash))
    if not any(map(len, shown)):
        return charts.message(f"No load is lost, even once in {_LONGEST_YEARS:,} years.")
    energy = {"title": "Energy (MWh)", "rangemode": "tozero"}
    return charts.figure(traces, charts.log_axis("Once in (years)", *shown), energy)


FIGURES = Figures(
    "earthquake-risk",
    ("eens_mwh_per_year", "century_shed_mw", "repair_cost_per_year"),
    tabs,
    blame=(("energy_ranking", "index_mwh"),),
    point=assessment.yearly_point,
)
