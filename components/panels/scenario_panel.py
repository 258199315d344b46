"""The scenario at a glance: its load, what is out, and its measures."""

from typing import Any

from dash import html

from components.panels import widgets
from engine.formats.scenario_file import Work
from engine.grid.names import describe, spoken
from engine.measures.measure import Measure

_MOST_LISTED, _MOST_MEASURES = 18, 100


def panel(work: Work) -> list[Any]:
    scenario = work.scenario
    percent = round(100 * scenario.load_scale, 6)
    load = widgets.number("set_percent", "load_scale", percent, "Load level", "%")
    parts: list[Any] = [widgets.field("Load level", "Scales every load of the network.", load)]
    naming = [
        widgets.text("rename_scenario", "name", scenario.name, "Scenario name", className="name"),
        widgets.button("Duplicate", "duplicate_scenario", look="quiet small"),
        widgets.button("Delete", "delete_scenario", look="quiet small", disabled=not work.others),
    ]
    parts.insert(0, html.Div(naming, className="measure"))
    if out := describe(scenario.grid, scenario.state):
        chips: list[Any] = [
            widgets.button(
                [spoken(name), " ×"], "toggle_out", name, look="chip", hint="Put it back"
            )
            for name in out[:_MOST_LISTED]
        ]
        if len(out) > _MOST_LISTED:
            chips.append(html.Span(f"and {len(out) - _MOST_LISTED:,} more", className="muted"))
        parts += [_heading("Out", "Put all back", "out"), html.Div(chips, className="chips")]
    if scenario.measures:
        earlier = max(0, len(scenario.measures) - _MOST_MEASURES)
        latest = enumerate(scenario.parsed_measures[earlier:], earlier)
        rows: list[Any] = [_measure(position, measure) for position, measure in latest]
        if earlier:
            rows.append(html.Span(f"and {earlier:,} added earlier", className="muted"))
        parts += [_heading("Measures", "Remove all", "measures"), *rows]
    return parts


def _heading(title: str, clear: str, part: str) -> html.Div:
    return html.Div(
        [html.H3(title), widgets.button(clear, "clear", part, look="quiet small")],
        className="heading",
    )


def _measure(position: int, measure: Measure) -> html.Div:
    label, unit = measure.label, measure.unit
    parts: list[Any] = [html.Span(label, className="field-label")]
    if measure.numbers():
        parts.append(widgets.number("resize", f"{position}/amount", measure.amount, label, unit))
    if len(measure.numbers()) > 1:
        parts.append(
            widgets.number(
                "resize",
                f"{position}/hours",
                measure.hours,
                f"{label}, hours",
                "h",
                className="narrow",
            )
        )
    parts.append(
        widgets.button(
            "×", "remove_measure", str(measure), look="quiet small", hint=f"Remove: {label}"
        )
    )
    return html.Div(parts, className="measure")
