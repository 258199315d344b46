"""The intensity of each kind of footprint: what it measures, and how files spell it."""

from typing import Literal

import numpy as np

from engine.formats.gis.classes import EF_HEADINGS
from engine.formats.gis.scales import Scale
from engine.formats.tables.units import BY_READER, SPEED, Quantity

KindName = Literal["flood", "wind", "ice", "fire", "earthquake", "temperature"]

_METRES = {
    "m": (1.0, "metre metres meter meters"),
    "ft": (
        0.3048,
        "feet foot ftus usft footus feetus ussurveyfoot ussurveyfeet usfeet internationalfoot",
    ),
    "cm": (0.01, "centimetres centimeters"),
    "mm": (0.001, "millimetres millimeters"),
    "inches": (0.0254, "inch in"),
}
_MILLIMETRES = {
    unit: (1000 * _METRES[unit][0], _METRES[unit][1]) for unit in ("mm", "cm", "inches")
}
_ACCELERATION = {
    "g": (1.0, ""),
    "%g": (0.01, "pctg percentg"),
    "m/s²": (1 / 9.80665, "m/s/s ms-2"),
    "cm/s²": (1 / 980.665, "gal cm/s/s cms-2"),
    "ln(g)": (BY_READER, ""),
}
_DEGREES = {
    "°C": (1.0, "c celsius degreec degree_celsius degreesc degreescelsius"),
    "°F": (BY_READER, "f fahrenheit degreesf"),
    "K": (BY_READER, "kelvin"),
}
MILD_C = 10.0  # at which units fail least, in Murphy and others (2019)

SCALES: dict[KindName, Scale] = {
    "flood": Scale(
        "Depth", Quantity("depth", _METRES), ("depth", "flood depth", "water depth", "max depth"),
        most=100, plausible=15,
    ),
    "wind": Scale("Gust", SPEED, ("gust", "wind gust", "peak gust", *EF_HEADINGS), most=160, on_lines=True),
    "ice": Scale(
        "Ice thickness", Quantity("thickness", _MILLIMETRES), ("ice", "thickness", "ice thickness", "radial ice"),
        most=300, plausible=150, on_lines=True,
    ),
    "fire": Scale("Fire", None, ("in fire", "inside", "burned", "burnt", "burning"), most=1, on_lines=True),
    "earthquake": Scale(
        "Ground acceleration", Quantity("acceleration", _ACCELERATION), ("pga", "paramvalue"), most=4,
        formulas={"ln(g)": np.exp},
    ),
    "temperature": Scale(
        "Temperature", Quantity("temperature", _DEGREES), ("temperature", "temp", "tmin", "tmax"),
        least=-70, most=60, mild=MILD_C, on_lines=True,
        formulas={"°F": lambda degrees: (degrees - 32) * 5 / 9, "K": lambda kelvin: kelvin - 273.15},
    ),
}  # fmt: skip
