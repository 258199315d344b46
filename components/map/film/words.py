"""What a film says: its titles, its clock, each side's figures, and the mean effect."""

import re
from collections import Counter

from components.figures.effect import adding_up
from engine.formats.bundled import catalogue
from engine.formats.tracks.track import moment
from engine.project.project import Project
from engine.results import Result, amount, readable_unit
from engine.rounding import displayed, size_of, two_digits
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.one_hazard.playback import Playback, Side, Standing


def what_is_built(work: Project) -> str:
    """ "the plan" for a scenario that was made from one, and else "the measures".

    A plan that came on top of another scenario's measures is not all that the first side lacks.
    """
    measures = work.scenario.measures
    is_on_top = any(
        0 < len(other.measures) < len(measures)
        and other.measures == measures[: len(other.measures)]
        for other in work.others
    )
    is_plan = re.search(r"\b(plan|portfolio)\b", work.scenario.name, re.IGNORECASE)
    return "the plan" if is_plan and not is_on_top else "the measures"


def subject(scenario: Scenario) -> str:
    network = catalogue().get(scenario.network.name, {}).get("title", scenario.network.name)
    whose = f" · Losses of {scenario.territory_name}" if scenario.has_territory else ""
    both = " · The same random draws on both sides" * bool(scenario.measures)
    return f"{network} · Scenario “{scenario.name}”{whose}{both}"


def kinds_of_measure(scenario: Scenario) -> str:
    counts = Counter(measure.title for measure in scenario.measures).most_common()
    return ", ".join(title if count == 1 else f"{title} × {count}" for title, count in counts)


def clock(side: Side, hour: float) -> str:
    """The date for an event on record, and else the time since its start."""
    if side.event.began is not None:
        now = moment(side.event.began + hour + 1e-6)
        return f"{now.day} {now:%b, %H:%M} UTC"
    days, minutes = divmod(round(60 * hour), 24 * 60)
    return f"Day {days + 1:,}, {minutes // 60:02}:{minutes % 60:02}"


def outcome(side: Side) -> str:
    if not side.back_hour:
        return "No load is lost"
    hours = side.back_hour - side.start_hours[side.lost_mw > ANY_SHED_MW][0]
    span = f"{hours / 24:,.1f} days" if hours >= 48 else f"{two_digits(hours):g} h"
    return f"All load is back after {span}"


def figures(standing: Standing, is_whole: bool, most_mwh: float) -> list[tuple[str, str, str]]:
    """Each one's number, unit and label. The energy has one unit throughout, that of `most_mwh`."""
    unit, factor = readable_unit(most_mwh, "MWh")
    people, _, millions = amount(
        float(f"{round(standing.customers_out):.3g}"), "customers"
    ).partition(" ")
    labels = (
        ("off at the worst", "customers at most", "components hit", "energy lost in all")
        if is_whole
        else ("off", "customers out", "components out", "energy lost so far")
    )
    numbers = (
        (amount(round(standing.lost_mw, 1)), "MW"),
        (people, millions.removesuffix("customers").strip()),
        (f"{standing.components_out:,}", ""),
        (amount(round(standing.lost_mwh / factor, 1)), unit),
    )
    return [(*number, label) for number, label in zip(numbers, labels, strict=True)]


def mean_effect(playback: Playback, result: Result, built: str) -> str:
    """With the same digits as the page's answer."""
    mean, change = (
        (result.without_measures or result).metrics["ens_mwh"],
        result.change.get("ens_mwh"),
    )
    if len(playback.sides) == 1:
        return f"On average, {_unbroken(displayed(mean, 'MWh').with_interval)} is lost."
    lost = _unbroken(str(displayed(mean, "MWh")))
    if change is None or abs(change.value) < 1e-6:
        return f"On average, {lost} is lost, with {built} or without."
    change = adding_up(result, "ens_mwh") or change
    size = _unbroken(displayed(size_of(change), "MWh", beside=mean.value).with_interval)
    return f"On average, the loss of {lost} {'falls' if change.value < 0 else 'rises'} by {size} with {built}."


def _unbroken(words: str) -> str:
    """An amount stays on one line, and so does its interval."""
    return words.replace(" ", "\N{NO-BREAK SPACE}").replace("\N{NO-BREAK SPACE}(", " (")


def which_sample(playback: Playback, result: Result, built: str) -> str:
    """With what the measures do to this sample's loss, beside what they do to the mean."""
    bare, is_pair = result.without_measures or result, len(playback.sides) > 1
    assert bare.by_sample is not None
    each_mwh = bare.by_sample["ens_mwh"]
    shown = (
        f"Shown: sample {playback.number + 1:,} of {len(each_mwh):,}{' so far' * result.is_early}"
    )
    among = "" if each_mwh.all() else " of those that lose load"
    if not each_mwh.any():
        return f"{shown}. None loses load{f' without {built}' * is_pair}."
    if not result.without_measures:
        return f"{shown}, the median{among}."
    own = _change(*(side.in_all.lost_mwh for side in playback.sides))
    mean = _change(bare.metrics["ens_mwh"].value, result.metrics["ens_mwh"].value)
    return f"{shown}, the nearest to the average{among}. Its loss {own}; the average {mean}."


def _change(before: float, after: float) -> str:
    per_cent = round(100 * (after / before - 1))
    if not per_cent:
        return "stays within 1\N{NO-BREAK SPACE}%"
    return f"{'falls' if per_cent < 0 else 'rises'} by {abs(per_cent)}\N{NO-BREAK SPACE}%"
