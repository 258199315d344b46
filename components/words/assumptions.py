"""The scenario's assumptions, as the forms offer them."""

from typing import NamedTuple


class AssumptionWords(NamedTuple):
    label: str
    explanation: str
    options: dict[str, str]


# By the scenario's field.
ASSUMPTIONS = {
    "rating": AssumptionWords(
        "Ratings",
        "Which of the file's ratings limit the branches. Emergency ratings hold only for a time.",
        {"a": "Normal (A)", "b": "Emergency (B)", "c": "Short-term (C)"},
    ),
    "island_rule": AssumptionWords(
        "Islands that survive",
        "Which parts of a split network keep their supply. With Grid-forming, an island needs a "
        "source that can hold up a grid by itself, which wind, solar and the file's batteries "
        "cannot.",
        {"all": "All", "grid-forming": "Grid-forming", "largest": "Largest only"},
    ),
    "renewables": AssumptionWords(
        "Wind and solar",
        "What wind and solar plants can give. As scheduled, they give their output in the file's "
        "dispatch in a study of one moment, and follow an hourly profile in a study through time.",
        {"nameplate": "At nameplate", "scheduled": "As scheduled"},
    ),
}
