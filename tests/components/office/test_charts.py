"""A native chart holds the figure's numbers, or else the figure stays a picture; and print in grey."""

import io

import openpyxl
import pptx
import pytest
from pytest import approx

from components.figures import charts
from components.figures.on_paper import for_print, told_apart
from components.figures.theme import BLUE, GREEN, ORANGE, lightness
from components.report.deck import report_pptx
from components.report.parts import Part
from components.report.pins import marked_out_of_date
from components.report.slides.chart_reading import native_chart
from tests.components.office.files import FORMULA, curves, outline, pin, ranked, spending, tornado


def written(figure):
    """The chart as python-pptx reads it, and its workbook's sheet."""
    shown = outline()._replace(parts=[Part("", "Risk", "A title", pin=pin(figure=figure))])
    slide = pptx.Presentation(io.BytesIO(report_pptx(shown, {}))).slides[1]
    (chart,) = (one.chart for one in slide.shapes if one.has_chart)
    book = chart.part.chart_workbook.xlsx_part.blob
    return chart, openpyxl.load_workbook(io.BytesIO(book)).active


def numbers(chart, path):
    return [float(one) for one in chart._chartSpace.xpath(f"{path}//c:v/text()")]


@pytest.mark.parametrize("figure", [ranked, curves, tornado, spending])
def test_the_workbook_holds_what_the_chart_shows_and_no_formula(figure):
    chart, sheet = written(figure())
    references = chart._chartSpace.xpath(".//c:numRef | .//c:strRef")
    assert len(references) >= 5
    for cells, cache in references:
        stored = [cell.value for (cell,) in sheet[cells.text.partition("!")[2].replace("$", "")]]
        shown = {int(one.get("idx")): one[0].text for one in cache[1:]}
        kind = float if cache.tag.endswith("numCache") else str
        assert stored == approx(
            [kind(shown[at]) if at in shown else None for at in range(len(stored))]
        )
    assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_a_ranking_keeps_its_names_values_and_intervals():
    chart, _ = written(ranked())
    assert list(chart.plots[0].categories) == [f"{FORMULA}: 9 MW", "Coast: 4 MW"]
    assert [one.values for one in chart.plots[0].series] == [(9, 4)]
    assert (numbers(chart, ".//c:minus"), numbers(chart, ".//c:plus")) == ([2, 1], [3, 2])
    assert chart._chartSpace.xpath(".//c:dLbl") == []  # one would stand at the interval's end


def test_steps_on_logarithmic_axes_keep_their_corners_and_their_bands():
    chart = native_chart(curves())
    (line,) = (one for one in chart.series if one.name == FORMULA)
    assert line.x == [10, 10, 100, 100, 900]
    assert line.y == approx([50, 10, 10, 0.2, 0.2])
    assert len(chart.series) == 6
    assert [one.name for one in chart.series if one.in_legend] == [
        FORMULA,
        "Without it",
        "95 % interval",
    ]
    assert (chart.across[1:4], chart.values[1:4]) == ((10, 10_000, 0), (0.01, 100, 0))


def test_a_legend_names_the_estimate_beside_its_interval():
    traces = [*charts.band([1, 2], [2, 3], [4, 5]), charts.line([1, 2], [3, 4])]
    listed = [one for one in native_chart(charts.figure(traces, "", "")).series if one.in_legend]
    assert [(one.name, one.y) for one in listed] == [
        ("Estimate", [3, 4]),
        ("95 % interval", [2, 3]),
    ]


def test_a_tornado_starts_from_its_base_and_keeps_the_line_at_zero():
    chart, _ = written(tornado())
    assert [one.values for one in chart.plots[0].series] == [(-15, 30), (70, None), (0, 0)]
    assert chart._chartSpace.xpath(".//c:catAx/c:crossesAt/@val") == ["40.0"]
    assert len(chart._chartSpace.xpath(".//c:trendline")) == 1


def test_stacked_years_keep_a_year_without_spending_and_the_budget():
    chart = native_chart(spending())
    assert chart.categories == ["2030", "2031", "2032", "2033"]
    assert [one.y for one in chart.series] == [
        [3, None, 4, None],
        [None, None, 5, None],
        [6, 7, 9, 8],
    ]
    assert chart.values.high >= 9


def test_a_reference_line_and_a_label_become_series():
    note = {"x": 2, "y": 5, "text": "Peak"}
    line = {"type": "line", "x0": 9, "x1": 9, "yref": "paper", "y0": 0, "y1": 1}
    chart = native_chart(
        charts.figure([charts.line([1, 2], [3, 5])], "", "", annotations=[note], shapes=[line])
    )
    _, upright, peak = chart.series
    assert (upright.x, upright.y) == ([9, 9], [chart.values.low, chart.values.high])
    assert chart.across.high >= 9
    assert (peak.x, peak.y, peak.name, peak.in_legend) == ([2], [5], "Peak", True)


def test_points_keep_their_own_symbols_and_the_first_series_is_the_longest():
    open_point = {"mode": "lines+markers", "marker": {"symbol": ["circle", "circle-open"]}}
    traces = [charts.line([1, 2], [3, 4]) | open_point, charts.line([1, 2, 3], [5, 6, 7])]
    chart, _ = written(charts.figure(traces, "", ""))
    assert chart._chartSpace.xpath(".//c:dPt[c:marker]/c:idx/@val") == ["1"]
    assert [one.values for one in chart.plots[0].series] == [(3, 4, None), (5, 6, 7)]


LINE, BARS = charts.line([1, 2], [3, 4]), {"type": "bar", "x": ["a", "b"], "y": [1, 2]}


@pytest.mark.parametrize(
    ("traces", "layout"),
    [
        ([LINE, {"type": "box", "y": [1, 2]}], {}),
        ([LINE | {"yaxis": "y2"}], {}),
        ([LINE | {"fill": "toself"}], {}),
        ([LINE | {"x": ["a", "b"]}], {}),
        ([LINE | {"y": 3}], {}),
        ([LINE | {"line": {"color": '"/><x'}}], {}),
        ([LINE], {"shapes": [{"type": "rect", "x0": 1, "x1": 2, "y0": 3, "y1": 4}]}),
        (
            [
                BARS | {"x": [1.5, 4.5], "width": [2.8] * 2},
                charts.line(range(7), range(7), shape="hv"),
            ],
            {},
        ),
        ([BARS | {"base": [1, 2]}], {}),
        ([BARS | {"x": [1, 2.5, 2.9], "y": [1, 2, 3]}], {}),
        ([BARS], {"annotations": [{"x": 0, "y": 1, "text": "Here"}]}),
    ],
)
def test_what_would_be_lost_keeps_a_figure_a_picture(traces, layout):
    assert native_chart({"data": traces, "layout": layout}) is None


@pytest.mark.parametrize("figure", [ranked, curves, tornado])
def test_a_chart_that_is_out_of_date_keeps_its_stamp(figure):
    assert native_chart(marked_out_of_date(pin(figure=figure())).figure.model_dump()) is None


def test_series_of_one_lightness_get_a_pattern_or_a_dash():
    assert (lightness("white"), lightness("#777777")) == approx((100, 50), abs=0.5)
    colours = BLUE, ORANGE, GREEN
    bars = [BARS | {"name": one, "marker": {"color": one}} for one in colours]
    lines = [charts.line([1], [1], one, one) for one in colours]
    traces = told_apart({"data": bars + lines, "layout": {}})["data"]
    assert ["pattern" in one["marker"] for one in traces[:3]] == [False, False, True]
    assert ["dash" in one["line"] for one in traces[3:]] == [False, False, True]


def test_no_text_in_print_is_smaller_than_the_rest():
    figure = charts.figure([LINE | {"textfont": {"size": 9}}], {"tickfont": {"size": 10}}, "")
    printed, _ = for_print(figure, 336, 270, 10)
    sizes = (
        printed["data"][0]["textfont"],
        printed["layout"]["xaxis"]["tickfont"],
        printed["layout"]["font"],
    )
    assert [one["size"] for one in sizes] == approx([10] * 3)


def test_long_names_of_rows_are_wrapped_in_a_narrow_figure():
    name = "Substations are back in a quarter of the time"
    figure = charts.figure([BARS | {"orientation": "h", "x": [1], "y": [name]}], "", "")
    narrow, wide = (for_print(figure, width, 270, 10)[0]["layout"]["yaxis"] for width in (336, 680))
    assert narrow["ticktext"] == ["Substations are back in<br>a quarter of the time"]
    assert "ticktext" not in wide
