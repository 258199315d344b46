"""What the scenario's measures are worth: before and after, on the same events."""

from components.figures import charts
from components.figures.catalogue import figures_of, headline_of
from components.figures.items import Chart, Item
from components.figures.theme import BLUE, FAINT
from components.words.glossary import IN_A_SENTENCE
from components.words.terms import term
from engine.results import Result
from engine.rounding import from_to, size_of
from engine.sampling.estimates import Estimate


def changed(result: Result) -> list[str]:
    """The headline metrics that the measures move, the most important first."""
    before = result.without_measures.metrics if result.without_measures else {}
    return [
        key
        for key in headline_of(result)
        if key in result.change
        and abs(result.change[key].value) > 1e-7 * max(abs(before[key].value), 1e-3)
    ]


def is_clear(change: Estimate) -> bool:
    """Whether its interval, if it has one, leaves no doubt of its sign."""
    return change.low is None or change.high is None or not change.low <= 0 <= change.high


def sentence(result: Result) -> str:
    for key in changed(result)[:1]:
        words, change = term(key), result.change[key]
        caveat = "" if is_clear(change) else " That could be chance; more samples would tell."
        size = words.displayed(size_of(change))
        if size.unit == "%":
            size = size._replace(unit="points")
        subject = IN_A_SENTENCE.get(key, words.label[0].lower() + words.label[1:])
        return (
            f"With the measures, {subject} "
            f"{'falls' if change.value < 0 else 'rises'} by {size.with_interval}.{caveat}"
        )
    return ""


def before_and_after(result: Result) -> list[Item]:
    assert result.without_measures
    first, *others = changed(result)
    keys = [
        first,
        *(
            key
            for key in others
            if is_clear(result.change[key]) and key not in figures_of(result).unpaired
        ),
    ]
    return [
        _pair(key, result.without_measures.metrics[key], result.metrics[key]) for key in keys[:2]
    ]


def _pair(key: str, before: Estimate, after: Estimate) -> Chart:
    words, pair = term(key), (before, after)
    bars = {
        "type": "bar",
        "x": [charts.WITHOUT, charts.WITH],
        "y": [one.value for one in pair],
        "marker": {"color": [FAINT, BLUE]},
        "hoverinfo": "skip",
    }
    labels = {
        "type": "scatter",
        "mode": "text",
        "x": bars["x"],
        "y": bars["y"],
        "text": [f"<b>{words.displayed(one)}</b>" for one in pair],
        "textposition": "top center",
        "hoverinfo": "skip",
    }
    top = 1.25 * max(before.value, after.value) * (100 if words.unit == "%" else 1)
    y_axis = (charts.share_axis() if words.unit == "%" else {"title": words.unit}) | {
        "range": [0, top]
    }
    title = f"{words.label}: {from_to(before, after, words.unit)}"
    return Chart(title, charts.figure([bars, labels], "", y_axis, bargap=0.45))
