import numpy as np
import pandapower as pp
import pytest
from pytest import approx

from engine.formats.networks.export import write_matpower, write_pandapower
from engine.formats.networks.reader import read_network
from engine.grid.network import Branches, Buses, Generators, Links, Network

# Bus 5 is an island, short of 30 MW that only the link can bring.
GRID = Network(
    name="all_kinds",
    buses=Buses(
        id=[1, 2, 3, 4, 5], name=["O'Hare; 5%", "서울", "c", "d", "e"], kv=[230, 230, 345, 115, 230],
        slack=[1, 0, 0, 0, 1],
        load_mw=[0, 20, 10, 30, 40], area=[1, 1, 2, 2, 2], area_name=list("NNSSS"),
        zone=[7, 7, 8, 8, 9], zone_name=list("xxyyz"), substation=[1, 1, 2, 2, 3],
        substation_name=list("AABBC"), latitude=[10, 10, 10.5, 10.5, 11], longitude=[20] * 5,
        switched_min_mvar=[0, -5, 0, 0, 0], switched_max_mvar=[0, 8, 0, 0, 0],
        junction=[0, 0, 1, 0, 0], customers=[0, 9000, np.nan, 12, 7], residential_share=[0, 0.4, np.nan, 1, 0],
    ),
    branches=Branches(
        from_bus=[0, 0, 2, 1], to_bus=[1, 1, 3, 2], name=["tie", "cable", "bank", "mixed"],
        circuit=list("121A"), reactance_pu=[1e-4, 0.02, 0.1, 0.05], rating_mw=[0, 90, 80, 70],
        rating_b_mw=[0, 95, 85, 75], rating_c_mw=[0, 99, 89, 79], charging_pu=[0, 0.01, 0, 0.04],
        switch=[1, 0, 0, 0], cable=[0, 1, 0, 0], transformer=[0, 0, 1, 0],
        length_km=[np.nan, 2, np.nan, 60],
    ),
    generators=Generators(
        bus=[0, 4], name=["Big", "Small"], unit=["1", "G2"], fuel=["coal", "battery"], storage_hours=[np.nan, 2.5],
        capacity_mw=[200, 10], scheduled_mw=[95, 5], voltage_pu=[1.02, 1.01], min_mvar=[-90, -9],
        max_mvar=[90, 9],
    ),
    links=Links(from_bus=[0], to_bus=[4], name=["DC"], min_mw=[-40], max_mw=[50], scheduled_mw=[35]),
)  # fmt: skip


@pytest.mark.parametrize("write", [write_matpower, write_pandapower])
def test_every_column_comes_back(write):
    copy = read_network(write(GRID).encode(), "copy")
    for ours, theirs in zip(GRID.tables(), copy.tables(), strict=True):
        for column, values in ours.arrays().items():
            wanted = values.tolist() if values.dtype.kind != "f" else approx(values, nan_ok=True)
            assert getattr(theirs, column).tolist() == wanted, column


@pytest.mark.slow
@pytest.mark.parametrize(
    "links",
    [
        GRID.links,
        Links(from_bus=[0], to_bus=[4], min_mw=[0], max_mw=[50]),
        Links(from_bus=[4], to_bus=[0], min_mw=[-50], max_mw=[0]),
        Links(from_bus=[4], to_bus=[0], min_mw=[-50], max_mw=[5]),
    ],
)
def test_pandapower_feeds_an_island_through_the_link(links):
    net = pp.from_json_string(write_pandapower(GRID.replace(links=links)))
    pp.runpp(net, numba=False)
    assert net.res_load.p_mw.sum() == approx(100)
    pp.rundcopp(net)
    assert net.res_gen.p_mw.sum() == approx(100, abs=1e-3)
    assert 90 - 1e-3 < net.res_gen.p_mw[0] < 100 + 1e-3
