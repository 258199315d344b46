"""What a footprint's numbers measure, and in what units."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.formats.tables.reader import Column
from engine.formats.tables.units import Quantity


@dataclass(frozen=True, eq=False)
class Scale:
    """One kind of hazard's intensity."""

    label: str
    quantity: Quantity | None  # None where a place is only inside or outside
    headings: Sequence[str] = ()
    least: float = 0.0
    most: float = np.inf
    mild: float = 0.0  # the value that does no harm. The further from it, the worse
    on_lines: bool = False  # whether it acts on lines too, and not only at substations
    # For units that no factor converts, what gives the usual unit.
    formulas: Mapping[str, Callable[[Floats], Floats]] = field(default_factory=dict)
    plausible: float = np.inf  # beyond this, a round number is more likely a code than a value

    @property
    def unit(self) -> str:
        return self.quantity.usual if self.quantity else ""

    @property
    def column(self) -> Column:
        return Column((), self.quantity, (*self.headings, "value"))

    @property
    def is_flood(self) -> bool:
        return self.unit == "m"

    @property
    def is_seismic(self) -> bool:
        return self.unit == "g"

    def is_plausible(self, values: Floats, unit: str) -> Bools:
        if self.quantity is None:
            return values > 0
        usual = self._in_usual_unit(values, unit)
        return (usual >= self.least) & (usual <= min(self.most, self.plausible))

    def _in_usual_unit(self, values: Floats, unit: str) -> Floats:
        if unit in self.formulas:
            with np.errstate(over="ignore"):
                return self.formulas[unit](values)
        return values * self.quantity.factor(unit) if self.quantity and unit else values

    def severity(self, values: Floats) -> Floats:
        return np.abs(values - self.mild)

    def converted(self, values: Floats, unit: str) -> Floats:
        """In the usual unit. A value that cannot be true is refused."""
        if self.quantity is None:
            if len(shares := values[(values > 0) & (values < 1)]):
                raise InputError(
                    f"it holds values such as {shares[0]:.3g}, which look like chances. A map of a "
                    f"{self.label.lower()} is 0 outside it, and 1 or more inside"
                )
            return np.where(np.isnan(values), np.nan, 1.0 * (values > 0))
        values = self._in_usual_unit(values, unit)
        read_in = f" It was read in {unit}." if unit not in ("", self.unit) else ""
        self.check(
            values[~np.isnan(values)],
            f"{read_in} Is it in another unit (unit=UNIT), or a code for no data (no_data=CODE)?",
        )
        return values

    def check(self, values: Floats, advice: str = "") -> None:
        if len(wrong := values[(values < self.least) | (values > self.most)]):
            raise InputError(
                f"a {self.label.lower()} of {wrong[0]:,.6g} {self.unit} is not from {self.least:g} to "
                f"{self.most:g} {self.unit}{'.' + advice if advice else ''}"
            )
