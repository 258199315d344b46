"""MATLAB's arithmetic on numbers and matrices, worked out without running any code."""

import ast
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, excerpt

_COLUMN_NAMES = (
    "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
)
_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan} | {
    name: number for names in _COLUMN_NAMES for number, name in enumerate(names.split(), 1)
}
_CONSTANTS |= {"true": 1, "false": 0, "nargin": 0, "nargout": 1}  # as loadcase calls a case
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
}  # fmt: skip
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive,
}  # fmt: skip
_COMPARISONS: dict[str, Callable[..., Any]] = {
    "==": np.equal, "~=": np.not_equal, "!=": np.not_equal, "<": np.less, "<=": np.less_equal,
    ">": np.greater, ">=": np.greater_equal,
}  # fmt: skip
_LONGEST_EXPRESSION = 500


def evaluate(source: str, variables: dict[str, Any]) -> Any:
    """The value of an expression, as an array."""
    try:
        with np.errstate(all="ignore"):
            return np.asarray(_value(_parse(source), variables), dtype=float)
    except (
        LookupError,
        TypeError,
        ValueError,
        SyntaxError,
        AttributeError,
        OverflowError,
    ) as error:
        raise refusal(source) from error


def with_part_set(name: str, index: str, value: Any, variables: dict[str, Any]) -> Floats:
    """The matrix `name` after `name(rows, columns) = value`. `index` includes its brackets."""
    try:
        matrix: Floats = variables[name].copy()
        matrix[_selection(_parse(f"target{index}"), matrix, variables)] = value
    except (AttributeError, LookupError, TypeError, ValueError, SyntaxError) as error:
        raise refusal(f"{name}{index}") from error
    return matrix


def holds(condition: str, variables: dict[str, Any]) -> bool | None:
    """Whether a value, or one comparison of two, is true. None if that cannot be worked out."""
    parts = re.split(r"(==|[~!]=|<=|>=|<|>)", re.sub(r"^\(([^()]*)\)$", r"\1", condition.strip()))
    try:
        if len(parts) == 3:
            left, right = evaluate(parts[0], variables), evaluate(parts[2], variables)
            value = _COMPARISONS[parts[1]](left, right)
        else:
            value = evaluate(condition, variables)
    except ValueError:
        return None
    return bool(value.size and value.all())


def _parse(source: str) -> ast.expr:
    """MATLAB's arithmetic as a Python syntax tree, which is walked and never run."""
    if len(source) > _LONGEST_EXPRESSION or re.search(
        r"[^\w\s.+\-*/^(),:\[\]]|\^[^-+*/]*\^", source
    ):
        raise ValueError("outside the subset")
    source = re.sub(
        r"\[([^\]]*)\]", lambda m: f"[{','.join(m[1].replace(',', ' ').split())}]", source
    )
    source = re.sub(r"\.([*/^])", r"\1", " ".join(source.split())).replace("^", "**")
    return ast.parse(re.sub(r"(?<=[(,]) ?: ?(?=[,)])", "...", source), mode="eval").body


def _value(node: ast.expr, variables: dict[str, Any]) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name() | ast.Attribute():
            name = ast.unparse(node)
            return np.asarray(variables[name] if name in variables else _CONSTANTS[name], float)
        case ast.List(elts=items):
            return np.array([_value(item, variables) for item in items])
        case ast.UnaryOp(op=operator, operand=operand):
            return _OPERATORS[type(operator)](_value(operand, variables))
        case ast.BinOp(left=left, op=operator, right=right):
            return _OPERATORS[type(operator)](_value(left, variables), _value(right, variables))
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(argument, variables))
        case ast.Call(func=target):
            matrix = _value(target, variables)
            return matrix[_selection(node, matrix, variables)]
    raise ValueError("outside the subset")


def _selection(call: ast.expr, matrix: Floats, variables: dict[str, Any]) -> Any:
    """The rows and columns that `matrix(rows, columns)` picks, counted from 1."""
    if not isinstance(call, ast.Call) or len(call.args) != 2:
        raise ValueError("not a selection of rows and columns")
    picks = []
    for node, size in zip(call.args, matrix.shape, strict=True):
        if isinstance(node, ast.Constant) and node.value is ...:
            picks.append(np.arange(size))
            continue
        numbers = np.ravel(_value(node, variables))
        if not np.isin(numbers, np.arange(1, size + 1)).all():
            raise IndexError("outside the matrix")
        picks.append(numbers.astype(int) - 1)
    return np.ix_(*picks)


def refusal(source: str) -> InputError:
    """The error for code that is beyond this subset."""
    return InputError(
        f"cannot work out {excerpt(source.strip())}. If it is MATLAB code, load the case in "
        "MATPOWER and write it out again with savecase"
    )
