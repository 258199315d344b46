"""What a report says: a point in each title, in words that a board can read."""

import base64
import itertools
import json
import re
from dataclasses import replace

import pandas as pd
import pytest

from components.figures import charts, points
from components.figures.hazards.recovery import until_nearly_back
from components.figures.items import Chart, Table, Tile
from components.figures.people import whole_customers
from components.figures.ranking import ranking
from components.map import still
from components.map.frame import Frame, map_figure
from components.map.plan_map import MOST_LABELS, plan_map
from components.report import money
from components.report.chapters import works
from components.report.chapters.sources import sentences
from components.report.contents import Contents, charts_of
from components.report.outline import outline_of
from components.report.parts import Part, printed
from components.report.pins import pin_of
from components.report.plain import in_plain_words
from engine.errors import InputWarning
from engine.formats.bundled import bundled_network
from engine.formats.gis.towns import towns
from engine.measures.catalogue import parse_measure
from engine.project.project import Project
from engine.project.report import Layout
from engine.project.running import run_project
from engine.results import Result
from engine.rounding import estimated
from engine.scenario import Scenario
from engine.studies.planning.candidates.candidate import Candidate
from tests.engine.studies.planning.test_business_case import FLOOD, FLOOD_YEAR, STEADY, pair
from tests.projects import project_of

RTS = Scenario(network=bundled_network("rts24"))
JARGON = re.compile(
    r"\b[a-z]+:\d|\b(EENS|C?VaR|LOLP|EC?LC)\b|out of sample|It is: |\d M\b|\bM USD|\bnan\b|_[a-z]"
)


def flood_report(studies=("risk", "plan"), measures=(), **plan):
    own = {"hazards": ["hazard"], "effort": 0.04, "value_per_mwh": 35_000}
    plan = own | {"given": ["barrier:2:9"]} | plan
    work = project_of(
        pair(measures=list(measures)),
        {"hazard": STEADY | FLOOD | {"samples": 4}, "risk": own, "plan": plan},
    )
    return Contents(work, [run_project(study, work) for study in studies])


def wall_for(cost):
    """A plan that must build a wall, which avoids all of the flood's losses."""
    wall = {"name": "Wall", "measures": ["barrier:2:9"], "cost": cost, "choice": "in"}
    return flood_report(given=None, projects=[wall], propose=False)


def main_of(contents):
    return [part for part in outline_of(contents).parts if not part.in_appendix]


def spaced(text):
    return text.replace("\N{NO-BREAK SPACE}", " ")


def words_of(part):
    """All that a reader sees of it."""
    found = [part.title, *part.text, *part.warnings]
    found += [f"{tile.label} {tile.value} {tile.unit} {tile.change}" for tile in part.tiles]
    if part.pin and part.pin.table:
        table = printed(part.pin)
        found += [part.pin.title, *table.headings, *itertools.chain(*table.rows)]
    elif part.pin:
        figure = json.dumps([part.pin.figure.data, part.pin.figure.layout], ensure_ascii=False)
        found += [part.pin.title, *re.findall(r'"(?:text|name)": "([^"]*)"', figure)]
    return spaced("\n".join(found))


def of_one_study(study, scenario=RTS, **settings):
    work = project_of(scenario, {study: settings})
    return Contents(work, [run_project(study, work)], every_chart=True)


OUT = RTS.changed(out=["11-14", "14-16", "bus:3", "gen:7"], measures=["der:3:20"])
REPORTS = {
    "risk and plan": flood_report,
    "plan alone": lambda: flood_report(["plan"], yearly_budget=[50]),
    "with measures": lambda: flood_report(["risk", "hazard"], ["der:2:10"]),
    "outage": lambda: of_one_study("outage", OUT),
    "powerflow": lambda: of_one_study("powerflow", OUT),
    "contingencies": lambda: of_one_study("contingencies", OUT),
    "extreme outages": lambda: of_one_study("hilp", samples=200),
    "cascades": lambda: of_one_study("cascade", samples=40),
}


@pytest.mark.parametrize("name", REPORTS)
def test_the_main_part_states_points_in_plain_words(name):
    parts = main_of(REPORTS[name]())
    assert len(parts) > 2
    for part in parts:
        assert not JARGON.search(words_of(part)), words_of(part)
        assert len(part.title.split()) >= 4 and len(part.title) <= 90
        assert not part.pin or part.title != part.pin.title


def test_the_report_of_one_study_opens_with_its_answer():
    assert [part.key for part in main_of(of_one_study("outage", OUT))][:2] == ["outage", "grid"]


@pytest.fixture(scope="module")
def three_studies():
    return flood_report(["hazard", "risk", "plan"], given=["barrier:2:9", "der:2:10"])


@pytest.mark.parametrize("early", ["plan", "risk", "hazard"])
def test_each_part_that_rests_on_an_early_answer_says_so_once(three_studies, early):
    results = [
        replace(one, pass_size=0.1, summary=f"{one.summary} ") if one.study == early else one
        for one in three_studies.results
    ]
    # The flood's answer quotes the yearly risk.
    own = {"plan": ("plan", "recommendation"), "risk": ("risk", "finding"), "hazard": ("hazard",)}
    for part in main_of(Contents(three_studies.work, results)):
        is_early = part.key.startswith(own[early]) or (early, part.key) == ("risk", "hazard")
        assert part.title.count("Early answer: ") == is_early, part.key


def test_a_pin_of_an_early_answer_says_so():
    contents = of_one_study("outage", OUT)
    chart = charts_of(contents.results[0])[0]
    pin = pin_of(chart, "outage", contents.work, ["Early answer, from 5 of 12 events."])
    (*_, part) = main_of(Contents(contents.work.replace(pins=(pin,)), []))
    assert part.title == "Early answer: Load shed by bus"


def test_other_studies_follow_the_boards_argument_and_name_their_subject(three_studies):
    parts = main_of(three_studies)
    first = [part.key for part in parts].index("hazard")
    assert parts[first - 1].chapter == "How sure we are" and len(parts) > first + 1
    for part in parts[first:]:
        assert part.key.startswith("hazard") and part.title.count(part.chapter) == 1


@pytest.fixture(scope="module")
def mangkhut():
    few = {"samples": 20, "recovery_samples": 4, "options": 0, "sensitivity": False}
    return of_one_study("typhoon", storm="Mangkhut 2018", **few)


def test_a_storm_has_its_name_and_one_loss_at_the_worst_hour(mangkhut):
    metrics, (answer, *rest) = mangkhut.results[0].metrics, main_of(mangkhut)
    worst, at_once = (estimated(metrics[key], "MW") for key in ("deepest_mw", "expected_shed_mw"))
    assert answer.title.startswith("Mangkhut 2018 leaves") and worst != at_once
    assert re.search(f"{worst} at the worst hour.*damage at once.*{at_once}", answer.text[0])
    assert f"{answer.tiles[1].value} MW" == worst
    assert rest[-1].title == f"At the worst hour, {worst} is off on average"


def test_a_slide_says_what_the_range_on_its_tiles_is(mangkhut):
    result = replace(mangkhut.results[0], spans={"ens_mwh": (1, 900)}, seconds=0)
    answer = main_of(Contents(mangkhut.work, [result]))[0]
    assert answer.tiles[0].span.startswith("Other inputs: ")
    assert "other inputs are 10 % less or more wind" in words_of(answer)


def test_the_mean_recovery_of_a_set_of_events_is_in_the_appendix():
    contents = of_one_study(
        "typhoon-risk", samples=30, recovery_samples=20, options=0, sensitivity=False
    )
    parts = outline_of(replace(contents, every_chart=False)).parts
    assert [one.in_appendix for one in parts if "Load served" in one.key] == [True]


def test_a_curve_of_recovery_ends_when_the_slowest_case_is_nearly_back():
    hours = pd.Series(range(20_000))
    curves = {
        name: pd.DataFrame({"hour": hours, "served": 1 - 0.1 * 0.5 ** (hours / half_life)})
        for name, half_life in (("slow", 100), ("fast", 10))
    }
    for curve in until_nearly_back(curves).values():
        assert 564 < curve["hour"].max() < 650  # 2 % is left after 5.64 half-lives


def test_the_finding_is_the_year_by_hand():
    finding = main_of(flood_report(["risk"]))[0]
    assert spaced(finding.title) == f"Floods cost about ${FLOOD_YEAR:.3g} million a year"


@pytest.mark.parametrize(
    ("cost", "verdict", "doubt"),
    [
        (10, "We recommend investing $10 million", "still pays in each"),
        (80, "We recommend investing $80 million", "but would lose with half"),
        (400, "The plan, for $400 million, would not pay", "would not pay in any"),
    ],
)
def test_the_titles_follow_the_verdict(cost, verdict, doubt):
    """The wall avoids 8.4 million a year, which over 30 years is worth 116."""
    titles = {part.key: spaced(part.title) for part in main_of(wall_for(cost))}
    assert titles["recommendation"].startswith(verdict)
    assert doubt in titles["plan/Net benefit with each input changed"]


@pytest.mark.parametrize(
    ("verdicts", "said"),
    [
        (["pays"] * 3, ""),
        (
            ["pays", "pays", "undecided"],
            "Of the 291 M USD, 82 M USD for 5 repair crews and 16 mobile spare transformers clearly "
            "pays, and 209 M USD for wind bracing at 2 substations is a close call that can be "
            "decided separately.",
        ),
        (
            ["does not pay", "undecided", "undecided"],
            "Of the 291 M USD, 289 M USD for 16 mobile spare transformers and wind bracing at 2 "
            "substations is a close call that can be decided project by project, and 2 M USD for "
            "5 repair crews does not pay.",
        ),
    ],
)
def test_the_recommendation_says_how_much_of_the_money_clearly_pays(verdicts, said):
    measures = ["crews:2; crews:3", "spares:16", "brace:1; brace:2"]
    table = pd.DataFrame({"measures": measures, "cost": [2.0, 80, 209], "verdict": verdicts})
    assert works.what_clearly_pays(table, RTS.network, False, "M USD") == said


@pytest.mark.parametrize(
    ("spellings", "title", "in_a_sentence"),
    [
        ("barrier:1:2 barrier:2:2", "Flood barrier at 2 substations: 2 m", "a flood barrier at 2 substations"),
        ("der:1:5 der:1:5 der:2:5", "DER at 2 buses (15 MW in all)", "a DER at 2 buses"),
        ("harden:1-2:5 harden:7-8:9", "Harden 2 branches", "hardening 2 branches"),
        ("line:1:7:90 line:2:7:80", "2 new lines", "2 new lines"),
    ],
)  # fmt: skip
def test_a_group_is_named_by_its_count(spellings, title, in_a_sentence):
    measures = tuple(map(parse_measure, spellings.split()))
    assert Candidate(measures, 1, 0, ()).title(RTS.network) == title
    assert works.in_words(measures, RTS.network) == [in_a_sentence]


def test_customers_are_whole_and_a_rise_that_may_be_chance_is_none():
    rows = [(-0.2, -0.6, 0.1), (-7, -20, 5), (-7, -9, -5), (119.6, 80, 150)]
    table = pd.DataFrame(
        rows, columns=[f"saved_customers_out{end}" for end in ("", "_low", "_high")]
    )
    assert whole_customers(table)["saved_customers_out"].tolist() == [0, 0, -7, 120]


def test_a_map_names_the_grids_own_cities_first():
    texas = Scenario(network=bundled_network("texas2000"))
    names = {one["text"] for one in still.grid_map(texas).figure["layout"]["annotations"]}
    assert {"Houston", "Dallas", "San Antonio"} <= names
    assert not names & {"Monterrey", "Chihuahua", "Ciudad Juárez", "Oklahoma City"}


def test_the_scale_bar_makes_way_for_a_town():
    row, frame = towns().name.index("Los Angeles"), Frame(-124, -117.3, 33.8, 38.3)
    notes = map_figure(frame, [], (), [row])["layout"]["annotations"]
    assert notes[0]["text"] == "Los Angeles" and notes[-1]["x"] < frame.centre[1]


def test_an_assumed_cost_is_said_once_in_the_main_part():
    parts = main_of(flood_report(given=["barrier:2:9", "spares:1"]))
    (said,) = (part for part in parts if "the unit cost of" in words_of(part))
    assert said.chapter == "How sure we are"


def test_a_warning_on_a_file_is_left_to_the_appendix_and_any_other_is_not():
    contents = of_one_study("outage", OUT)
    contents.results[0].warnings += [InputWarning("A column was left out."), "The wind is made up."]
    parts = outline_of(contents).parts
    main = "".join(words_of(part) for part in parts if not part.in_appendix)
    assert "wind is made up" in main and "has 1 warning" in main and "A column" not in main
    assert any("A column was left out." in part.warnings for part in parts)


def test_a_layout_stored_by_an_earlier_version_still_applies():
    contents = flood_report(given=["barrier:2:9", "der:2:10"])
    projects, curve = "plan/Projects, out of sample", "risk/Cost of one event, by return period"
    layout = Layout(
        order=(projects, "assumptions", "finding"),
        dropped=(curve,),
        captions={projects: "Ours"},
    )
    assert curve in [part.key for part in main_of(contents)]
    parts = outline_of(Contents(contents.work.replace(report=layout), contents.results)).parts
    keys = [part.key for part in parts]
    assert (keys[0], parts[0].caption, curve in keys) == (projects, "Ours", False)
    assert keys.index("assumptions") < keys.index("finding")
    flags = [part.in_appendix for part in parts]
    assert flags == sorted(flags)


@pytest.mark.parametrize(
    ("currency", "written", "said"),
    [
        ("USD", "costs 13.5 M USD, or 0.92 M USD.", "costs $13.5 million, or $920,000."),
        ("EUR", "from 2,900 to 870 M EUR", "from €2.9 billion to €870 million"),
        ("CHF", "−4.7 M CHF at 900 CHF/MWh", "−4.7 million CHF at 900 CHF/MWh"),
        ("USD", "5 M USD (95 %: −1 to 9)", "$5 million (95 % interval: −$1 to $9 million)"),
        ("USD", "0.18 USD a month, or 6.6 USD", "18 cents a month, or $6.60"),
        ("USD", "“Cap of 5 M USD” at 17,000 USD/MWh", "“Cap of 5 M USD” at $17,000 per MWh"),
    ],
)
def test_money_reads_as_people_say_it(currency, written, said):
    assert money.in_sentence(written, currency) == said


def test_all_of_a_tiles_money_changes_its_scale_together():
    tile = Tile("", "", "1,200", "M USD", "95 %: 900–1,500", "▼ 300 from 1,500")
    assert money.in_tile(tile, "USD")[2:6] == (
        "$1.2 billion", "", "95 %: $900 million to $1.5 billion", "▼ $300 million from $1.5 billion",
    )  # fmt: skip


def in_a_chapter(item):
    pin = pin_of(item, "", Project(RTS))
    parts = [Part("first", "Chapter", "A point"), Part("own", "Chapter", pin.title, pin=pin)]
    return in_plain_words(parts, "USD")


def shed(*values):
    return pd.DataFrame({"bus": range(1, len(values) + 1), "shed_mw": values})


@pytest.mark.parametrize(
    ("item", "sentence"),
    [
        (Chart("Shed", ranking({"": shed(7.0)}, "bus", "shed_mw")), "Shed: Bus 1, 7 MW."),
        (Chart("Shed", charts.message("No load is lost.")), "Shed: No load is lost."),
        (Chart("Bill", charts.figure([charts.line([2030], [4.5])], "Year", "")), "Bill: 4.5 where the year is 2030."),
        (
            Chart("Losses", charts.figure([charts.line([13.0], [145.0])], "Cost to build (M USD)", "M USD")),
            "Losses: $145 million where the cost to build is $13 million.",
        ),
        (
            Table("Worst", pd.DataFrame({"hazard": ["Ice"], "shed_mw": [7.0]})),
            "Worst: for Ice, the load shed is 7 MW.",
        ),
    ],
)  # fmt: skip
def test_one_value_or_one_row_becomes_a_sentence(item, sentence):
    (part,) = in_a_chapter(item)
    assert (part.pin, list(map(spaced, part.text))) == (None, [sentence])


def test_two_values_stay_a_chart_and_a_column_that_never_varies_goes():
    assert in_a_chapter(Chart("Shed", ranking({"": shed(7.0, 3.0)}, "bus", "shed_mw")))[1].pin
    table = in_a_chapter(Table("Shed", shed(7.0, 3.0).assign(islands=2)))[1].pin.table
    assert table.columns == ["bus", "shed_mw"]


@pytest.mark.parametrize(
    ("margin", "title"),
    [
        (1, "The weakest point is branch 7-8"),
        (3, "Branch 7-8 and generator 13 are among the weakest points"),
        (8, "No single asset stands out as the weakest"),
    ],
)
def test_the_weakest_point_is_named_only_if_its_interval_allows(margin, title):
    table = pd.DataFrame({"asset": ["7-8", "gen:13"], "loss": [10.0, 6.0]})
    table = table.assign(low=table["loss"] - margin, high=table["loss"] + margin)
    assert points.weakest(None, table, "loss", "MW", RTS.grid).title == title


def test_a_full_stop_in_a_name_or_a_number_ends_no_sentence():
    assert sentences("“St. Louis” loses 1.5 MW. 3 pay.") == ["“St. Louis” loses 1.5 MW.", "3 pay."]


def plan_of(*measures):
    table = pd.DataFrame({"measure": measures, "cost": range(len(measures))})
    return Result("", {}, {"measures": table}, settings={"own_measures": False}, proposed=measures)


def test_the_plans_map_names_its_costliest_sites_well_apart():
    buses = [1, 2, 3, 4, 5, 6, 7, 8, 13, 14, 15, 16, 18, 19]
    layout = plan_map(plan_of("aid:5", *(f"brace:{bus}" for bus in buses)), RTS).figure["layout"]
    labels = [one for one in layout["annotations"] if "bordercolor" in one]  # towns have no frame
    south, north = layout["yaxis"]["range"]
    assert {one["text"] for one in labels} == {f"Bus {bus}" for bus in buses[-MOST_LABELS:]}
    for one, other in itertools.combinations(labels, 2):
        is_facing_away = one["xanchor"] != other["xanchor"]
        assert is_facing_away or abs(one["y"] - other["y"]) > 0.09 * (north - south)


def test_a_plan_with_no_site_has_no_map():
    assert plan_map(plan_of("aid:5", "spares:2"), RTS) is None


def test_the_grids_map_marks_the_territory():
    drawn = still.grid_map(RTS.changed(territory={"buses": [1, 2, 7]})).figure["data"]
    (marked,) = (one for one in drawn if one.get("name", "").startswith("Counted"))
    assert len(base64.b64decode(marked["x"]["bdata"])) == 3 * 4


def test_a_pin_gets_the_reports_point_only_while_it_has_the_same_figures():
    contents = of_one_study("outage", OUT)
    chart = charts_of(contents.results[0])[0]
    other = of_one_study("outage", OUT.changed(load_scale=0.5))
    pins = [
        pin_of(chart, "outage", contents.work),
        pin_of(charts_of(other.results[0])[0], "outage", other.work),
    ]
    parts = main_of(Contents(contents.work.replace(pins=tuple(pins)), contents.results))
    assert [part.title for part in parts[-2:]] == [
        "2 buses lose load, and bus 14 most, with 194 MW",
        "Out of date: Load shed by bus",
    ]
