"""Eight sets of values side by side, worked on by vector instructions.

numba makes no such instructions of a loop that reads and writes one array, so this one step
is written for its compiler, LLVM.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from engine.arrays import Floats
from engine.compiled import compiled_within

LANES = 8
_BYTES = 8 * LANES


@compiled_within
def empty_lanes(groups: int) -> Floats:
    """Room for so many groups of `LANES` values, each on a cache line of its own."""
    room = np.empty(LANES * (groups + 1))
    first = (_BYTES - np.int64(room.ctypes.data) % _BYTES) // 8
    return room[first : first + LANES * groups]


def _subtract_lanes(_: Any, values: Any, target: Any, source: Any, factor: Any) -> tuple[Any, Any]:
    """Take `factor` times one group of `values` from another."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values, target, source, factor = arguments
        vector = ir.VectorType(ir.DoubleType(), LANES)
        data = context.make_array(signature.args[0])(context, builder, values).data
        groups = builder.bitcast(data, vector.as_pointer())
        target, source = (builder.gep(groups, [group]) for group in (target, source))
        factors = ir.Constant(vector, None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, factor, ir.IntType(32)(lane))
        product = builder.fmul(factors, builder.load(source, align=8))
        builder.store(builder.fsub(builder.load(target, align=8), product), target, align=8)

    return numba.void(numba.float64[::1], numba.uint64, numba.uint64, numba.float64), write


subtract_lanes: Any = intrinsic(_subtract_lanes)  # only compiled code can call it
