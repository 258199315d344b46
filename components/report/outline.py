"""The one outline from which the page, the HTML, the Word file and the deck are all made."""

import base64
import io
from datetime import date
from functools import lru_cache

from components.figures.charts import least_height
from components.keyed import Keyed
from components.report import story
from components.report.contents import Contents, drawable
from components.report.parts import Outline, Part, arranged
from components.report.scene_slides import scene_parts
from engine import VERSION
from engine.errors import InputError
from engine.formats.bundled import title_of
from engine.limits import MOST_LOGO_PIXELS
from engine.project.saving import settings_to_plain

PICTURE_WIDTH, PICTURE_HEIGHT = 640, 470  # in a document or a deck, at 96 dots per inch
NO_PICTURE = "This figure is in the HTML report. To draw it here needs Chrome or Chromium."
_LOGO_PIXELS = 600


def story_of(contents: Contents) -> list[Part]:
    """Every part, before the planner's changes."""
    work = contents.work
    results = tuple(
        (one.study, one.summary, one.seconds, *one.warnings) for one in contents.results
    )
    pins = tuple((key, one.why_out_of_date) for key, one in contents.pin_statuses.items())
    key = (
        work.scenario.fingerprint,
        work.scenario.name,
        str(settings_to_plain(work)),
        results,
        pins,
        contents.every_chart,
        tuple(contents.out_of_date.items()),
        contents.not_run,
    )
    told = _told(Keyed(key, contents))
    return sorted([*told, *scene_parts(contents)], key=lambda part: part.in_appendix)


@lru_cache(maxsize=4)
def _told(keyed: Keyed) -> list[Part]:
    return story.parts(keyed.subject)


def outline_of(contents: Contents) -> Outline:
    scenario, layout = contents.work.scenario, contents.work.report
    return Outline(
        layout.title or usual_title(contents),
        f"Scenario: {scenario.name} · {date.today():%d %B %Y} · Ridethrough {VERSION}",
        layout.author,
        as_logo(base64.b64decode(layout.logo + "==")) if layout.logo else b"",
        arranged(story_of(contents), layout),
    )


def usual_title(contents: Contents) -> str:
    return f"{title_of(contents.work.scenario.network)}: resilience report"


@lru_cache(maxsize=2)
def as_logo(content: bytes) -> bytes:
    """A small PNG."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF")) as image:
            if image.width * image.height > MOST_LOGO_PIXELS:
                raise Image.DecompressionBombError
            image.thumbnail((_LOGO_PIXELS, _LOGO_PIXELS))
            image.convert("RGBA").save(file := io.BytesIO(), "PNG")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(
            f"the logo must be a whole PNG, JPEG or GIF picture of at most {MOST_LOGO_PIXELS:,} pixels"
        ) from error
    return file.getvalue()


def picture_name(number: int) -> str:
    return f"pictures/{number}"


def picture_jobs(outline: Outline) -> list[dict]:
    """The pictures that a browser must draw for a document or a deck. Each is named by the position
    of its part."""
    jobs = []
    for number, part in enumerate(outline.parts):
        if part.pin and part.is_picture:
            job = {
                "name": picture_name(number),
                "width": PICTURE_WIDTH,
                "height": PICTURE_HEIGHT,
                "scale": 2.5,
                "kinds": ["png"],
            }
            if part.pin.figure:
                figure = drawable(part.pin)
                figure["layout"]["font"] = {"size": 14}
                job |= {
                    "figure": figure,
                    "height": max(PICTURE_HEIGHT, round(1.15 * least_height(figure))),
                }
            jobs.append(job if part.pin.figure else job | {"svg": part.pin.svg})
    return jobs
