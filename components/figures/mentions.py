"""Names in charts. A chart is built from ids, and gets the file's names when it is shown."""

import dataclasses
import html
import re
import sys
from typing import Any, Self

from components.figures.items import Chart
from components.words.naming import cell_in_words
from components.words.terms import said
from engine.grid.network import Network
from engine.measures.catalogue import parse_measure

_SIDES = re.compile(r"( – |; )")
_ID_AND_AFTER = re.compile(r" \([^()]*\d\)[^()]*$")
_PLACES = ("data", "layout", "annotations", "xaxis", "yaxis", "ticktext", "hovertext")


class Mention(str):
    """Text about the id in a cell of column `key`. It reads well even if it never gets a name.

    It can be a chart's title, a trace's name or hover text, an annotation, or a tick.
    """

    key: str
    cell: object
    around: tuple[str, str]
    room: int | None

    def __new__(
        cls, key: str, cell: object, before: str = "", after: str = "", room: int | None = None
    ) -> Self:
        """`room` is the most characters that the name and id may take."""
        words = html.escape(shortened(_unnamed(key, cell), room), quote=False)
        mention = super().__new__(cls, f"{before}{words}{after}")
        mention.key, mention.cell, mention.around, mention.room = key, cell, (before, after), room
        return mention

    def named(self, network: Network, more_room: int = 0) -> str:
        words = cell_in_words(self.key, self.cell, network) or _unnamed(self.key, self.cell)
        room = self.room and self.room + more_room
        return html.escape(shortened(words, room), quote=False).join(self.around)

    def in_full(self, network: Network) -> str:
        """As plain text for a file: nothing is cut short, and nothing stands around it."""
        words = cell_in_words(self.key, self.cell, network, most=sys.maxsize)
        return words or _unnamed(self.key, self.cell)


def _unnamed(key: str, cell: object) -> str:
    if key == "measure":
        return parse_measure(str(cell)).words
    return f"Bus {cell}" if key == "bus" else str(said(key, cell))


def shortened(text: str, room: int | None) -> str:
    """Cut to `room` characters. The id stays whole, and each end of a line keeps its share."""
    if room is None or len(text) <= room:
        return text
    found = _ID_AND_AFTER.search(text)
    if not found or "; " in text:
        return text[: room - 1].rstrip() + "…"
    parts = _SIDES.split(text[: found.start()])
    lengths = [len(part) for part in parts]
    for _ in range(len(text) - room):
        longest = lengths.index(max(lengths))
        lengths[longest] = max(lengths[longest] - 1, 7)
    return "".join(map(_cut, parts, lengths)) + found[0]


def _cut(name: str, length: int) -> str:
    """A number at its end stays, since it tells HOUSTON 12 from HOUSTON 13."""
    if len(name) <= length:
        return name
    number = found[0] if (found := re.search(r" \d{1,3}$", name)) else ""
    return f"{name[: length - len(number) - 1].rstrip()}…{number}"


def named_chart(chart: Chart, network: Network, more_room: int = 0) -> Chart:
    """The chart with a name in each `Mention`, which may take `more_room` characters than usual."""

    def named(part: Any) -> Any:
        if isinstance(part, Mention):
            return part.named(network, more_room)
        if isinstance(part, list):
            return [named(one) for one in part]
        if isinstance(part, dict):
            return {
                key: named(one) if key in _PLACES or isinstance(one, Mention) else one
                for key, one in part.items()
            }
        return part

    title = chart.title
    if isinstance(title, Mention):  # a title is plain text, where a figure's text has tags
        title = html.unescape(title.named(network))
    return dataclasses.replace(chart, title=title, figure=named(chart.figure))
