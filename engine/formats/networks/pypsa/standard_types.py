"""PyPSA's standard types, which its exported folders name but do not describe.

The values are those of PyPSA's `line_types.csv` and `transformer_types.csv` (MIT licence), which
cite pandapower; Heuck et al., Elektrische Energieversorgung; and Oeding and Oswald, Elektrische
Kraftwerke und Netze.
"""

from collections.abc import Mapping

LINE_FIELDS = ("r_per_length", "x_per_length", "c_per_length", "f_nom", "cable")
TRANSFORMER_FIELDS = ("s_nom", "vsc", "vscr", "phase_shift", "tap_side", "tap_neutral", "tap_step")
StandardTypes = Mapping[str, tuple[float, ...]]

# Ω/km, Ω/km, nF/km, Hz, and whether it is a cable.
LINE_TYPES: StandardTypes = {
    "149-AL1/24-ST1A 10.0": (0.194, 0.315, 11.25, 50, False),
    "149-AL1/24-ST1A 110.0": (0.194, 0.41, 8.75, 50, False),
    "149-AL1/24-ST1A 20.0": (0.194, 0.337, 10.5, 50, False),
    "15-AL1/3-ST1A 0.4": (1.8769, 0.35, 11, 50, False),
    "184-AL1/30-ST1A 110.0": (0.1571, 0.4, 8.8, 50, False),
    "184-AL1/30-ST1A 20.0": (0.1571, 0.33, 10.75, 50, False),
    "24-AL1/4-ST1A 0.4": (1.2012, 0.335, 11.25, 50, False),
    "243-AL1/39-ST1A 110.0": (0.1188, 0.39, 9, 50, False),
    "243-AL1/39-ST1A 20.0": (0.1188, 0.32, 11, 50, False),
    "305-AL1/39-ST1A 110.0": (0.0949, 0.38, 9.2, 50, False),
    "34-AL1/6-ST1A 10.0": (0.8342, 0.36, 9.7, 50, False),
    "34-AL1/6-ST1A 20.0": (0.8342, 0.382, 9.15, 50, False),
    "48-AL1/8-ST1A 0.4": (0.5939, 0.3, 12.2, 50, False),
    "48-AL1/8-ST1A 10.0": (0.5939, 0.35, 10.1, 50, False),
    "48-AL1/8-ST1A 20.0": (0.5939, 0.372, 9.5, 50, False),
    "48-AL1/8-ST1A 110.0": (0.5939, 0.46, 8, 50, False),
    "70-AL1/11-ST1A 10.0": (0.4132, 0.339, 10.4, 50, False),
    "70-AL1/11-ST1A 20.0": (0.4132, 0.36, 9.7, 50, False),
    "70-AL1/11-ST1A 110.0": (0.4132, 0.45, 8.4, 50, False),
    "94-AL1/15-ST1A 0.4": (0.306, 0.29, 13.2, 50, False),
    "94-AL1/15-ST1A 10.0": (0.306, 0.33, 10.75, 50, False),
    "94-AL1/15-ST1A 20.0": (0.306, 0.35, 10, 50, False),
    "94-AL1/15-ST1A 110.0": (0.306, 0.44, 8.65, 50, False),
    "122-AL1/20-ST1A 10.0": (0.2376, 0.323, 11.1, 50, False),
    "122-AL1/20-ST1A 20.0": (0.2376, 0.344, 10.3, 50, False),
    "122-AL1/20-ST1A 110.0": (0.2376, 0.43, 8.5, 50, False),
    "490-AL1/64-ST1A 220.0": (0.059, 0.285, 10, 50, False),
    "490-AL1/64-ST1A 380.0": (0.059, 0.253, 11, 50, False),
    "490-AL1/64-ST1A 110.0": (0.059, 0.37, 9.75, 50, False),
    "679-AL1/86-ST1A 110.0": (0.042, 0.36, 9.95, 50, False),
    "679-AL1/86-ST1A 220.0": (0.042, 0.275, 11.7, 50, False),
    "679-AL1/86-ST1A 380.0": (0.042, 0.25, 14.6, 50, False),
    "N2XS(FL)2Y 1x120 RM/35 64/110 kV": (0.153, 0.166, 112, 50, True),
    "N2XS(FL)2Y 1x185 RM/35 64/110 kV": (0.099, 0.156, 125, 50, True),
    "N2XS(FL)2Y 1x240 RM/35 64/110 kV": (0.075, 0.149, 135, 50, True),
    "N2XS(FL)2Y 1x300 RM/35 64/110 kV": (0.06, 0.144, 144, 50, True),
    "NA2XS2Y 1x95 RM/25 6/10 kV": (0.313, 0.123, 315, 50, True),
    "NA2XS2Y 1x185 RM/25 6/10 kV": (0.161, 0.11, 406, 50, True),
    "NA2XS2Y 1x240 RM/25 6/10 kV": (0.122, 0.105, 456, 50, True),
    "NA2XS2Y 1x150 RM/25 12/20 kV": (0.206, 0.116, 250, 50, True),
    "NA2XS2Y 1x185 RM/25 12/20 kV": (0.161, 0.117, 273, 50, True),
    "NA2XS2Y 1x240 RM/25 12/20 kV": (0.122, 0.112, 304, 50, True),
    "NA2XS2Y 1x120 RM/25 12/20 kV": (0.253, 0.119, 230, 50, True),
    "NA2XS2Y 1x70 RM/25 12/20 kV": (0.443, 0.132, 190, 50, True),
    "NA2XS2Y 1x95 RM/25 12/20 kV": (0.313, 0.132, 216, 50, True),
    "NA2XS2Y 1x150 RM/25 6/10 kV": (0.206, 0.11, 360, 50, True),
    "NA2XS2Y 1x120 RM/25 6/10 kV": (0.253, 0.113, 340, 50, True),
    "NA2XS2Y 1x70 RM/25 6/10 kV": (0.443, 0.123, 280, 50, True),
    "NAYY 4x120 SE": (0.225, 0.08, 264, 50, True),
    "NAYY 4x150 SE": (0.208, 0.08, 261, 50, True),
    "NAYY 4x50 SE": (0.642, 0.083, 210, 50, True),
    "Al/St 240/40 2-bundle 220.0": (0.06, 0.301, 12.5, 50, False),
    "Al/St 240/40 3-bundle 300.0": (0.04, 0.265, 13.2, 50, False),
    "Al/St 240/40 4-bundle 380.0": (0.03, 0.246, 13.8, 50, False),
    "Al/St 490/64 4-bundle 380.0": (0.015, 0.16, 16.5, 50, False),
    "HTLS 4-bundle 380.0": (0.02, 0.26, 13.9, 50, False),
    "Al/St 560/50 4-bundle 750.0": (0.013, 0.276, 13.13, 50, False),
    "HVDC XLPE 1000": (0.0022, 1e-06, 10000, 0, True),
    "HVDC Oil filled 1400": (0.00264, 1e-06, 10000, 0, True),
}
# MVA, %, %, degrees, the tapped side, the neutral position, and % per step.
TRANSFORMER_TYPES: StandardTypes = {
    "0.25 MVA 10/0.4 kV": (0.25, 4, 1.2, 150, 0, 0, 2.5),
    "0.25 MVA 20/0.4 kV": (0.25, 6, 1.44, 150, 0, 0, 2.5),
    "0.4 MVA 10/0.4 kV": (0.4, 4, 1.325, 150, 0, 0, 2.5),
    "0.4 MVA 20/0.4 kV": (0.4, 6, 1.425, 150, 0, 0, 2.5),
    "0.63 MVA 10/0.4 kV": (0.63, 4, 1.0794, 150, 0, 0, 2.5),
    "0.63 MVA 20/0.4 kV": (0.63, 6, 1.206, 150, 0, 0, 2.5),
    "25 MVA 110/10 kV": (25, 10.04, 0.276, 150, 0, 0, 1.5),
    "25 MVA 110/20 kV": (25, 11.2, 0.282, 150, 0, 0, 1.5),
    "40 MVA 110/10 kV": (40, 10.04, 0.295, 150, 0, 0, 1.5),
    "40 MVA 110/20 kV": (40, 11.2, 0.302, 150, 0, 0, 1.5),
    "63 MVA 110/10 kV": (63, 10.04, 0.31, 150, 0, 0, 1.5),
    "63 MVA 110/20 kV": (63, 11.2, 0.322, 150, 0, 0, 1.5),
    "100 MVA 220/110 kV": (100, 12, 0.26, 0, 0, 0, 1.5),
    "160 MVA 380/110 kV": (160, 12.2, 0.25, 0, 0, 0, 1.5),
}
