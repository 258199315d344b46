"""Writes a chart as PowerPoint's XML, with the workbook that holds its data.

python-pptx has no error bars, logarithmic axes or lines among bars, so the XML is our own. Its
elements stand in the order that ECMA-376, part 1, 21.2 demands.
"""

import io
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
from pptx.oxml.ns import nsdecls
from xlsxwriter.utility import xl_col_to_name

from components.figures.text_size import shortened, text_width
from components.figures.theme import GREEN, RED
from components.report.slides.chart_reading import Axis, Label, NativeChart, Series
from components.report.slides.colours import fill
from components.report.slides.look import Box, Look

_SHEET = "Data"
_MOST_FOR_NAMES, _NAME_GAP = 0.5, 24  # beside bars that lie: a share of the width, and points
_DASHES = {
    "dash": "dash", "dot": "sysDot", "dashdot": "dashDot", "longdash": "lgDash", "longdashdot": "lgDashDot",
}  # fmt: skip
_SYMBOLS = {
    "square": "square", "diamond": "diamond", "triangle-up": "triangle", "cross": "plus", "x": "x",
    "star": "star", "line-ew": "dash",
}  # fmt: skip
_PATTERNS = {
    "/": "wdUpDiag", "\\": "wdDnDiag", "x": "openDmnd", ".": "pct20", "-": "ltHorz", "|": "ltVert", "+": "lgGrid",
}  # fmt: skip
_NO_LINE = "<a:ln><a:noFill/></a:ln>"
_SHOWN = ("LegendKey", "Val", "CatName", "SerName", "Percent", "BubbleSize")
_NO_LEADER_LINES = (
    '<c:extLst><c:ext uri="{CE6537A1-D6FC-4f65-9D91-7224C49458BB}" '
    'xmlns:c15="http://schemas.microsoft.com/office/drawing/2012/chart">'
    '<c15:showLeaderLines val="0"/></c:ext></c:extLst>'
)


def _set(**values: object) -> str:
    """Elements that hold only a value, in the order given."""
    return "".join(f'<c:{tag} val="{value}"/>' for tag, value in values.items())


def _within(tag: str, *content: str) -> str:
    return f"<c:{tag}>{''.join(content)}</c:{tag}>"


class ChartFile:
    """What `shapes.add_chart` of python-pptx asks of its data: `xml_bytes` and `xlsx_blob`."""

    def __init__(self, chart: NativeChart, title: str, look: Look, box: Box) -> None:
        self._chart, self._title, self._look, self._box = chart, title, look, box
        self._colours = look.colours
        self._columns: list[tuple[str, Sequence[Any]]] = []  # of the workbook, under their headings
        rows = len(chart.categories) if chart.is_horizontal else 1
        self._size = max(min(14, box.height / rows / 2.2), 9)
        if chart.is_horizontal:  # a name on two lines would push its neighbour's out
            room = (_MOST_FOR_NAMES * box.width - _NAME_GAP) / look.letter_width
            ends = [f": {value}" for value in chart.row_values] or [""] * rows
            named = list(zip(chart.categories, ends, strict=True))
            longest = max(text_width(name + end, 1) for name, end in named)
            self._size = size = max(min(self._size, room / max(longest, 1)), 9)
            names = [
                shortened(name, size, room + 0.01 - text_width(end, size)) + end
                for name, end in named
            ]
            self._chart = chart._replace(categories=names)
        self._has_legend = any(one.in_legend for one in chart.series)
        self._xml = self._chart_space()

    def xml_bytes(self, _chart_type: object) -> bytes:
        return self._xml.encode()

    @property
    def xlsx_blob(self) -> bytes:
        with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
            sheet = book.add_worksheet(_SHEET)
            sheet.set_column(0, len(self._columns), 22)
            for column, (heading, values) in enumerate(self._columns):
                for row, value in enumerate([heading, *values]):
                    if isinstance(value, str):
                        sheet.write_string(row, column, value)  # never a formula or a link
                    elif value is not None:
                        sheet.write_number(row, column, value)
        return file.getvalue()

    def _column(self, heading: str, values: Sequence[Any], kind: str = "num") -> str:
        """Adds a column to the workbook, and returns the reference to its values."""
        self._columns.append((heading, values))
        return self._reference(2, values, kind)

    def _reference(self, first_row: int, values: Sequence[Any], kind: str) -> str:
        letter = xl_col_to_name(len(self._columns) - 1)
        cells = f"{_SHEET}!${letter}${first_row}:${letter}${first_row + max(len(values), 1) - 1}"
        points = (
            f'<c:pt idx="{at}"><c:v>{escape(str(value))}</c:v></c:pt>'
            for at, value in enumerate(values)
            if value is not None
        )
        cache = _within(f"{kind}Cache", _set(ptCount=len(values)), *points)
        return _within(f"{kind}Ref", _within("f", cells), cache)

    def _chart_space(self) -> str:
        chart = self._chart
        plot = _within(
            "plotArea",
            self._plot_layout(),
            self._bars_and_lines() if chart.categories else self._scatter(),
            self._category_axis() if chart.categories else self._value_axis(chart.across, 1),
            self._value_axis(chart.values, 2),
            _within("spPr", "<a:noFill/>"),
        )
        last = _set(plotVisOnly=1, dispBlanksAs="gap")
        return (
            f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?><c:chartSpace {nsdecls("c", "a", "r")}>'
            + _set(roundedCorners=0)
            + _within("chart", _set(autoTitleDeleted=1), plot, self._legend(), last)
            + _within("spPr", "<a:noFill/>", _NO_LINE)
            + self._text_style(self._colours.ink)
            + "</c:chartSpace>"
        )

    def _plot_width(self) -> float:
        """Of bars that lie, as a share of the chart's width. Their names have the rest."""
        longest = max(text_width(name, self._size) for name in self._chart.categories)
        return 0.97 - (self._look.letter_width * longest + _NAME_GAP) / self._box.width

    def _plot_layout(self) -> str:
        chart, line = self._chart, 2.1 * self._size / self._box.height
        if not chart.is_horizontal:
            return "<c:layout/>"
        top = 1.2 * line * self._has_legend + 0.01
        below = line * chart.values.visible * (1 + bool(chart.values.title)) + 0.01
        wide = self._plot_width()
        place = _set(layoutTarget="inner", xMode="edge", yMode="edge")
        place += _set(x=0.97 - wide, y=top, w=wide, h=1 - top - below)
        return _within("layout", _within("manualLayout", place))

    def _scatter(self) -> str:
        series = [self._series(at, one) for at, one in enumerate(self._chart.series)]
        style = _set(scatterStyle="lineMarker", varyColors=0)
        return _within("scatterChart", style, *series, _set(axId=1), _set(axId=2))

    def _bars_and_lines(self) -> str:
        chart, axes = self._chart, _set(axId=1) + _set(axId=2)
        names = _within("cat", self._column(chart.across.title, chart.categories, "str"))
        written = [
            (one.is_bar, self._series(at, one, names)) for at, one in enumerate(chart.series)
        ]
        bars = _within(
            "barChart",
            _set(
                barDir="bar" if chart.is_horizontal else "col",
                grouping="stacked" if chart.bar_mode == "stack" else "clustered",
                varyColors=0,
            ),
            *(xml for is_bar, xml in written if is_bar),
            _set(gapWidth=45, overlap=0 if chart.bar_mode == "group" else 100),
            axes,
        )
        if lines := [xml for is_bar, xml in written if not is_bar]:
            style = _set(grouping="standard", varyColors=0)
            return bars + _within("lineChart", style, *lines, _set(marker=1), axes)
        return bars

    def _series(self, position: int, series: Series, categories: str = "") -> str:
        chart = self._chart
        name = series.name or chart.values.title or self._title
        if categories:
            data = categories + _within("val", self._column(name, series.y))
        else:
            # LibreOffice loses all series that come before a longer one, so the first is the longest.
            gaps = (
                [None] * (max(len(one.y) for one in chart.series) - len(series.y)) * (not position)
            )
            data = _within("xVal", self._column(chart.across.title or "x", [*series.x, *gaps]))
            data += _within("yVal", self._column(name, [*series.y, *gaps]))
        head = _set(idx=position, order=position) + _within("tx", self._reference(1, [name], "str"))
        look = self._bar_look(series) if series.is_bar else self._line_look(series)
        across = ""
        if series.is_reference:  # a trend line is the only line that bars that lie can have
            trend = _set(trendlineType="linear", forward=0.5, backward=0.5, dispRSqr=0, dispEq=0)
            across = _within("trendline", _within("spPr", self._line(series)), trend)
        errors = "".join(self._error_bars(name, series, letter) for letter in series.errors)
        smooth = "" if series.is_bar else _set(smooth=0)
        return _within("ser", head, look, self._labels(series), across, errors, data, smooth)

    def _colour(self, code: str) -> str:
        """Red is bad news in any template, and beside it green is good news."""
        has_red = any(one.colour == RED for one in self._chart.series)
        return self._colours.of_series(code, as_it_is=has_red and code in (RED, GREEN))

    def _bar_look(self, series: Series) -> str:
        def filled(code: str) -> str:
            colour = self._colour(code)
            if series.is_reference:
                return _within("spPr", "<a:noFill/>", _NO_LINE)
            if pattern := _PATTERNS.get(series.pattern):
                colours = f"<a:fgClr>{self._colours.ground}</a:fgClr><a:bgClr>{colour}</a:bgClr>"
                return _within("spPr", f'<a:pattFill prst="{pattern}">{colours}</a:pattFill>')
            return _within("spPr", fill(colour, series.opacity))

        points = (
            _within("dPt", _set(idx=at, invertIfNegative=0), filled(code))
            for at, code in enumerate(series.point_colours)
        )
        return filled(series.colour) + _set(invertIfNegative=0) + "".join(points)

    def _line(self, series: Series) -> str:
        if series.line_width <= 0:
            return _NO_LINE
        return (
            f'<a:ln w="{self._look.emu(1.2 * min(series.line_width, 20))}">'
            f"{fill(self._colour(series.colour), series.opacity)}"
            f'<a:prstDash val="{_DASHES.get(series.dash, "solid")}"/><a:round/></a:ln>'
        )

    def _line_look(self, series: Series) -> str:
        points = (
            _within(
                "dPt",
                _set(idx=at),
                self._marker(series, symbol),
                _within("spPr", self._line(series)),
            )
            for at, symbol in enumerate(series.point_symbols)
            if symbol != series.symbol
        )
        line = _within("spPr", self._line(series))
        return line + self._marker(series, series.symbol) + "".join(points)

    def _marker(self, series: Series, symbol: str) -> str:
        if not symbol:
            return _within("marker", _set(symbol="none"))
        paint = fill(self._colour(series.colour), series.opacity)
        shape = symbol.removesuffix("-open")
        inside = paint if shape == symbol else fill(self._colours.ground)
        size = min(max(round(1.2 * series.symbol_size), 2), 72)
        look = _within("spPr", inside, f"<a:ln>{paint}</a:ln>")
        return _within("marker", _set(symbol=_SYMBOLS.get(shape, "circle"), size=size), look)

    def _error_bars(self, name: str, series: Series, letter: str) -> str:
        below, above = series.errors[letter]
        return _within(
            "errBars",
            "" if series.is_bar else _set(errDir=letter),
            _set(errBarType="both", errValType="cust", noEndCap=0),
            _within("plus", self._column(f"{name}: interval above", above)),
            _within("minus", self._column(f"{name}: interval below", below)),
            _within("spPr", f'<a:ln w="{self._look.emu(1.25)}">{fill(self._colours.ink)}</a:ln>'),
        )

    def _labels(self, series: Series) -> str:
        if not series.labels:
            return ""
        each = (self._label(at, label) for at, label in sorted(series.labels.items()))
        hidden = _set(**{f"show{what}": 0 for what in _SHOWN})
        return _within("dLbls", *each, hidden, _NO_LEADER_LINES)

    def _label(self, at: int, label: Label) -> str:
        chart, moved = self._chart, ""
        if label.beyond > 0 and chart.values.step:  # past the error bar
            share = label.beyond / (chart.values.high - chart.values.low)
            x, y = (
                (0.005 + share * self._plot_width(), 0.0)
                if chart.is_horizontal
                else (0, -0.8 * share)
            )
            moved = _within("layout", _within("manualLayout", _set(x=x, y=y)))
        is_inside = label.position in ("inBase", "ctr") and chart.categories
        colour = self._colours.ground if is_inside else self._colours.ink
        body = f'<a:bodyPr rot="{-5400000 * label.upright}" vert="horz" wrap="none"/>'
        return _within(
            "dLbl",
            _set(idx=at),
            moved,
            self._words(label.text, colour, body),
            _within("spPr", "<a:noFill/>", _NO_LINE),
            _within("txPr", body, f"<a:p><a:pPr>{self._font('defRPr', colour)}</a:pPr></a:p>"),
            _set(dLblPos=label.position),
            _set(**{f"show{what}": int(what == "Val") for what in _SHOWN}),
        )

    def _font(self, tag: str, colour: str) -> str:
        return f'<a:{tag} sz="{self._look.font_size(self._size)}" b="0">{fill(colour)}</a:{tag}>'

    def _words(self, text: str, colour: str, body: str) -> str:
        run = f"<a:r>{self._font('rPr', colour)}<a:t>{escape(text)}</a:t></a:r>"
        return _within("tx", _within("rich", body, f"<a:p>{run}</a:p>"))

    def _text_style(self, colour: str) -> str:
        style = f"<a:p><a:pPr>{self._font('defRPr', colour)}</a:pPr></a:p>"
        return _within("txPr", "<a:bodyPr/>", style)

    def _axis_start(self, axis: Axis, number: int, scale: str, grid: str) -> str:
        """What axes of both kinds begin with. Axis 1 is that of x or the categories."""
        is_upright = (number == 2) != self._chart.is_horizontal
        title = ""
        if axis.title:
            body = f'<a:bodyPr rot="{-5400000 * is_upright}" vert="horz"/>'
            words = self._words(axis.title, self._colours.muted, body)
            title = _within("title", words, _set(overlay=0))
        line = f"<a:ln>{fill(self._colours.faint)}</a:ln>" if number == 1 else _NO_LINE
        is_names = number == 1 and self._chart.is_horizontal
        return "".join(
            (
                _set(axId=number),
                _within("scaling", scale),
                _set(delete=int(not axis.visible), axPos="l" if is_upright else "b"),
                grid,
                title,
                f'<c:numFmt formatCode={quoteattr(axis.number_format)} sourceLinked="0"/>',
                _set(majorTickMark="none", minorTickMark="none"),
                _set(
                    tickLblPos="high" if number == 2 and self._chart.across.is_reversed else "low"
                ),
                _within("spPr", line),
                self._text_style(self._colours.ink if is_names else self._colours.muted),
                _set(crossAx=3 - number),
            )
        )

    def _category_axis(self) -> str:
        chart = self._chart
        scale = _set(orientation="maxMin" if chart.across.is_reversed else "minMax")
        start = chart.base if chart.values.step else chart.values.low
        rest = _set(crossesAt=start, auto=0, lblAlgn="ctr", lblOffset=100)
        widest = max(text_width(name, self._size) for name in chart.categories) + self._size
        has_numbers = all(name[:1].isdigit() for name in chart.categories)
        every = int(widest * len(chart.categories) / (0.88 * self._box.width)) + 1
        rest += _set(tickLblSkip=every if has_numbers and not chart.is_horizontal else 1)
        return _within("catAx", self._axis_start(chart.across, 1, scale, ""), rest)

    def _value_axis(self, axis: Axis, number: int) -> str:
        scale = "" if axis.step else _set(logBase=10)
        scale += _set(orientation="maxMin" if axis.is_reversed else "minMax")
        scale += _set(max=f"{axis.high:.12g}", min=f"{axis.low:.12g}")
        line = f"<a:ln>{fill(self._colours.ink, 0.12)}</a:ln>"
        grid = _within("majorGridlines", _within("spPr", line)) if axis.visible else ""
        rest = _set(
            crosses="autoZero", crossBetween="between" if self._chart.categories else "midCat"
        )
        rest += _set(majorUnit=f"{axis.step:.12g}") if axis.step else ""
        return _within("valAx", self._axis_start(axis, number, scale, grid), rest)

    def _legend(self) -> str:
        if not self._has_legend:
            return ""
        # Programs disagree on the order of the entries of bars that lie, so those all stay.
        listed = [one.in_legend or self._chart.is_horizontal for one in self._chart.series]
        hidden = (
            _within("legendEntry", _set(idx=at, delete=1))
            for at, is_listed in enumerate(listed)
            if not is_listed
        )
        side = _set(legendPos="r" if self._chart.legend_beside else "t")
        return _within(
            "legend", side, *hidden, _set(overlay=0), self._text_style(self._colours.ink)
        )
