"""PyPSA's lines and transformers, converted as its `calculate_dependent_values` defines them."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, InputWarning, counted, excerpt, listing
from engine.formats.networks.pypsa.standard_types import (
    LINE_FIELDS,
    LINE_TYPES,
    TRANSFORMER_FIELDS,
    TRANSFORMER_TYPES,
    StandardTypes,
)
from engine.formats.networks.pypsa.tables import Components, Folder
from engine.grid.network import Branches

BASE_MVA = 100.0


def nominal(table: Components, column: str, notes: list[str]) -> Floats:
    """Each component's size. For an extendable one that is the optimised size, if there is one."""
    size = table.numbers(column, 0)
    extendable = table.flags(f"{column}_extendable", False)
    optimised = table.numbers(f"{column}_opt", 0)
    if not extendable.any():
        return size
    how_many = f"{extendable.sum():,} of the {table.title.replace('_', ' ')}"
    if optimised.any():
        notes.append(InputWarning(f"The optimised size, {column}_opt, is taken for {how_many}."))
        return np.where(extendable, optimised, size)
    notes.append(
        InputWarning(f"Extendable but not optimised, and so read at today's size: {how_many}.")
    )
    return size


def lines(folder: Folder, start: Ints, end: Ints, bus_kv: Floats, on_dc: Bools) -> Branches:
    """Ohms and siemens, or a standard type and a length, at the voltage of `bus0`."""
    table, own = folder.table("lines"), folder.table("line_types")
    types = dict(LINE_TYPES)
    fields = [own.numbers(field, 50 if field == "f_nom" else 0) for field in LINE_FIELDS[:-1]]
    types |= zip(own.names, zip(*fields, own.texts("mounting") == "cs", strict=True), strict=True)
    typed, (r_per_km, x_per_km, nf_per_km, hertz, cable) = _of_type(table, types, len(LINE_FIELDS))
    km, circuits = table.numbers("length", 0), table.numbers("num_parallel", 1)
    built = circuits > 0
    circuits = np.where(built, circuits, 1)
    r_ohm = np.where(typed, r_per_km * km / circuits, table.numbers("r", 0))
    x_ohm = np.where(typed, x_per_km * km / circuits, table.numbers("x", 0))
    b_siemens = np.where(
        typed, 2e-9 * np.pi * hertz * nf_per_km * km * circuits, table.numbers("b", 0)
    )
    if (direct := on_dc[start]).any():
        x_ohm = np.where(direct, r_ohm, x_ohm)
        folder.notes.append(
            InputWarning(
                "Read as AC lines that share flow by their resistance: "
                f"{counted(int(direct.sum()), 'line')} between DC buses."
            )
        )
    if several := int((circuits > 1).sum()):
        folder.notes.append(
            InputWarning(
                f"Parallel circuits stay one branch, and fail together, on {counted(several, 'line')}."
            )
        )
    base_ohm = np.where(bus_kv > 0, bus_kv, 1)[start] ** 2 / BASE_MVA
    return Branches(
        from_bus=start,
        to_bus=end,
        name=table.names,
        resistance_pu=r_ohm / base_ohm,
        reactance_pu=x_ohm / base_ohm,
        charging_pu=b_siemens * base_ohm,
        length_km=np.where(km > 0, km, np.nan),
        cable=(cable > 0) | table.flags("underground", False),
        **_ratings(table, nominal(table, "s_nom", folder.notes), built, folder.notes),
    )


def transformers(folder: Folder, start: Ints, end: Ints) -> Branches:
    """Per unit on each transformer's own `s_nom`, or a standard type and a tap position."""
    table, own = folder.table("transformers"), folder.table("transformer_types")
    types = dict(TRANSFORMER_TYPES)
    fields = [own.numbers(field, 0) for field in TRANSFORMER_FIELDS]
    types |= zip(own.names, zip(*fields, strict=True), strict=True)
    typed, (mva, vsc, vscr, shift, side, neutral, step) = _of_type(table, types, len(fields))
    units = np.where(typed, table.numbers("num_parallel", 1), 1)
    own_mva = np.where(typed, mva * units, table.numbers("s_nom", 0))
    if (baseless := ~(own_mva > 0)).any():
        raise InputError(
            "transformers.csv: an impedance is per unit on s_nom, which is missing for "
            f"{listing(table.names[baseless].tolist())}"
        )
    r = np.where(typed, vscr / 100, table.numbers("r", 0))
    x = np.where(typed, np.sqrt(vsc**2 - vscr**2) / 100, table.numbers("x", 0))
    stepped = 1 + (table.numbers("tap_position", 0) - neutral) * step / 100
    ratio = np.where(typed, stepped, table.numbers("tap_ratio", 1))
    # A tap at bus1 is the inverse tap at bus0, with the impedance referred across it.
    at_end = np.where(typed, side, table.numbers("tap_side", 0)) == 1
    to_base = BASE_MVA / own_mva * np.where(at_end, ratio**2, 1)
    size_mva = np.where(typed, own_mva, nominal(table, "s_nom", folder.notes))
    return Branches(
        from_bus=start,
        to_bus=end,
        name=table.names,
        resistance_pu=r * to_base,
        reactance_pu=x * to_base,
        charging_pu=np.where(typed, 0, table.numbers("b", 0)) / to_base,
        tap=np.where(at_end, 1 / ratio, ratio),
        shift_deg=np.where(typed, shift, table.at_snapshot("phase_shift", 0)),
        transformer=np.ones(len(table), dtype=bool),
        **_ratings(table, size_mva, np.ones(len(table), dtype=bool), folder.notes),
    )


def _of_type(table: Components, types: StandardTypes, fields: int) -> tuple[Bools, Floats]:
    """Which components have a standard type, and its values, shape (fields, components)."""
    names = table.texts("type")
    if unknown := [excerpt(name) for name in dict.fromkeys(names) if name and name not in types]:
        raise InputError(
            f"{table.title}.csv: the type {listing(unknown)} is not known; "
            "export the network with export_standard_types=True"
        )
    values = np.array([types.get(name, (0,) * fields) for name in names], dtype=float)
    return names != "", values.reshape(len(table), fields).T


def _ratings(
    table: Components, size_mva: Floats, built: Bools, notes: list[str]
) -> dict[str, np.ndarray]:
    """PyPSA's limit is `s_nom` times `s_max_pu`. The full `s_nom` is kept as rating B."""
    share = table.at_snapshot("s_max_pu", 1)
    if (derated := share != 1).any():
        notes.append(
            f"Rating A is s_nom times s_max_pu, and rating B is s_nom, on {derated.sum():,} of "
            f"the {table.title}."
        )
    candidate = table.flags("s_nom_extendable", False) & (size_mva == 0)
    if (size_mva > 0).any() and (empty := (size_mva == 0) & ~candidate & built).any():
        notes.append(
            InputWarning(
                "Out of service, since an s_nom of 0 lets nothing through in PyPSA: "
                f"{table.title} {listing(table.names[empty].tolist())}."
            )
        )
        built = built & ~empty
    size_mva = np.where(size_mva == np.inf, 0, size_mva)
    return {
        "in_service": table.active() & built & ~candidate & (share != 0),
        "rating_mw": size_mva * share,
        "rating_b_mw": np.where(derated, size_mva, 0),
    }
