"""The injections of a CGMES model that pypowsybl leaves out, put back into its model."""

from collections import defaultdict
from typing import Any

from engine.formats.networks.entsoe.contents import Contents, Injection


def restore_injections(model: Any, contents: Contents, known: set[str]) -> set[str]:
    """`known` has the ids that the library kept. The result has those now accounted for too."""
    injections = list(contents.injections())
    switched_off = set(contents.mw) - {one.id for one in injections}
    _restore_set_points(model, [one for one in injections if one.mw])
    missing = [one for one in injections if one.id not in known]
    return (
        switched_off | _restore_at_borders(model, contents, missing) | _add_at_buses(model, missing)
    )


def _restore_set_points(model: Any, injections: list[Injection]) -> None:
    """The library reads a set point as 0 if the SSH file lacks another of its fields."""
    idle_units = set(model.get_generators().query("target_p == 0").index)
    idle_loads = set(model.get_loads().query("p0 == 0").index)
    for one in injections:
        if one.id in idle_units:
            model.update_generators(id=one.id, target_p=-one.mw, target_q=-one.mvar)
        elif one.id in idle_loads:
            model.update_loads(id=one.id, p0=one.mw, q0=one.mvar)


def _restore_at_borders(model: Any, contents: Contents, missing: list[Injection]) -> set[str]:
    """It keeps only equivalents there, and those only if it has the boundary set."""
    lines = model.get_boundary_lines(all_attributes=True).fillna({"p0": 0, "q0": 0})
    generated_mw = model.get_boundary_lines_generation()["target_p"]
    borders, settled = defaultdict(list), set()
    for line, terminal in lines.get("CGMES.Terminal_Boundary", {}).items():
        borders[frozenset(contents.nodes[terminal])].append(line)
    for nodes, own in borders.items():
        there = [one for one in missing if one.nodes & nodes]
        live = lines.loc[own].query("connected and not paired")
        # An equivalent is not needed where the line is open, or the neighbour is in the model.
        settled |= {one.id for one in there if len(live) or one.title.startswith("Equivalent")}
        lack_mw = (
            sum(one.mw for one in there) - live.p0.sum() + generated_mw.filter(live.index).sum()
        )
        if there and len(live) and abs(lack_mw) > 1e-6:
            lack_mvar = sum(one.mvar for one in there) - live.q0.sum()
            model.update_boundary_lines(
                id=live.index[0], p0=live.p0.iloc[0] + lack_mw, q0=live.q0.iloc[0] + lack_mvar
            )
    return settled


def _add_at_buses(model: Any, missing: list[Injection]) -> set[str]:
    """Kinds that it does not know, such as inverters, count as load, which is negative if they generate."""
    levels = model.get_bus_breaker_view_buses()["voltage_level_id"].to_dict()
    added = set()
    for one in missing:
        if bus := next((node for node in one.nodes if node in levels), ""):
            model.create_loads(
                id=one.id, voltage_level_id=levels[bus], bus_id=bus, p0=one.mw, q0=one.mvar
            )
            added.add(one.id)
    return added
