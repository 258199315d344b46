"""The grid that was studied, and where on it load is lost."""

from components.figures.items import Chart, Point
from components.figures.lost_load import LostLoad
from components.figures.where import loss_by_town
from components.map import still
from components.report.chapters.sources import Sources
from components.report.parts import Part
from components.report.pins import pin_of
from engine.errors import counted, listing
from engine.formats.bundled import has_made_up_place
from engine.grid.names import describe
from engine.grid.titles import title_listing
from engine.measures.naming import measure_words
from engine.results import amount
from engine.scenario import Scenario

MOST_LISTED = 5  # of what is out and what is built. The appendix has the rest
_LEAST_SHARE_NAMED = 0.05


def part(sources: Sources) -> Part:
    scenario, network = sources.scenario, sources.scenario.network
    load = amount(scenario.grid.load_mw, "MW")
    title = f"The study covers a transmission grid that serves {load}"
    if scenario.has_territory:
        own = amount(scenario.counted_load_mw, "MW")
        title = f"Losses count only in {scenario.territory_name}: {own} of the grid's {load}"
    lines = [
        f"It has {counted(len(network.buses), 'bus', 'buses')}, {len(network.branches):,} lines and "
        f"transformers, and {amount(network.capacity_mw, 'MW')} of generating capacity.",
        *changes(scenario, MOST_LISTED),
    ]
    if has_made_up_place(scenario.grid):
        lines.append("It is a test network, and its place on the map is made up.")
    if count := len(sources.file_warnings):
        lines.append(f"The appendix has {counted(count, 'warning')} on how the files were read.")
    pin = pin_of(still.grid_map(scenario), "", sources.contents.work)
    return Part("grid", "The grid", title, lines, pin=pin)


def changes(scenario: Scenario, most: int) -> list[str]:
    """A sentence each on what the scenario has out and has built, if anything."""
    network = scenario.network
    out = title_listing(network, describe(scenario.grid, scenario.state), most)
    built = listing([measure_words(one, network) for one in scenario.measures], most)
    lists = {"Out of service": out, "Taken as built": built}
    return [f"{lead}: {words}." for lead, words in lists.items() if words]


def where_lost(chart: Chart | None, lost: LostLoad | None, scenario: Scenario) -> Point | None:
    """The point of a map of lost load."""
    if not (chart and lost):
        return None
    towns = loss_by_town(lost, scenario)
    (first, share), *rest = zip(towns["town"], towns["loss_share"], strict=True)
    key = "The larger a circle, the more load is lost there."
    if lost.is_early:  # a few events say little of the shares
        return Point(f"The loss is largest near {first}", chart, [key])
    if not rest:
        return Point(f"All of the loss{lost.whose} is near {first}", chart, [key])
    named = [f"{name} ({100 * own:.0f} %)" for name, own in rest[:2] if own >= _LEAST_SHARE_NAMED]
    following = f"Next {'comes' if len(named) == 1 else 'come'} {listing(named)}." * bool(named)
    title = f"The loss is largest near {first}, which has {100 * share:.0f} % of it"
    if lost.whose:
        title = f"The loss{lost.whose} is largest near {first}"
    return Point(title, chart, [following, key])
