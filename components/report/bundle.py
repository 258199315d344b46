"""Everything for a hand-over, as files by name."""

import io
import json
import re
import struct
import zipfile
import zlib
from collections.abc import Mapping

import pandas as pd

from components.figures.charts import least_height, plain
from components.figures.items import metrics_table
from components.figures.on_paper import for_print, is_map
from components.figures.planning.plan import has_benefit
from components.report import cost_benefit, revenue_requirement
from components.report.contents import Contents, drawable
from components.report.document import report_html
from components.report.outline import outline_of, picture_jobs
from components.report.parts import frame_of
from components.report.pins import file_parts, source_of
from components.words.naming import with_names
from components.words.settings import result_title, study_title
from engine.formats.spreadsheet import to_workbook
from engine.project.report import Pin
from engine.project.saving import write_project

# Width and height at 96 dots per inch: 89 mm, 180 mm, and a 16:9 slide.
SIZES = {"column": (336, 270), "page": (680, 380), "slide": (1280, 720)}
DOTS_PER_INCH = 300
_FONT_SIZES = {"column": 10, "page": 12, "slide": 20}


def file_stem(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.lower()))[:60] or "ridethrough"


def pins_of(contents: Contents) -> list[Pin]:
    """The figures and tables that get files of their own: every chart; or else those that were
    pinned, and then the report's own figures."""
    if contents.every_chart:
        return contents.all_charts
    own = (part for part in outline_of(contents).parts if part.key not in contents.pinned)
    return [
        *(pin for pin, _ in contents.pinned.values()),
        *(part.pin for part in own if part.pin and part.is_picture),
    ]


def office_jobs(kind: str, contents: Contents) -> list[dict]:
    """The pictures that a browser must draw for a docx or a pptx."""
    if kind == "docx":
        return picture_jobs(outline_of(contents))
    from components.report.deck import slide_picture_jobs

    return slide_picture_jobs(outline_of(contents))


def office_file(kind: str, contents: Contents, images: Mapping[str, bytes]) -> bytes:
    """`kind` is docx or pptx. `images` are those of `office_jobs`, as far as they could be drawn."""
    if kind == "docx":
        from components.report.word import report_docx

        return report_docx(outline_of(contents), images)
    from components.report.deck import report_pptx

    return report_pptx(outline_of(contents), images)


def figure_jobs(contents: Contents) -> list[dict]:
    """The pictures that a browser must draw: for each pin and size, a file name with a Plotly
    figure or an SVG."""
    jobs = []
    for number, pin in enumerate(pins_of(contents), 1):
        for size, (width, height) in SIZES.items() if pin.figure or pin.svg else ():
            content: dict = {"svg": pin.svg}
            if pin.figure and size == "slide":
                content = {"figure": _for_a_slide(pin)}
            elif pin.figure:
                figure, height = for_print(drawable(pin), width, height, _FONT_SIZES[size])
                content = {"figure": figure}
            job = {
                "name": f"figures/{number:02}-{file_stem(pin.title)}-{size}",
                "width": width,
                "height": height,
                "scale": DOTS_PER_INCH / 96,
                "kinds": ["svg", "png"],
            }
            jobs.append(job | content)
    return jobs + office_jobs("docx", contents) + office_jobs("pptx", contents)


def _for_a_slide(pin: Pin) -> dict:
    """With its title, and in as large a font as its rows have room for."""
    figure, font = drawable(pin), _FONT_SIZES["slide"]
    if rows_px := least_height(figure):
        font = max(min(font, 12 * 600 // rows_px), 8)
    figure, _ = for_print(figure, *SIZES["slide"], font)
    legend_room = 40 if figure["layout"].get("showlegend") and not is_map(figure) else 0
    heading = {
        "title": {"text": plain(pin.title), "x": 0.02, "y": 0.97, "font": {"size": 28}},
        "margin": {"t": 70 + legend_room, "l": 24, "r": 30, "b": 24},
    }
    return figure | {"layout": figure["layout"] | heading}


def with_resolution(png: bytes) -> bytes:
    """The PNG, marked as 300 dpi so that a word processor places it at its true size."""
    chunk = b"pHYs" + struct.pack(">IIB", *[round(DOTS_PER_INCH / 0.0254)] * 2, 1)
    return (
        png
        if b"pHYs" in png[:200]
        else png[:33]
        + struct.pack(">I", 9)
        + chunk
        + struct.pack(">I", zlib.crc32(chunk))
        + png[33:]
    )


def bundle_files(contents: Contents, images: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of a hand-over, by name. A pin that was made before the project last changed gets a
    scenario file of its own."""
    work, pins = contents.work, pins_of(contents)
    tables: list[tuple[str, pd.DataFrame]] = [
        (pin.title, frame_of(pin)) for pin in pins if pin.table
    ]
    warnings = [
        (study_title(result.study, result.titles), words)
        for result in contents.results
        for words in result.warnings
    ] + [(pin.title, words) for pin, own in contents.pinned.values() for words in own]
    if warnings:
        tables.insert(0, ("Warnings", pd.DataFrame(warnings, columns=["about", "warning"])))
    for result in contents.results:
        words = result_title(result)
        named = with_names(result, work.scenario.network)
        tables += [
            (f"{words}: metrics", metrics_table(result).frame),
            *((f"{words}: {name}", table) for name, table in named.tables.items()),
        ]
    plans = [result for result in contents.results if has_benefit(result)]
    tables += [(cost_benefit.TITLE, cost_benefit.cost_benefit_sheet(plan)) for plan in plans]
    tables += [
        (revenue_requirement.TITLE, revenue_requirement.revenue_requirement_sheet(plan))
        for plan in contents.results
        if plan.proposed
    ]
    whole = write_project(work)
    files = {
        "report.html": report_html(contents).encode(),
        **{f"report.{kind}": office_file(kind, contents, images) for kind in ("docx", "pptx")},
        "tables.xlsx": to_workbook(tables),
        "scenario.json": whole.encode(),
    }
    present = json.loads(json.dumps(file_parts(source_of(work))))
    for number, pin in enumerate(pins, 1):
        if json.loads(json.dumps(file_parts(pin.source))) != present:
            files[f"scenario-of-figure-{number:02}.json"] = json.dumps(
                json.loads(whole) | file_parts(pin.source) | {"pins": []}
            ).encode()
    return files | {
        name: with_resolution(image) if name.endswith(".png") else image
        for name, image in images.items()
        if name.startswith("figures/")
    }


def zipped(files: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()
