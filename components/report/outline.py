"""The one outline from which the page, the HTML, the Word file and the deck are all made."""

import base64
from datetime import date
from functools import lru_cache

from components.figures.on_paper import for_print, is_map
from components.keyed import Keyed
from components.report import story
from components.report.contents import Contents, drawable
from components.report.logo import as_logo
from components.report.parts import Outline, Part, arranged
from components.report.scene_status import status_of_scene
from engine import VERSION
from engine.formats.bundled import title_of
from engine.project.saving import settings_to_plain

# In pixels. At a journal's column width of 85 mm, the text of such a picture is 7.2 pt.
_PICTURE_WIDTH, _PICTURE_HEIGHT, _MAP_HEIGHT, _FONT_PX = 400, 240, 290, 12
NO_PICTURE = "This figure is in the HTML report. To draw it here needs Chrome or Chromium."


def story_of(contents: Contents) -> list[Part]:
    """Every part, before the planner's changes."""
    work = contents.work
    results = tuple(
        (one.study, one.summary, one.seconds, *one.warnings) for one in contents.results
    )
    pins = tuple((key, one.why_out_of_date) for key, one in contents.pin_statuses.items())
    scenes = tuple(
        (one.fingerprint, status_of_scene(one, work, contents.job_works)) for one in work.scenes
    )
    key = (
        work.scenario.fingerprint,
        work.scenario.name,
        str(settings_to_plain(work)),
        results,
        pins,
        scenes,
        contents.every_chart,
        tuple(contents.out_of_date.items()),
        contents.not_run,
    )
    return _told(Keyed(key, contents))


@lru_cache(maxsize=4)
def _told(keyed: Keyed) -> list[Part]:
    return story.parts(keyed.subject)


def outline_of(contents: Contents) -> Outline:
    scenario, layout = contents.work.scenario, contents.work.report
    return Outline(
        layout.title or usual_title(contents),
        f"Scenario: {scenario.name} · {date.today().day} {date.today():%B %Y} · Ridethrough {VERSION}",
        layout.author,
        as_logo(from_base_64(layout.logo)) if layout.logo else b"",
        arranged(story_of(contents), layout),
        title_of(scenario.network),
        scenario.name,
        from_base_64(layout.template),
    )


def from_base_64(text: str) -> bytes:
    """Whatever its padding. The reader of a logo or a template tells if it is damaged."""
    digits = text.replace("=", "")
    return base64.b64decode(digits[: len(digits) - (len(digits) % 4 == 1)] + "==")


def usual_title(contents: Contents) -> str:
    return f"{title_of(contents.work.scenario.network)}: resilience report"


def picture_name(number: int) -> str:
    return f"pictures/{number}"


def picture_jobs(outline: Outline) -> list[dict]:
    """The pictures that a browser must draw for Word. Each is named by the position of its part."""
    jobs = []
    for number, part in enumerate(outline.parts):
        if part.pin and part.is_picture:
            job = {
                "name": picture_name(number),
                "width": _PICTURE_WIDTH,
                "scale": 4,
                "kinds": ["png"],
            }
            if part.pin.figure:
                figure = drawable(part.pin)
                usual = _MAP_HEIGHT if is_map(figure) else _PICTURE_HEIGHT
                figure, height = for_print(figure, _PICTURE_WIDTH, usual, _FONT_PX)
                jobs.append(job | {"figure": figure, "height": height})
            else:
                jobs.append(job | {"svg": part.pin.svg, "height": _PICTURE_HEIGHT})
    return jobs
