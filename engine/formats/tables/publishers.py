"""The layouts in which system operators and weather services publish their records."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from engine.formats.tables.headings import key_of
from engine.formats.tables.sheet import Sheet


class Layout(NamedTuple):
    """A file has this layout if it has each of these headings once."""

    publisher: str
    columns: Mapping[str, str]  # by our name for each
    marks: Sequence[str] = ()  # other headings that show the publisher
    wind_unit: str = ""


LOAD_LAYOUTS = (
    Layout("ERCOT", {"load": "ERCOT"}, ["COAST"]),
    Layout("ERCOT", {"load": "TOTAL"}, ["COAST"]),
    Layout("ERCOT", {"load": "SystemTotal"}, ["Coast"]),
    Layout("ENTSO-E", {"load": "Actual Total Load"}, ["Day-ahead Total Load Forecast"]),
    Layout("PJM", {"time": "datetime_beginning_ept", "zone": "load_area", "load": "mw"}),
    Layout("EIA", {"load": "Demand (MW)"}, ["Balancing Authority"]),
    Layout("NYISO", {"zone": "Name", "load": "Integrated Load"}, ["PTID"]),
    Layout("IESO", {"load": "Ontario Demand"}),
    Layout("AEMO", {"load": "TOTALDEMAND"}, ["SETTLEMENTDATE"]),
    Layout("National Grid", {"load": "ND"}, ["SETTLEMENT_PERIOD"]),
    Layout("National Grid", {"load": "ND"}, ["TSD"]),
    Layout("RTE", {"date": "Date", "time": "Heures", "load": "Consommation"}),
    Layout("SMARD", {"load": "Gesamt (Netzlast)"}),
    Layout("SMARD", {"load": "Netzlast"}),
    Layout("SMARD", {"load": "Total (grid load)"}),
    Layout("SMARD", {"load": "Grid load"}, ["Residual load"]),
)
WIND_LAYOUTS = (
    Layout("the Iowa Environmental Mesonet", {"wind": "sknt"}, wind_unit="knots"),
    Layout("the Iowa Environmental Mesonet", {"wind": "sped"}, wind_unit="mph"),
    Layout("Meteostat", {"wind": "wspd"}, ["wpgt"], "km/h"),
    Layout("KNMI", {"wind": "FH"}, ["YYYYMMDD"], "0.1 m/s"),
    Layout("KNMI", {"wind": "FF"}, ["STN"], "0.1 m/s"),
    Layout("DWD", {"wind": "F"}, ["MESS_DATUM"], "m/s"),
    Layout("NASA POWER", {"wind": "WS10M"}, wind_unit="m/s"),
)


def follow_layout(sheet: Sheet, layouts: Sequence[Layout]) -> bool:
    """Give the columns the meanings of the first layout that the table has, if it has any."""
    for layout in layouts:
        places = {h: _places(sheet, h) for h in (*layout.columns.values(), *layout.marks)}
        if any(len(at) != 1 for at in places.values()):
            continue
        own = {name: places[heading][0] for name, heading in layout.columns.items()}
        sheet.found = {name: at for name, at in sheet.found.items() if at not in own.values()} | own
        sheet.rivals = {name: at for name, at in sheet.rivals.items() if name not in own}
        # A unit that the file states, in a column or in its cells, overrules the publisher's.
        if layout.wind_unit and sheet.lacks_unit("wind") and not any(sheet.cells("unit")):
            sheet.units["wind"] = layout.wind_unit
        sheet.publisher = layout.publisher
        sheet.note(f"The table was read in the layout of {layout.publisher}.")
        return True
    return False


def _places(sheet: Sheet, heading: str) -> list[int]:
    """ENTSO-E and SMARD add to a heading, as in `Actual Total Load [MW] - BZN|FR`."""
    keys = [key_of(written.partition("[MW")[0]) for written in sheet.headings]
    return [at for at, key in enumerate(keys) if key == key_of(heading)]
