import re

import pytest
from playwright.sync_api import expect

from tests.browser.looks import flaws

pytestmark = pytest.mark.slow


def test_a_windstorm_plays_with_and_without_the_measures(planner):
    planner.open("/windstorm").cancel().type("Samples", 4).press("Faster repair").cancel().run()
    picture = planner.press("With and without the measures").page.locator("#film img")
    assert "The whole event" in picture.get_attribute("alt") and flaws(planner) == []
    planner.press("Present").press("Play")
    expect(picture).to_have_attribute("alt", re.compile(r"Day 1, .* energy lost so far"))
    assert picture.bounding_box()["width"] > 1200
    planner.press("Close")
    assert not picture.count()
