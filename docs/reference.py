"""Writes reference.md from the code: python -m docs.reference"""

import inspect
import re
from pathlib import Path

from components.words.glossary import GLOSSARY
from engine.grid.network import Branches, Buses, Generators, Links
from engine.measures.catalogue import MEASURES
from engine.studies.catalogue import studies

PAGE = Path(__file__).with_suffix(".md")
UNITS = {
    "mw_per_hour": "MW/h", "mw": "MW", "mvar": "Mvar", "pu": "per unit", "deg": "°", "km": "km", "ms": "m/s",
    "hours": "h", "kv": "kV", "latitude": "°", "longitude": "°",
}  # fmt: skip


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", "/") for cell in line) + " |" for line in lines
    )


def default_of(info):
    if info.default is None:
        return info.json_schema_extra["unset"]
    if isinstance(info.default, tuple | dict):
        return "Built in" if info.default else "None"
    return f"`{str(info.default).lower() if isinstance(info.default, bool) else info.default}`"


def settings():
    """Each setting once, under all the studies that have it alike."""
    owners = {}
    for name, study in studies().items():
        for key, info in study.settings_type.typed_fields().items():
            row = (
                f"`{key}`",
                default_of(info),
                info.json_schema_extra["unit"],
                f"{info.title}. {info.description}",
            )
            owners.setdefault(row, []).append(f"`{name}`")
    groups = {}
    for row, names in owners.items():
        groups.setdefault(tuple(names), []).append(row)
    for names, rows in sorted(groups.items(), key=lambda group: -len(group[0])):
        yield f"### {', '.join(names)}\n\n{table(['Key', 'Default', 'Unit', 'Meaning'], rows)}"


def fields(columns):
    pattern = r"^    (\w+): \w+ = column\((\w+)(?:, (.*?))?\)(?:  # (.*))?$"
    for name, kind, default, remark in re.findall(
        pattern, inspect.getsource(columns), re.MULTILINE
    ):
        unit = next((words for end, words in UNITS.items() if f"_{name}".endswith(f"_{end}")), "")
        usual = {"": "Required", "nan": "Unknown", '""': "Empty"}.get(default, f"`{default}`")
        yield (
            f"`{name}`",
            unit or {"str": "text", "bool": "yes or no"}.get(kind, "number"),
            usual,
            remark,
        )


def page():
    files = [
        (f"`{name}`", ", ".join(f"`{key}`" for key in one.settings_type.FILES))
        for name, one in studies().items()
    ]
    units = {"?": "MW or MWh", "M": "millions", "%": "share"}
    parts = [
        "# Reference\n\nWritten from the code by `python -m docs.reference`.",
        "## Settings\n\nEach stands under all the studies that have it. A share is from 0 to 1.",
        *settings(),
        "## Settings that name a file\n\n"
        + table(["Study", "Keys"], [row for row in files if row[1]]),
        "## Measures\n\n"
        + table(
            ["Spelling", "Builds"], [(f"`{one.spelling}`", one.title) for one in MEASURES.values()]
        ),
        "## Metrics and columns\n\n"
        + table(
            ["Key", "Label", "Unit", "Meaning"],
            [
                (f"`{key}`", label, units.get(unit, unit), words)
                for key, (label, unit, words) in sorted(GLOSSARY.items())
            ],
        ),
        "## Network fields\n\nAs a saved project holds them. "
        "`bus`, `from_bus` and `to_bus` count rows of the buses from 0.",
        *(
            f"### {one.__name__}\n\n{table(['Field', 'Unit', 'Default', 'Remark'], fields(one))}"
            for one in (Buses, Branches, Generators, Links)
        ),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
