"""The scenes that the planner has made slides of, as parts of the report."""

from components.report.contents import Contents
from components.report.parts import Part
from components.report.pins import marked_out_of_date, pin_keys, warnings_of
from components.report.scene_status import status_of_scene

CHAPTER = "Scenes"


def parts(contents: Contents) -> list[Part]:
    parts = []
    shown = [(scene, scene.slide) for scene in contents.work.scenes if scene.slide]
    for key, (scene, slide) in zip(pin_keys([slide for _, slide in shown]), shown, strict=True):
        warnings = warnings_of(slide)
        if slide.svg:  # a drawing needs no heading besides the scene's title
            slide = slide.model_copy(update={"title": scene.title})
        if why := status_of_scene(scene, contents.work, contents.job_works).why_out_of_date:
            slide, warnings = marked_out_of_date(slide), [f"Out of date. {why}", *warnings]
        name = slide.source.get("scenario", {}).get("name")
        text = list(filter(None, [scene.caption, name and f"Scenario: {name}."]))
        parts.append(Part(f"scene/{key}", CHAPTER, scene.title, text, (), warnings, slide))
    return parts
