"""The candidates that the planner has listed, and a plan that is given to be judged."""

from collections import Counter
from collections.abc import Sequence

from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError, located
from engine.measures.catalogue import parse_measure
from engine.results import amount
from engine.scenario import Scenario
from engine.studies.planning.candidates.candidate import USUAL_UPKEEP, Candidate, Lifetime
from engine.studies.planning.settings import Settings


def more_standing_mw(scenario: Scenario, built: Scenario) -> float:
    """Load that is shed all year is lost to no event, and so would look like a benefit."""
    added_mw = standing_shed_mw(built) - standing_shed_mw(scenario)
    return added_mw if added_mw > 1e-3 else 0.0


def own_candidates(scenario: Scenario, settings: Settings) -> list[Candidate]:
    """Any cost, upkeep or lifetime that one leaves out is that of its measures."""
    found = []
    for own in settings.projects:
        with located(f"project “{own.name}”"):
            measures = tuple(map(parse_measure, own.measures))
            built = scenario.with_added(measures)
            grid = built.grid
            if added_mw := more_standing_mw(scenario, built):
                raise InputError(
                    f"it sheds {amount(added_mw, 'MW')} with no event, which no plan can count; "
                    "add what replaces that supply to the same project"
                )
            has_terms = own.cost is None or all(one.offer for one in measures)
            usual = (
                settings.priced(measures, grid)
                if has_terms
                else Candidate(measures, 0, USUAL_UPKEEP)
            )
        given = own.model_dump(exclude={"measures", "years"}, exclude_none=True)
        given |= {"lifetimes": (Lifetime(own.years, 1.0),)} if own.years else {}
        found.append(usual._replace(**given))
    return found


def is_built(candidate: Candidate, scenario: Scenario) -> bool:
    """Whether the scenario has all of its measures already, as it has once a plan is adopted."""
    return Counter(candidate.measures) <= Counter(scenario.measures)


def given_plan(scenario: Scenario, settings: Settings, own: Sequence[Candidate]) -> list[Candidate]:
    """The given measures as the planner's own candidates, where they make one up.

    Each of the others is a candidate, and equal measures are one together.
    """
    left, found = list(map(parse_measure, settings.given or ())), []
    grid = scenario.with_added(left).grid
    for candidate in own:
        if set(candidate.measures) <= set(left):
            found.append(candidate)
            left = [one for one in left if one not in candidate.measures]
    return found + [settings.priced([one] * left.count(one), grid) for one in dict.fromkeys(left)]


def has_unit_costs(candidate: Candidate, settings: Settings) -> bool:
    """Whether its price is from the table of costs, and not the planner's own."""
    return not any(one.name == candidate.name and one.cost is not None for one in settings.projects)
