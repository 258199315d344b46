"""The loss that comes once in so many years."""

import numpy as np
import pandas as pd

from engine.hazards.hazard import Assessment

_YEARS = (2, 5, 10, 25, 50, 100, 250, 500)


def return_periods(
    assessment: Assessment, per_year: float, load_mw: float, longest_years: float
) -> pd.DataFrame:
    """Per period, what one storm reaches that often on average, with its 95 % interval.

    An end of an interval that the samples do not bound is infinite.
    """
    table = pd.DataFrame(
        {"return_period_years": [years for years in _YEARS if years <= longest_years]}
    )
    for name, outcome, most in (
        ("shed_mw", assessment.peak, load_mw),
        ("ens_mwh", assessment.energy, np.inf),
    ):
        if outcome:
            losses = outcome.losses()
            found = [
                losses.once_in(years * per_year, most) for years in table["return_period_years"]
            ]
            table[name] = [one.value for one in found]
            table[f"{name}_low"] = [one.low for one in found]
            table[f"{name}_high"] = [one.high for one in found]
    return table
