"""CGMES and UCTE-DEF, through pypowsybl."""
