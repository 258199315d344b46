"""The field model's quick routines give what the plain ones give."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import poisson

from engine.grid.geography import KM_PER_DEGREE, unit_vectors
from engine.hazards.typhoon.compiled import field_wind
from engine.hazards.typhoon.field.damage import poisson_quantile


@pytest.mark.parametrize("shape", [0.0, 1.0, 2.5])
def test_the_wind_of_many_places_at_once_is_that_of_each(shape):
    one, latitude = np.ones(1), 25 + np.geomspace(0.01, 7, 300)
    place, moving_ms = unit_vectors(25 * one, 0 * one), np.array([[0.0, 6.0, 0.0]])
    eye = field_wind.MovingEye(place, moving_ms, 60 * one, 25 * one, shape * one, 0.25, 5.4)
    points, is_near = unit_vectors(latitude, 0 * latitude), latitude < 25 + 600 / KM_PER_DEGREE
    wind_ms, steps = field_wind.lasting_winds(
        field_wind.moment_of(eye, 0), points.T.copy(), np.arange(300, dtype=np.uint32), 600.0
    )
    each_ms, each_steps = np.transpose([field_wind.wind_at(eye, 0, *point) for point in points])
    assert wind_ms == approx(each_ms * is_near, abs=0.02)
    assert steps[is_near].astype(int).tolist() == each_steps[is_near].tolist()
    assert steps[-1] == approx((7 * KM_PER_DEGREE - 600) / 5.4, rel=1e-3)


def test_the_poisson_quantile_is_scipys():
    rng = np.random.default_rng(0)
    chance, mean = rng.random(20_000), np.r_[[1e-300] * 100, 10 ** rng.uniform(-12, 3, 19_900)]
    assert poisson_quantile(chance, mean).tolist() == poisson.ppf(chance, mean).tolist()
