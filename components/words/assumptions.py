"""The scenario's assumptions, as the forms offer them."""

from typing import NamedTuple


class Choice(NamedTuple):
    label: str
    explanation: str
    options: dict[str, str]


# By the scenario's field.
ASSUMPTIONS = {
    "rating": Choice(
        "Ratings",
        "Which of the file's ratings limit the branches. Emergency ratings hold only for a time.",
        {"a": "Normal (A)", "b": "Emergency (B)", "c": "Short-term (C)"},
    ),
    "island_rule": Choice(
        "Islands that survive",
        "Real islands often collapse. Wind, solar and a grid-following DER cannot hold one up.",
        {"all": "All", "grid-forming": "Grid-forming", "largest": "Largest only"},
    ),
    "renewables": Choice(
        "Wind and solar",
        "Whether they can give their full capacity, or only what the file's dispatch has.",
        {"nameplate": "At nameplate", "scheduled": "As scheduled"},
    ),
}
