"""From the dictionaries of version 4 to the list of hazards of version 5."""

import json

import pytest
from pytest import approx

from components.report.pins import file_parts
from engine.errors import InputError
from engine.project.inputs import settings_in
from engine.project.running import run_project
from engine.project.saving import project_from_plain, read_project, write_project
from tests.projects import set_in
from tests.servers import ROOT

FILES = ROOT / "tests/files"
VERSION_4 = json.loads((FILES / "scenario-v4.json").read_text())
CIRCLE = {"circle": [[22.3, 113.2]]}


def opened(settings, **parts):
    """It is then saved as today's version, and opened again."""
    work = project_from_plain(VERSION_4 | {"settings": settings} | parts)
    return read_project(write_project(work).encode(), "saved.json")


def test_each_footprint_gets_what_all_had_in_common_and_a_stream():
    others = [CIRCLE | {"kind": "fire"}, CIRCLE | {"name": "Coast", "return_years": 50}]
    held = CIRCLE | {"name": "River", "crews": 3, "start": "steady", "ranked_samples": 5}
    work = opened({"hazard": held | {"others": others, "use": "coast"}})
    assert [
        (one.title, one.stream, one.settings.start, one.settings.crews, one.rate)
        for one in work.hazards.entries
    ] == [
        ("River", 0, "steady", 3, None),
        ("Fire", 1, "steady", None, None),
        ("Coast", 2, "steady", None, 0.02),
    ]
    assert work.hazards.in_hand("hazard").title == "Coast"


def test_rates_from_all_three_places_become_each_hazards_one_rate():
    others = [CIRCLE | {"return_years": 10}, CIRCLE | {"name": "Cascades", "kind": "fire"}]
    rates = {"Flood": 0.2, "Flood 2": 0, "Cascades (drawn hazard)": 4, "windstorm": 1, "Gone": 1}
    work = opened({
        "hazard": CIRCLE | {"per_year": 0.1, "others": others},
        "plan": {"against": "windstorm", "events_per_year": 3, "rates": rates | {"cascade": 2}},
    })  # fmt: skip
    assert settings_in(work, "risk").rates == {
        "Windstorm": 3, "Cascades": 2, "Flood": 0.2, "Flood 2": 0, "Cascades (drawn hazard)": 4,
    }  # fmt: skip


def test_money_and_effort_become_shared_and_each_study_keeps_the_rest():
    work = opened({
        "risk": {"effort": 3, "samples": 50, "stress_tests": False, "rough": True},
        "plan": {"effort": 0.5, "currency": "EUR", "years": 20, "events_per_year": 1},
        "compare": {"seed": 7, "yearly": False, "hazards": {"windstorm": {"crews": 2}}},
        "windstorm": {"wind_scale": 0.7},
    })  # fmt: skip
    assert work.shared.to_plain() == {"effort": 0.5, "samples": 50, "seed": 7, "currency": "EUR"}
    assert {study: own.to_plain() for study, own in work.studies.items()} == {
        "risk": {"stress_tests": False}, "plan": {"years": 20}, "compare": {"yearly": False},
    }  # fmt: skip
    assert set_in(work, "windstorm") == {"wind_scale": 0.7, "crews": 2}
    assert opened({"compare": {"effort": 4}}).shared.effort == 2  # still twice the usual


def test_a_plan_with_only_a_budget_gives_its_hazards_settings_to_extreme_outages():
    work = opened({"plan": {"budget": 5, "events_per_year": 2, "hazard": {"max_corridors": 3}}})
    assert set_in(work, "hilp") == {"max_corridors": 3, "events_per_year": 2}


def test_an_earlier_pin_still_gives_the_project_that_it_came_from():
    source = {key: VERSION_4[key] for key in ("scenario", "others", "position", "settings")}
    work = opened({}, pins=[{"title": "Map", "study": "hazard", "source": source, "svg": "<svg/>"}])
    then = project_from_plain(json.loads(write_project(work)) | file_parts(work.pins[0].source))
    assert then.hazards == project_from_plain(VERSION_4).hazards != work.hazards


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"hazard": {"others": 3}}, "“others” must be a list"),
        ({"hazard": {"others": [{"kind": "plague"}]}}, "settings of hazard: “Kind”"),
        ({"plan": {"rates": {"hilp": -1}}}, "settings of plan: “Rates”"),
        ({"plan": {"hazard": [1]}}, "“hazard” must be a list of names"),
        ({"compare": {"effort": "much"}}, "effort"),
        ({"weather": {"a": 1}}, "no study 'weather'"),
    ],
)
def test_malformed_settings_are_refused_in_words(settings, cause):
    with pytest.raises(InputError, match=cause):
        opened(settings)


def test_a_file_of_format_5_keeps_its_hazards_their_rates_and_the_shared_settings():
    work = read_project((FILES / "scenario-v5.json").read_bytes(), "scenario-v5.json")
    assert work.hazards.in_hand("hazard").title == "Coast"
    assert work.settings_of("plan").projects[0].name == "Wall"
    # Each flood takes out the 125 MW at bus 7 for its own hours and 72 of repair, at 1,000 a MWh.
    yearly_mwh = 125 * (0.02 * (10 + 72) + 0.1 * (28 + 72))
    metrics = run_project("risk", work).metrics
    assert metrics["eens_mwh_per_year"].value == approx(yearly_mwh)
    assert metrics["lost_load_cost_per_year"].value == approx(yearly_mwh * 1000 / 1e6)


def test_two_footprints_with_one_stream_are_refused():
    saved = json.loads((FILES / "scenario-v5.json").read_text())
    with pytest.raises(InputError, match="same stream"):
        project_from_plain(saved | {"hazards": 2 * saved["hazards"][-1:]})


def test_a_file_with_two_values_of_one_setting_says_which_is_kept():
    two = {
        "risk": {"value_per_mwh": 12_000, "seed": 1},
        "plan": {"value_per_mwh": 20_000, "seed": 1},
    }
    work = project_from_plain(VERSION_4 | {"settings": two})
    (warning,) = work.opening_warnings
    assert work.shared.value_per_mwh == 20_000
    assert "That of Plan, '20000', has taken the place of '12000'" in warning
