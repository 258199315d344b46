"""The answer as text, the same on a page and in the report: tiles, warnings and a sentence."""

from components.figures import effect
from components.figures.catalogue import figures_of, headline_of
from components.figures.items import Tile
from components.words.terms import displayed_metric, term
from engine.consequence.losses.recovery import FIRST_COME
from engine.errors import counted
from engine.results import Result, amount, readable_unit
from engine.rounding import rounded, size_of, two_digit_range, two_digits
from engine.sampling.estimates import Estimate

_MOST_TILES = 4
OTHER_INPUTS = "Other inputs"
WHICH_INPUTS = (
    "The other inputs are 10 % less or more wind, and other curves for how easily lines fail."
)


def tiles_of(result: Result) -> list[Tile]:
    if own := figures_of(result).tiles:
        return own(result)
    keys = headline_of(result)
    tiles = [tile_of(result, key) for key in keys[:_MOST_TILES]]
    if FIRST_COME in keys[_MOST_TILES:]:  # with no room for a tile, it goes under the energy
        words = term(FIRST_COME)
        tiles[0] = tiles[0]._replace(span=f"{words.label}: {displayed_metric(result, FIRST_COME)}")
    return tiles


def summary_of(result: Result) -> str:
    """The summary less the warnings in it, for where all the warnings stand beside it."""
    summary = result.summary
    for warning in result.warnings:
        summary = summary.replace(f" {warning}", "")
    return summary


def span_of(result: Result, key: str) -> str:
    """To two digits, in the unit of the metric's own reading."""
    factor = readable_unit(rounded(result.metrics[key]).value, term(key, result).unit)[1]
    ends = two_digit_range(*result.spans[key], result.metrics[key])
    return " to ".join(amount(end / factor) for end in ends)


def _loses_by_chance(result: Result) -> bool:
    """Then a loss of 0 is only what the samples showed, and must not look exact."""
    share = result.metrics.get("shedding_share")
    return bool(share and share.high != share.low)


def tile_of(result: Result, key: str) -> Tile:
    words, estimate = term(key, result), result.metrics[key]
    own = displayed_metric(result, key)
    tile = Tile(key, words.label, own.number, own.unit, hint=words.explanation)
    if own.interval:
        sampled = f" From {estimate.samples:,} samples." if estimate.samples else ""
        hint = f"{tile.hint}{sampled} The interval covers sampling only, not the assumptions."
        tile = tile._replace(small=f"95 %: {own.interval}", hint=hint)
    elif not estimate.value and estimate.samples and _loses_by_chance(result):
        tile = tile._replace(small=f"None in {counted(estimate.samples, 'sample')}")
    if key in result.spans:
        tile = tile._replace(
            span=f"{OTHER_INPUTS}: {span_of(result, key)}",
            hint=f"{tile.hint} {WHICH_INPUTS}",
        )
    cautious = result.cautious.metrics.get(key) if result.cautious else None
    if cautious and str(words.displayed(cautious)) != str(own):
        tile = tile._replace(cautious=f"Cautious: {words.displayed(cautious)}")
    if not result.without_measures or key not in effect.changed(result):
        return tile
    change, beside = result.change[key], rounded(estimate).value
    if change.low is None and estimate.low is not None:  # sampled, so its last digits are chance
        change = Estimate(two_digits(change.value))
    was = words.displayed(result.without_measures.metrics[key], beside).number
    if not effect.is_clear(change):
        return tile._replace(change=f"≈ {was} before")
    adding_up = effect.adding_up(result, key)
    rose, size = change.value > 0, words.displayed(size_of(adding_up or change), beside).number
    since = f"from {was}" if adding_up else "with the measures"
    return tile._replace(
        change=f"{'▲' if rose else '▼'} {size} {since}",
        verdict="better" if rose == words.more_is_better else "worse",
    )
