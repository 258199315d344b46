"""If nobody acts: overloaded branches trip, round by round, until none is left."""

from engine.powerflow.solution import PowerFlow, Solver


def rounds_of_trips(solver: Solver, at_once: PowerFlow) -> list[PowerFlow]:
    """`at_once`, and then the flows after each round, in which all overloaded branches trip.

    What has gone dark stays so. The rounds end early where AC flow finds no solution.
    """
    rounds, slots = [at_once], at_once.grid.slots
    while (last := rounds[-1]).overloaded.any() and not last.diverged:
        state = ~last.topology.up
        state[slots.branches] |= last.overloaded
        if last.grid.island_rule == "largest":  # or a dark island could become the largest
            state[slots.buses] |= last.topology.dark
        rounds.append(solver.solve(state, last.dispatch))
    return rounds
