"""The field model's fragility, fitted to what past storms did.

Two factors are fitted: on the structures that fall, and on the rate of trips. Counts are compared
by their logarithms. Each has a Poisson error, and besides an error of the storm as a whole. A
weak prior keeps a factor near 1 where the counts tell little.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # which loads `optimize` only when it is used

from engine.arrays import Floats
from engine.errors import InputError, counted
from engine.hazards.typhoon import storms
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field.settings import PastStorm
from engine.hazards.typhoon.field.wind import FieldWind
from engine.hazards.typhoon.settings import ExposureSettings
from engine.sampling.estimates import Estimate
from engine.sampling.losses import Z_95
from engine.scenario import Scenario

# Of a count's logarithm, as from an error of a few per cent in the wind (assumed).
_STORM_ERROR = 0.3
_FARTHEST = np.log(1000)  # a factor is sought within a thousand times either way
_PRIOR_ERROR = np.log(10)  # assumed: of a factor's logarithm, before any count is seen
_LABELS = {"structure_scale": "structures that fall", "trip_scale": "trips"}
_FACTORS = tuple(_LABELS)
_COUNTS = ("structures", "circuits")  # the count that tells of each factor


class Fit(NamedTuple):
    factors: dict[str, Estimate]  # by their settings; only those that the counts tell of
    table: pd.DataFrame  # a row per storm
    words: str
    warnings: list[str]

    @property
    def changes(self) -> dict[str, float]:
        return {name: float(f"{factor.value:.4g}") for name, factor in self.factors.items()}

    def is_used_in(self, settings: ExposureSettings) -> bool:
        return all(
            np.isclose(getattr(settings, name), value, rtol=0.01)
            for name, value in self.changes.items()
        )


class _Counts(NamedTuple):
    """Every axis of length 2 is in the order of `_FACTORS` and `_COUNTS`."""

    exposure: Exposure
    rates: Floats  # (storms, 2, parts), with both factors at 1
    observed: Floats  # (storms, 2), with NaN for a count that is not known
    given: Floats  # the factors of the settings, for any that is not fitted
    prior_error: float

    def expected(self, factors: Floats) -> Floats:
        """(storms, 2): the model's counts with these factors."""
        counts = [self.exposure.counts(factors[:, None] * rates) for rates in self.rates]
        return np.array([(one.structures, one.circuits) for one in counts])

    def solved(self, used: np.ndarray) -> tuple[Floats, Floats]:
        """From the storms that are flagged: the factors, and their logarithms' standard errors.

        The error is NaN for a factor whose count none of those storms has.
        """
        known = ~np.isnan(self.observed) & used[:, None]
        free, seen = known.any(axis=0), self.observed[known] + 0.5
        errors = np.sqrt(1 / seen + _STORM_ERROR**2)
        # A factor of the settings may itself come from a storm that is now left out.
        factors = np.where(np.isnan(self.observed).all(axis=0), self.given, 1.0)
        standard = np.full(2, np.nan)

        def misfit(logs: Floats) -> Floats:
            factors[free] = np.exp(logs)
            misses = np.log((self.expected(factors)[known] + 0.5) / seen)
            return np.r_[misses / errors, logs / self.prior_error]

        if free.any():
            found = scipy.optimize.least_squares(
                misfit, np.zeros(free.sum()), bounds=(-_FARTHEST, _FARTHEST)
            )
            factors[free] = np.exp(found.x)
            # Where the storms disagree more than their errors allow, the interval widens.
            scatter = max(2 * found.cost / max(len(seen) - free.sum(), 1), 1)
            precision = found.jac.T @ found.jac + np.eye(free.sum()) / _FARTHEST**2
            standard[free] = np.sqrt(scatter * np.diag(np.linalg.inv(precision)))
        return factors, standard


def fitted(
    scenario: Scenario,
    settings: ExposureSettings,
    past: Sequence[PastStorm],
    prior_error: float = _PRIOR_ERROR,
) -> Fit:
    """The fit on the scenario's network without its measures, which the past storms never met."""
    counts = _counts(scenario.without_measures(), settings, past, prior_error)
    used = np.array([one.is_counted for one in past])
    factors, errors = counts.solved(used)
    expected, left_out = counts.expected(factors), np.full((len(past), 2), np.nan)
    for row in np.flatnonzero(used) if used.sum() > 1 else ():
        others, own_errors = counts.solved(used & (np.arange(len(past)) != row))
        left_out[row] = np.where(np.isnan(own_errors), np.nan, counts.expected(others)[row])
    columns = {"observed": counts.observed, "model": expected, "left_out": left_out}
    table = pd.DataFrame({"storm": [one.track.title for one in past]})
    for what in ("circuits", "structures"):
        for kind, values in columns.items():
            table[f"{kind}_{what}"] = values[:, _COUNTS.index(what)]
    estimates = {
        name: Estimate(float(value), *(value * np.exp(Z_95 * error * np.array([-1, 1]))).tolist())
        for name, value, error in zip(_FACTORS, factors, errors, strict=True)
        if not np.isnan(error)
    }
    return Fit(
        estimates, table, _words(estimates, int(used.sum())), _warnings(estimates, counts, left_out)
    )


def _counts(
    scenario: Scenario, settings: ExposureSettings, past: Sequence[PastStorm], prior_error: float
) -> _Counts:
    observed = np.array([(one.structures, one.circuits) for one in past], dtype=float).reshape(
        -1, 2
    )
    if np.isnan(observed).all():
        raise InputError("a fit needs the circuits or the structures of at least one past storm")
    plain = settings.model_copy(
        update=dict.fromkeys(_FACTORS, 1.0) | {"model": "field", "wind_scale": 1.0}
    )
    exposure, rates = Exposure.of(scenario, plain), []
    for one, seen in zip(past, observed, strict=True):
        storm = storms.recorded_near(
            one.track, scenario.grid.buses, plain.reach_km, plain.step_minutes
        )
        rates.append(exposure.parts.total_rates(FieldWind(storm, exposure.settings)))
        if np.nansum(seen) and exposure.counts(1000 * rates[-1]).circuits < 0.5:
            raise InputError(
                f"{one.track.title} brings no damaging wind to this grid, so nothing can fit it"
            )
        if one.circuits and one.circuits > exposure.circuits.sum():
            lines = counted(int(exposure.circuits.sum()), "overhead circuit")
            raise InputError(
                f"{one.track.title} has {one.circuits:g} circuits out, but the grid has {lines}"
            )
    given = np.array([getattr(settings, name) for name in _FACTORS], dtype=float)
    return _Counts(exposure, np.array(rates), observed, given, prior_error)


def _words(factors: dict[str, Estimate], storm_count: int) -> str:
    parts = [
        f"{_LABELS[name]} × {one.value:.2g} (95 %: {one.low:.2g} to {one.high:.2g})"
        for name, one in factors.items()
    ]
    return f"Fitted to {counted(storm_count, 'storm')}: {', and '.join(parts)}."


def _warnings(factors: dict[str, Estimate], counts: _Counts, left_out: Floats) -> list[str]:
    found = []
    misses = np.abs(np.log((left_out + 0.5) / (counts.observed + 0.5)))
    if np.isnan(misses).all():
        found.append(
            "No other storm has the same count, so the fit cannot be judged on one left out."
        )
    elif np.nanmax(misses) > np.log(3):
        factor = np.exp(np.nanmax(misses))
        found.append(f"A storm that is left out of the fit is missed by a factor of {factor:.2g}.")
    for name, one in factors.items():
        if (one.high or 0) > 100 * (one.low or 0):
            found.append(f"The counts hardly tell the factor on {_LABELS[name]}.")
    return found
