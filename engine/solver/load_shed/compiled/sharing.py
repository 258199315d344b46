"""The tie-break: of all optimal dispatches, the one that is most nearly pro rata.

It minimises Σ x² / size over the points that a program still allows. The minimum is unique.
Newton's method on the dual finds it, with one unknown per row.
"""

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled_within
from engine.solver.load_shed.compiled.basis import Program

_ROW_SIZE = 1e11  # rows are variables too, so large that moving them costs next to nothing
_SETTLED_MW = 5e-7
_MOST_PRODUCTS = 3 * 10**9  # about a second of work; a tie-break is not worth more


@compiled_within
def share_evenly(lp: Program, m: int, size: Floats) -> bool:
    """Move the columns of `lp.x` to the minimum. False if Newton's method does not settle."""
    rows, _, _, _, x, all_low, all_high = lp
    n = rows.shape[1]
    variable, free = np.empty(n + m, np.int64), 0
    fixed_part = np.zeros(m)
    for j in range(n):
        if all_high[j] > all_low[j]:
            variable[free] = j
            free += 1
        elif x[j] != 0.0:
            for i in range(m):
                fixed_part[i] += rows[i, j] * x[j]

    count = free + m
    matrix = np.zeros((count, m))  # the rows hold when fixed_part + matrixᵀ · values = 0
    scale = np.empty(count)
    low = np.empty(count)
    high = np.empty(count)
    for k in range(count):
        if k < free:
            scale[k] = size[variable[k]]
            for i in range(m):
                matrix[k, i] = rows[i, variable[k]]
        else:
            variable[k], scale[k], matrix[k, k - free] = n + k - free, _ROW_SIZE, -1.0
        low[k], high[k] = all_low[variable[k]], all_high[variable[k]]

    unclipped, pull = np.zeros(count), np.empty(count)
    for _ in range(min(60 + 10 * m, _MOST_PRODUCTS // (1 + count * m * m))):
        direction, worst = _residual(matrix, fixed_part, unclipped, low, high)
        if worst < _SETTLED_MW:
            for k in range(free):
                x[variable[k]] = min(max(unclipped[k], low[k]), high[k])
            return True
        _newton_direction(matrix, scale, unclipped, low, high, direction)
        offset = 0.0
        for i in range(m):
            offset += direction[i] * fixed_part[i]
        for k in range(count):
            total = 0.0
            for i in range(m):
                total += matrix[k, i] * direction[i]
            pull[k] = total
        step = _best_step(offset, pull, scale, unclipped, low, high)
        for k in range(count):
            unclipped[k] += step * scale[k] * pull[k]
    return False


@compiled_within
def _residual(
    matrix: Floats, fixed_part: Floats, unclipped: Floats, low: Floats, high: Floats
) -> tuple[Floats, float]:
    residual, worst = np.zeros(len(fixed_part)), 0.0
    for k in range(len(unclipped)):
        value = min(max(unclipped[k], low[k]), high[k])
        for i in range(len(residual)):
            residual[i] -= matrix[k, i] * value
    for i in range(len(residual)):
        residual[i] -= fixed_part[i]
        worst = max(worst, abs(residual[i]))
    return residual, worst


@compiled_within
def _newton_direction(
    matrix: Floats, scale: Floats, unclipped: Floats, low: Floats, high: Floats, vector: Floats
) -> None:
    """Solve with the dual's Hessian, in place, by Gaussian elimination on its upper half."""
    m = len(vector)
    hessian = np.zeros((m, m))
    for k in range(len(unclipped)):
        if low[k] <= unclipped[k] <= high[k] and low[k] < high[k]:
            for i in range(m):
                factor = scale[k] * matrix[k, i]
                if factor != 0.0:
                    for j in range(m):
                        hessian[i, j] += factor * matrix[k, j]
    for i in range(m):
        hessian[i, i] += 1e-13 * hessian[i, i] + 1e-9  # rows may depend on each other
    for i in range(m):
        for below in range(i + 1, m):
            factor = hessian[i, below] / hessian[i, i]
            vector[below] -= factor * vector[i]
            for j in range(below, m):
                hessian[below, j] -= factor * hessian[i, j]
    for i in range(m - 1, -1, -1):
        for j in range(i + 1, m):
            vector[i] -= hessian[i, j] * vector[j]
        vector[i] /= hessian[i, i]


@compiled_within
def _best_step(
    offset: float, pull: Floats, scale: Floats, unclipped: Floats, low: Floats, high: Floats
) -> float:
    """Where the dual stops rising: its slope is linear between the kinks of the clipping."""
    near, far, near_slope, far_slope = 0.0, np.inf, 0.0, 0.0
    for kink in range(-2, 2 * len(pull)):
        if kink < 0:
            step = kink + 2.0  # first 0 and Newton's own step, 1
        else:
            k = kink // 2
            step = ((high[k] if kink % 2 else low[k]) - unclipped[k]) / (scale[k] * pull[k])
        if kink == -2 or near < step < far:
            slope = -offset
            for k in range(len(pull)):
                slope -= pull[k] * min(
                    max(unclipped[k] + step * scale[k] * pull[k], low[k]), high[k]
                )
            if kink == -2 or slope > 1e-9 * near_slope:
                near, near_slope = step, slope
            else:
                far, far_slope = step, slope
    if far == np.inf:
        return near
    return near + (far - near) * near_slope / (near_slope - min(far_slope, 0.0))
