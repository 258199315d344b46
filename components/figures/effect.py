"""What the scenario's measures are worth: before and after, on the same events."""

from components.figures import charts
from components.figures.catalogue import figures_of, headline_of
from components.figures.items import Chart, Item
from components.figures.theme import BLUE, FAINT
from components.words.glossary import IN_A_SENTENCE
from components.words.terms import Term, term
from engine.results import Result
from engine.rounding import Rounded, change_that_adds_up, from_to, size_of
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


def adding_up(result: Result, key: str) -> Estimate | None:
    """The metric's change, if it can be shown beside both the figure before and the one after."""
    assert result.without_measures
    before, after = result.without_measures.metrics[key], result.metrics[key]
    return change_that_adds_up(before, after, result.change[key], term(key).unit)


def sentence(result: Result) -> str:
    for key in changed(result)[:1]:
        words, change = term(key, result), adding_up(result, key) or result.change[key]
        caveat = "" if is_clear(change) else " That could be chance; more samples would tell."
        size = _size(words, change)
        subject = IN_A_SENTENCE.get(key, words.label[0].lower() + words.label[1:])
        return (
            f"With the measures, {subject} "
            f"{'falls' if change.value < 0 else 'rises'} by {size.with_interval}.{caveat}"
        )
    return "The measures make no difference to these figures." if result.without_measures else ""


def _size(words: Term, change: Estimate) -> Rounded:
    size = words.displayed(size_of(change))
    return size._replace(unit="points") if size.unit == "%" else size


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
    before, after = result.without_measures.metrics, result.metrics
    return [_pair(key, before[key], after[key], result.change[key]) for key in keys[:2]]


def _pair(key: str, before: Estimate, after: Estimate, change: Estimate) -> Chart:
    """Where the rounded figures would not add up to the change, the second bar has the change."""
    words, pair = term(key), (before, after)
    texts = [str(words.displayed(one)) for one in pair]
    title = f"{words.label}: {from_to(before, after, words.unit)}"
    if is_clear(change) and not change_that_adds_up(before, after, change, words.unit):
        texts[1] = f"{_size(words, change)} {'less' if change.value < 0 else 'more'}"
        title = f"{words.label}: {texts[1]}"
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
        "text": [f"<b>{text}</b>" for text in texts],
        "textposition": "top center",
        "hoverinfo": "skip",
    }
    top = 1.25 * max(before.value, after.value) * (100 if words.unit == "%" else 1)
    y_axis = (charts.share_axis() if words.unit == "%" else {"title": words.unit}) | {
        "range": [0, top]
    }
    return Chart(title, charts.figure([bars, labels], "", y_axis, bargap=0.45))
