"""The one place where a HiGHS model is set up and its verdict read."""

import highspy
import numpy as np
from scipy import sparse

from engine.arrays import Floats
from engine.errors import SolverError

_Status = highspy.HighsModelStatus


def linear_program(
    cost: Floats,
    low: Floats,
    high: Floats,
    matrix: sparse.sparray,
    row_low: Floats,
    row_high: Floats,
) -> highspy.Highs:
    """Minimise cost · x with low ≤ x ≤ high and row_low ≤ matrix · x ≤ row_high."""
    columns = sparse.csc_array(matrix)
    columns.eliminate_zeros()
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = columns.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = cost, low, high
    lp.row_lower_, lp.row_upper_ = row_low, row_high
    lp.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    lp.a_matrix_.start_ = columns.indptr.astype(np.int32)
    lp.a_matrix_.index_ = columns.indices.astype(np.int32)
    lp.a_matrix_.value_ = columns.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # work is spread over processes instead
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the program: the network holds extreme numbers")
    return highs


def solved(highs: highspy.Highs) -> bool:
    """True at an optimum, False if there is no feasible point. Anything else is an error."""
    for presolve, solver in (("choose", "choose"), ("off", "simplex"), ("choose", "ipm")):
        highs.setOptionValue("presolve", presolve)
        highs.setOptionValue("solver", solver)
        highs.run()
        status = highs.getModelStatus()
        if status == _Status.kOptimal:
            return True
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return False
        highs.clearSolver()
    raise SolverError(f"HiGHS stopped without an answer: {highs.modelStatusToString(status)}")
