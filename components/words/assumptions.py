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
        "An island needs a source that can form a grid. Wind, solar and the file's batteries cannot.",
        {"all": "All", "grid-forming": "Grid-forming", "largest": "Largest only"},
    ),
    "renewables": AssumptionWords(
        "Wind and solar",
        "As scheduled, they give the file's dispatch at a single moment, and follow a profile through time.",
        {"nameplate": "At nameplate", "scheduled": "As scheduled"},
    ),
}
