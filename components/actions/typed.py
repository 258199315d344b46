"""Every number field and editable cell sends its text here, and its own action gets the number."""

from typing import Any

from components.panels.grid import EDITED_BY, TYPED
from components.session import ACTIONS, Session, action
from components.words.terms import term
from components.words.typed import read_typed
from engine.errors import InputError
from engine.validation import SHARE, OutOfRange


@action
def type_number(session: Session, field: str, text: str) -> None:
    """`field` is as `widgets.number` spells it. An empty field gives its action ""."""
    name, unit, key = field.split("|", 2)
    number = read_typed(str(text), unit)
    ACTIONS[name](session, key, "" if number is None else number)


@action
def edit_cell(session: Session, row: dict[str, Any], column: str, value: Any) -> None:
    """An empty cell of numbers gives its table's action None."""
    words = term(column)
    if TYPED + column in row and value is not None:
        value = read_typed(str(value), words.unit)
        if words.unit == "%" and value is not None:
            value /= 100
    try:
        ACTIONS[row[EDITED_BY]](session, row, column, value)
    except OutOfRange as error:  # the cell's heading says more than its place in the settings
        if error.given != value:
            raise
        unit = SHARE if words.unit == "%" else words.unit
        raise InputError(f"“{words.label}” {error.requirement(unit)}") from error


def number_in(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError("type a number here") from None
