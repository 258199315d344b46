"""What a footprint is expected to damage, worked out from its curves without sampling."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.errors import listing
from engine.hazards.drawn.exposure import LINE, PLANT, SUBSTATION
from engine.hazards.drawn.kinds.kind import Fragility, Kind
from engine.hazards.drawn.levels import Level
from engine.results import amount, descending

_NOUNS = {SUBSTATION: "substation", LINE: "circuit", PLANT: "unit"}


def expected_damage(kind: Kind, levels: Sequence[Level]) -> pd.DataFrame:
    """A row per asset that the footprint reaches: the intensity on its rarest map, and in one
    event that strikes it the chance that one of its circuits or units is out, and what its
    repairs cost."""
    rows = [
        _rows_of(one, level.chance) for level in levels for one in kind.fragilities(level.exposure)
    ]
    sums = {
        "what": "first",
        "intensity": "last",
        "failure_probability": "sum",
        "out": "sum",
        "repair_cost": "sum",
    }
    each = pd.DataFrame({key: np.concatenate([own[key] for own in rows]) for key in rows[0]})
    table = each.groupby("asset", sort=False, as_index=False).agg(sums)
    return descending(
        table.assign(failure_probability=table["failure_probability"].clip(upper=1)),
        "failure_probability",
    )


def damage_words(expected_out: Mapping[str, float]) -> str:
    """From the number of substations, circuits and units that an event takes out."""
    out = [
        f"{amount(round(count, 1))} {_NOUNS[what]}{'' if round(count, 1) == 1 else 's'}"
        for what, count in expected_out.items()
        if count >= 0.05
    ]
    return listing(out) or "next to nothing"


def _rows_of(fragility: Fragility, chance: float) -> dict[str, np.ndarray]:
    """One level's part in `expected_damage`, by column."""
    parts, each = fragility.parts, chance * fragility.chance
    siblings = Counter(parts.assets)
    return {
        "asset": np.array(parts.assets, dtype=object),
        "what": np.full(len(each), parts.what, dtype=object),
        "intensity": parts.intensity,
        "failure_probability": each / [siblings[name] for name in parts.assets],
        "out": each * [len(slots) if parts.what == PLANT else 1 for slots in parts.slots],
        "repair_cost": chance * fragility.expected_cost,
    }
