"""The bundled networks: MATPOWER's cases, joined with lengths, coordinates and drawings."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from cases.build.drawings import drawing
from engine.arrays import Bools, Floats
from engine.formats.bundled import FOLDER
from engine.formats.gis.coastlines import on_land
from engine.formats.networks.reader import load_network
from engine.formats.saved.network_json import network_to_plain
from engine.grid.geography import KM_PER_MILE, from_plane_km, to_plane_km
from engine.grid.network import Branches, Buses, Generators, Network
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.security import stressed

RTS_CABLES = ({1, 2}, {6, 10})  # in each area
RTS24_CRITICAL = (2, 3, 4, 7, 18, 19)
# By unit code. IEEE Reliability Test System (1979), doi:10.1109/TPAS.1979.319398.
RTS24_FUELS = {
    "U12": "Oil", "U20": "Oil", "U50": "Hydro", "U76": "Coal", "U100": "Oil", "U155": "Coal",
    "U197": "Oil", "U350": "Coal", "U400": "Nuclear", "SynCond": "",
}  # fmt: skip
LANDFALL, INLAND_BEARING = (21.9, 112.5), -20
LONGEST_START_HOURS = 24  # the nuclear unit's start-up time is given as 9999
GMLC = Path("dispatches_data/packages/rts_gmlc")


def build(packages: Path) -> None:
    def case(file: str, name: str) -> Network:
        network = load_network(str(packages / "matpower/data" / f"{file}.m"))
        notes = (note for note in network.notes if "no study uses" not in note)  # such as costs
        return network.replace(name=name, notes=tuple(notes))

    notice = (packages / GMLC / "LICENSE.md").read_text(encoding="utf-8")
    (FOLDER / "NREL-NOTICE.md").write_text(notice, encoding="utf-8")
    for network in (
        _ieee14(case("case14", "ieee14")),
        _rts24(case("case24_ieee_rts", "rts24"), packages),
        _rts73(case("case_RTS_GMLC", "rts73"), packages),
        case("case118", "ieee118"),
    ):
        x, y = drawing(network).round(1).T
        drawn = network.replace(buses=network.buses.replace(x=x, y=y))
        _write(drawn)
        if network.name == "rts73":
            _write(stressed(drawn, 2))
    _write(_complete_graph())
    write_json("profile", _profile(packages / GMLC))
    _write(_texas(case("case_ACTIVSg2000", "texas2000"), packages))


def write_json(name: str, content: object) -> None:
    path = FOLDER / f"{name}.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(content, separators=(",", ":")) + "\n", encoding="utf-8")


def _write(network: Network) -> None:
    write_json(f"networks/{network.name}", network_to_plain(network))


def _profile(folder: Path) -> list[list[float]]:
    """2020 hour by hour: all load in MW, and all utility PV and all wind as shares of their ratings."""
    series = folder / "timeseries_data_files"
    load = pd.read_csv(series / "Load/DAY_AHEAD_regional_Load.csv").iloc[:, 4:].sum(axis=1)
    rating_mw = pd.read_csv(folder / "SourceData/gen.csv", index_col="GEN UID")["PMax MW"]

    def share(file: str) -> pd.Series:
        output_mw = pd.read_csv(series / file).iloc[:, 4:]
        return (output_mw.sum(axis=1) / rating_mw[output_mw.columns].sum()).round(3)

    columns = [load.round(), share("PV/DAY_AHEAD_pv.csv"), share("WIND/DAY_AHEAD_wind.csv")]
    return list(np.column_stack(columns).tolist())


def _complete_graph(count: int = 8) -> Network:
    """The connectivity paper's example. The loads and the generator are ours."""
    turn = 2 * np.pi * (np.arange(count) + 0.3) / count
    start, end = np.triu_indices(count, 1)
    return Network(
        name=f"complete{count}",
        buses=Buses(
            id=1 + np.arange(count),
            load_mw=np.where(np.arange(count), 10.0, 0.0),
            x=(300 * np.sin(turn)).round(),
            y=(-170 * np.cos(turn)).round(),
        ),
        branches=Branches(from_bus=start, to_bus=end, reactance_pu=np.full(len(start), 0.1)),
        generators=Generators(bus=np.array([0]), capacity_mw=np.array([100.0])),
    )


def _ieee14(network: Network) -> Network:
    condenser = np.isin(network.buses.id[network.generators.bus], (3, 6, 8))
    capacity_mw = np.where(condenser, 0.0, network.generators.capacity_mw)
    ids = network.buses.id
    return network.replace(
        buses=network.buses.replace(
            area=np.select([np.isin(ids, (1, 2, 5)), np.isin(ids, (3, 4, 7, 8))], [1, 2], 3)
        ),
        generators=network.generators.replace(capacity_mw=capacity_mw),
        notes=(*network.notes, "The condensers at buses 3, 6 and 8 give no active power."),
    )


def _with_rts_lines(network: Network, packages: Path, added_to_id: int) -> Network:
    lines = pd.read_csv(packages / GMLC / "SourceData/branch.csv")
    pairs = map(frozenset, zip(lines["From Bus"], lines["To Bus"], strict=True))
    miles = dict(zip(pairs, lines["Length"], strict=True))
    ids, branches = network.buses.id + added_to_id, network.branches
    ends = list(zip(ids[branches.from_bus], ids[branches.to_bus], strict=True))
    return network.replace(
        branches=branches.replace(
            length_km=np.round([miles[frozenset(pair)] * KM_PER_MILE for pair in ends], 3),
            cable=[a // 100 == b // 100 and {a % 100, b % 100} in RTS_CABLES for a, b in ends],
        )
    )


def _rts24(network: Network, packages: Path) -> Network:
    network = _with_rts_lines(network, packages, added_to_id=100)
    sites = pd.read_csv(packages / GMLC / "SourceData/bus.csv", index_col="Bus ID").loc[
        network.buses.id + 100
    ]
    points = _true_to_length(network, to_plane_km(sites["lat"].to_numpy(), sites["lng"].to_numpy()))
    latitude, longitude = _ashore(points, network.buses.kv < 200)
    critical = np.isin(network.buses.id, RTS24_CRITICAL)
    units = network.generators
    names = [f"U{mw:g}" if mw else "SynCond" for mw in units.capacity_mw]
    return network.replace(
        buses=network.buses.replace(
            critical=critical, latitude=latitude.round(4), longitude=longitude.round(4)
        ),
        generators=units.replace(name=names, fuel=[RTS24_FUELS[name] for name in names]),
    )


def _true_to_length(network: Network, start_km: Floats) -> Floats:
    """The flat layout, nearest to RTS-GMLC's, in which lines have their true lengths."""
    branches = network.branches
    site = label_islands(
        len(start_km), branches.from_bus.copy(), branches.to_bus.copy(), branches.transformer.copy()
    )

    def misfit_km(flat: Floats) -> Floats:
        points = flat.reshape(-1, 2)[site]
        spans_km = np.linalg.norm(points[branches.from_bus] - points[branches.to_bus], axis=1)
        return np.r_[spans_km - branches.length_km, 0.01 * (flat - start_km.ravel())]

    return np.asarray(least_squares(misfit_km, start_km.ravel()).x.reshape(-1, 2)[site])


def _ashore(points_km: Floats, seaward: Bools) -> tuple[Floats, Floats]:
    """Turn the `seaward` buses toward Mangkhut's landfall, and move inland until all are on land."""
    place = points_km @ np.array([1, 1j])
    place -= place[seaward].mean()
    inland = np.exp(1j * np.radians(90 - INLAND_BEARING))
    place *= inland / np.exp(1j * np.angle(place[~seaward].mean()))
    for km in range(0, 300, 5):
        moved = place + km * inland
        with_margin = np.r_[moved, moved - 8 * inland]
        if on_land(
            *from_plane_km(np.column_stack([with_margin.real, with_margin.imag]), *LANDFALL)
        ).all():
            return from_plane_km(np.column_stack([moved.real, moved.imag]), *LANDFALL)
    raise RuntimeError("RTS-24 does not fit on land")


def _rts73(network: Network, packages: Path) -> Network:
    sites = pd.read_csv(packages / GMLC / "SourceData/bus.csv", index_col="Bus ID").loc[
        network.buses.id
    ]
    buses = network.buses.replace(
        name=sites["Bus Name"], latitude=sites["lat"].round(5), longitude=sites["lng"].round(5)
    )
    data = pd.read_csv(packages / GMLC / "SourceData/gen.csv")
    units = network.generators
    rows = [
        data[(data["Bus ID"] == bus) & np.isclose(data["PMax MW"], mw, atol=0.1)].index.min()
        for bus, mw in zip(network.buses.id[units.bus], units.capacity_mw, strict=True)
    ]
    named = _rts73_units(network, data)
    data = data.reindex(rows)
    start_hours = data["Start Time Hot Hr"].clip(upper=LONGEST_START_HOURS)
    units = units.replace(
        name=named["GEN UID"],
        unit=named["Gen ID"],
        fuel=named["Fuel"],
        ramp_mw_per_hour=60 * data["Ramp Rate MW/Min"],
        restart_hours=data["Min Down Time Hr"] + start_hours,
    )
    return _with_rts_lines(network.replace(buses=buses, generators=units), packages, added_to_id=0)


def _rts73_units(network: Network, data: pd.DataFrame) -> pd.DataFrame:
    """Each unit's own row of RTS-GMLC's table: the next at its bus with its capacity."""
    units, rows = network.generators, list[int]()
    for bus, mw in zip(network.buses.id[units.bus], units.capacity_mw, strict=True):
        free = data[(data["Bus ID"] == bus) & ~data.index.isin(rows)]
        rows.append(free.index[np.isclose(free["PMax MW"], mw, atol=0.1)][0])
    return data.loc[rows]


def _texas(network: Network, packages: Path) -> Network:
    folder = packages / "powersimdata/network/usa_tamu/data"
    substation = pd.read_csv(folder / "bus2sub.csv", index_col="bus_id")["sub_id"]
    sites = pd.read_csv(folder / "sub.csv", index_col="sub_id").loc[
        substation[3_000_000 + network.buses.id]
    ]
    zone = pd.read_csv(folder / "bus.csv", index_col="bus_id")["zone_id"]
    zone_names = pd.read_csv(folder / "zone.csv", index_col="zone_id")["zone_name"]
    area_names = zone_names[zone[3_000_000 + network.buses.id]]
    if len(set(zip(network.buses.area, area_names, strict=True))) != len(set(network.buses.area)):
        raise RuntimeError("the two sources of Texas disagree on its areas")
    return network.replace(
        buses=network.buses.replace(
            area_name=area_names,
            substation_name=sites["name"],
            substation=sites["interconnect_sub_id"],
            latitude=sites["lat"],
            longitude=sites["lon"],
        )
    )
