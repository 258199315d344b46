import io

import pptx
import pytest

from tests.browser.looks import flaws

pytestmark = pytest.mark.slow


def save_scene(planner, title, caption=""):
    planner.button("Save scene").click()
    planner.page.keyboard.type(title)
    planner.page.get_by_label("Caption", exact=True).fill(caption)
    planner.page.keyboard.press("Enter")
    return planner.settle()


def middle_of_view(planner):
    left, top, right, bottom = planner.page.evaluate("ridethrough.inView()")
    return (left + right) / 2, (top + bottom) / 2


def test_scenes_are_saved_presented_tried_on_and_made_into_slides(planner):
    planner.having({"hilp/samples": 200}).open(with_example=True).press("Zoom in")
    middle, keyboard = middle_of_view(planner), planner.page.keyboard
    save_scene(planner, "Six <b>lines</b>", "They fail at once.")
    save_scene(planner.go("Extreme outages").finish(), "Many outages")
    planner.press("Present")
    assert "Six <b>lines</b>" in planner.text("#scene-bar") and flaws(planner) == []
    assert middle_of_view(planner) == pytest.approx(middle, abs=1)
    shed = planner.metric("shed_mw")
    planner.press("Show controls").press("Intact")
    assert planner.metric("shed_mw") == 0 < shed and "What if?" in planner.text("#scene-bar")
    planner.press("Hide controls")
    keyboard.press("PageDown")
    assert planner.settle().text("#scene-number") == "2 of 2" and planner.metric("elc_mw")
    keyboard.press("ArrowLeft")
    assert planner.settle().metric("shed_mw") == shed
    keyboard.press("Escape")
    planner.settle().go("Report").press("Scenes").finish().press("Make slides of them")
    planner.page.get_by_text("Each scene is now a slide").wait_for()
    assert flaws(planner.settle()) == []
    deck = pptx.Presentation(io.BytesIO(planner.press("Hand over").download("PowerPoint")))
    slides = {slide.shapes.title.text: slide.shapes for slide in deck.slides}
    assert any(shape.shape_type == 13 for shape in slides["Six <b>lines</b>"])  # a picture
    assert any(shape.has_chart for shape in slides["Many outages"])
    planner.press("Five papers on the IEEE test system")
    assert planner.text("#scene-number") == "1 of 10"
