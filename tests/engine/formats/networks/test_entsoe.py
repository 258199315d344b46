"""CGMES and UCTE, against the load flow of the library that reads them."""

import io
import random
import re
import sys
import zipfile

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from tests.engine.formats.damage import damaged
from tests.engine.formats.networks.archives import zipped
from tests.engine.formats.networks.samples import read

UCTE = """##C 2007.05.01
A made-up ring with a phase shifter and a border.
##N
##ZBE
BPLANT11 Plant        0 3 400.00 0.00000 0.00000 -350.00 0.00000 0.00000 -500.00 200.000 -200.00
BTOWN_11 Town         0 0        200.000 20.0000 0.00000 0.00000
BTOWN_21 Town low     0 0        100.000 10.0000 0.00000 0.00000
BPLANT21 Plant low    0 0        0.00000 0.00000 0.00000 0.00000
##ZXX
XBORDE11 Border       0 0        50.0000 0.00000 0.00000 0.00000
##L
BPLANT11 BTOWN_11 1 0 1.0000 16.000 100.0000   1000
BPLANT21 BTOWN_21 1 0 1.0000 12.000 50.00000    500
BTOWN_11 XBORDE11 1 0 1.0000 8.0000 0.000000   1000
##T
BPLANT21 BPLANT11 1 0 225.0 400.0 500.0 0.1000 10.000 0.000000 0.0000   1200
BTOWN_21 BTOWN_11 1 0 220.0 380.0 500.0 0.1000 10.000 0.000000 0.0000   1200
##R
BTOWN_21 BTOWN_11 1                    0.500 90.00 16   4       SYMM
"""
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="http://iec.ch/TC57/CIM100#">'


@pytest.fixture(scope="module")
def powsybl():
    return pytest.importorskip("pypowsybl")


def cgmes_files(model):
    with zipfile.ZipFile(model.save_to_binary_buffer("CGMES")) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def dc_flows_mw(network):
    """Of the file's dispatch, in closed form."""
    branches, units, links, buses = network.tables()
    incidence = np.zeros((len(branches), len(buses)))
    incidence[np.arange(len(branches)), branches.from_bus] = 1
    incidence[np.arange(len(branches)), branches.to_bus] = -1
    stiffness = branches.in_service * network.base_mva / (branches.reactance_pu * branches.tap)
    shifted = -stiffness * np.radians(branches.shift_deg)
    injected = -buses.load_mw
    np.add.at(injected, units.bus, units.scheduled_mw * units.in_service)
    matrix = incidence.T @ (stiffness[:, None] * incidence)
    angles = np.linalg.lstsq(matrix, injected - incidence.T @ shifted)[0]
    return stiffness * (incidence @ angles) + shifted


def assert_same_flows(powsybl, model, network):
    assert powsybl.loadflow.run_dc(model)[0].status_text == "Converged"
    theirs = [*model.get_lines().p1, *model.get_2_windings_transformers().p1]
    theirs += [*model.get_3_windings_transformers()[["p1", "p2", "p3"]].to_numpy().ravel()]
    theirs += [*model.get_boundary_lines().p]
    assert sorted(dc_flows_mw(network)) == approx(sorted(theirs), abs=1e-3)


def balanced(model):
    """With the first unit set to cover the load, so that no slack is needed."""
    border = model.get_boundary_lines()
    units = model.get_generators()
    lack = model.get_loads().p0.sum() + border.p0[~border.paired].sum() - units.target_p.sum()
    model.update_generators(id=units.index[0], max_p=2000, target_p=units.target_p.iloc[0] + lack)
    model.update_shunt_compensators(model.get_shunt_compensators()[[]].assign(connected=False))
    return model


def test_ucte(powsybl):
    network = read(UCTE, "ring.uct")
    assert (network.load_mw, network.capacity_mw) == (350, 500)
    assert set(network.buses.name) == {"BPLANT11", "BTOWN_11", "BTOWN_21", "BPLANT21", "XBORDE11"}
    assert network.branches.rating_mw[0] == approx(3**0.5 * 380)
    assert network.branches.shift_deg.any() and network.branches.transformer.sum() == 2
    assert_same_flows(powsybl, powsybl.network.load_from_string("ring.uct", UCTE), network)


def test_two_halves_of_a_tie_line_meet_at_their_border_node(powsybl):
    abroad = "##ZNL\nNTOWN_11 Abroad       0 0        50.0000 0.00000 0.00000 0.00000\n##ZXX"
    half = "NTOWN_11 XBORDE11 1 0 1.0000 8.0000 0.000000   1000\n##T"
    network = read(UCTE.replace("##ZXX", abroad).replace("##T", half))
    assert (len(network.buses), network.load_mw) == (6, 350)
    assert dc_flows_mw(network)[-2:] == approx([50, -50])


@pytest.mark.parametrize("case", ["micro_grid_be_network", "ieee14"])
def test_cgmes(powsybl, case):
    # Without what it remembers of a boundary set, the model is exported with its border nodes.
    text = getattr(powsybl.network, f"create_{case}")().save_to_string("XIIDM")
    text = re.sub(
        r"(?s)<iidm:extension .*?</iidm:extension>|<iidm:(property|alias) [^\n]*", "", text
    )
    data = zipped(cgmes_files(balanced(powsybl.network.load_from_string("case.xiidm", text))))
    network = read(data, "model.zip")
    assert not any("could not be connected" in note for note in network.notes)
    assert_same_flows(powsybl, powsybl.network.load_from_binary_buffer(io.BytesIO(data)), network)


def test_breakers_dc_lines_and_zips_in_a_zip(powsybl):
    model = powsybl.network.create_four_substations_node_breaker_network()
    files = {f"{name}.zip": zipped({name: data}) for name, data in cgmes_files(model).items()}
    network = read(zipped(files), "model.zip")
    assert network.load_mw == approx(model.get_loads().p0.sum())
    assert network.capacity_mw == approx(model.get_generators().max_p.sum())
    assert network.buses.in_service.sum() == len(model.get_buses())
    assert sorted(network.links.scheduled_mw) == approx(sorted(model.get_hvdc_lines().target_p))


def test_coordinates_lengths_and_equipment_that_is_lost(powsybl):
    files = cgmes_files(powsybl.network.create_ieee14())
    equipment = next(name for name in files if "_EQ" in name)
    title = "<cim:IdentifiedObject.name>Mill</cim:IdentifiedObject.name>"
    stray = f'<cim:ConformLoad rdf:ID="_stray">{title}</cim:ConformLoad>'
    text = files[equipment].decode().replace("</rdf:RDF>", f"{stray}</rdf:RDF>")
    length = "<cim:Conductor.length>42</cim:Conductor.length></cim:ACLineSegment>"
    files[equipment] = text.replace("</cim:ACLineSegment>", length, 1)
    sites = powsybl.network.load_from_binary_buffer(io.BytesIO(zipped(files))).get_substations()
    cim = text.split('xmlns:cim="')[1].split('"')[0]
    files["case_GL.xml"] = (
        RDF.replace("http://iec.ch/TC57/CIM100#", cim)[:-1]
        + """ xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
        <md:FullModel rdf:about="urn:uuid:gl"><md:Model.profile>http://entsoe.eu/CIM/GeographicalLocation/2/1</md:Model.profile></md:FullModel>
        <cim:CoordinateSystem rdf:ID="_wgs"><cim:IdentifiedObject.name>WGS84</cim:IdentifiedObject.name>
        <cim:CoordinateSystem.crsUrn>urn:ogc:def:crs:EPSG::4326</cim:CoordinateSystem.crsUrn></cim:CoordinateSystem>"""
        + "".join(
            f"""<cim:Location rdf:ID="_at{k}"><cim:Location.CoordinateSystem rdf:resource="#_wgs"/>
            <cim:Location.PowerSystemResources rdf:resource="#_{site}"/></cim:Location>
            <cim:PositionPoint rdf:ID="_point{k}"><cim:PositionPoint.Location rdf:resource="#_at{k}"/>
            <cim:PositionPoint.xPosition>4.{k}</cim:PositionPoint.xPosition>
            <cim:PositionPoint.yPosition>50</cim:PositionPoint.yPosition></cim:PositionPoint>"""
            for k, site in enumerate(sites.index)
        )
        + "</rdf:RDF>"
    )
    network = read(zipped(files), "model.zip")
    assert isinstance(network.notes[0], InputWarning) and "ConformLoad Mill" in network.notes[0]
    assert np.nansum(network.branches.length_km) == 42
    assert set(network.buses.latitude) == {50}


@pytest.fixture(scope="module")
def border(powsybl):
    """A plant of 100 MW, a load of 80 MW, and a tie whose border node is defined in the TP file."""
    model = powsybl.network.create_empty()
    model.create_substations(id="S")
    model.create_voltage_levels(
        id="V", substation_id="S", topology_kind="BUS_BREAKER", nominal_v=220
    )
    model.create_buses(id="B", voltage_level_id="V")
    at = {"voltage_level_id": "V", "bus_id": "B"}
    model.create_generators(
        id="G", min_p=0, max_p=100, target_p=90, target_v=220, voltage_regulator_on=True, **at
    )
    model.create_loads(id="D", p0=80, q0=0, **at)
    model.create_boundary_lines(id="TIE", p0=45, q0=5, r=1, x=10, g=0, b=0, **at)
    return {name: data.decode() for name, data in cgmes_files(model).items()}


def edited(files, *changes):
    for pattern, new in changes:
        assert any(re.search(pattern, text, re.S) for text in files.values()), pattern
        files = {name: re.sub(pattern, new, text, flags=re.S) for name, text in files.items()}
    return read(zipped(files), "model.zip")


NO_BORDER_NODE = (r'<cim:TopologicalNode rdf:ID="(?!_B").*?</cim:TopologicalNode>', "")
IMPORT = ("Injection.p>45", "Injection.p>-45")
NO_LIMITS = (r"<cim:EquivalentInjection.m(in|ax)P>[^\n]*", "")
AS_A_LOAD = ("cim:EquivalentInjection", "cim:EnergyConsumer")
AS_A_GRID = ("cim:EquivalentInjection", "cim:ExternalNetworkInjection")


@pytest.mark.parametrize(
    ("changes", "load_mw", "capacity_mw"),
    [
        ([], 125, 100),
        ([IMPORT], 80, 145),
        ([NO_LIMITS], 125, 100),
        ([AS_A_GRID, ("Injection.maxP>0", "Injection.maxP>30")], 125, 130),
        ([("cim:EquivalentInjection", "cim:PowerElectronicsConnection")], 125, 100),
        ([NO_BORDER_NODE], 125, 100),
        ([NO_BORDER_NODE, IMPORT], 35, 100),
        ([NO_BORDER_NODE, AS_A_LOAD], 125, 100),
        ([NO_BORDER_NODE, AS_A_GRID], 125, 100),
        ([NO_BORDER_NODE, (r'(_EI_T">\s*<cim:ACDCTerminal.connected>)true', r"\1false")], 80, 100),
    ],
)
def test_no_injection_is_dropped(border, changes, load_mw, capacity_mw):
    network = edited(border, *changes)
    assert (network.buses.load_mw.sum(), network.capacity_mw) == (load_mw, capacity_mw)
    assert not any("could not be connected" in note for note in network.notes)


def test_without_the_boundary_set_the_halves_of_a_tie_still_meet(powsybl):
    model = powsybl.network.create_empty()
    for side, mw in (("A", 45), ("B", -45)):
        model.create_substations(id=f"S{side}")
        model.create_voltage_levels(
            id=f"V{side}", substation_id=f"S{side}", topology_kind="BUS_BREAKER", nominal_v=220
        )
        model.create_buses(id=f"B{side}", voltage_level_id=f"V{side}")
        at = {"voltage_level_id": f"V{side}", "bus_id": f"B{side}"}
        model.create_generators(
            id=f"G{side}",
            min_p=0,
            max_p=200,
            target_p=80 + mw,
            target_q=0,
            voltage_regulator_on=False,
            **at,
        )
        model.create_loads(id=f"D{side}", p0=80, q0=0, **at)
        model.create_boundary_lines(id=f"T{side}", p0=mw, q0=0, r=1, x=10, g=0, b=0, **at)
    network = edited(
        {name: data.decode() for name, data in cgmes_files(model).items()},
        (r'<cim:TopologicalNode rdf:ID="(?!_B[AB]").*?</cim:TopologicalNode>', ""),
        (r'(Terminal.TopologicalNode rdf:resource=")(?!#_B[AB]")[^"]*', r"\1#_border"),
    )
    assert network.load_mw == 160 and sorted(dc_flows_mw(network)) == approx([-45, 45])


def test_a_model_without_its_loads_is_refused(powsybl):
    files = cgmes_files(powsybl.network.create_ieee14())
    with pytest.raises(InputError, match="SSH"):
        read(zipped({name: data for name, data in files.items() if "_SSH" not in name}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_cannot_name_another_file(tmp_path, encoding):
    (tmp_path / "other.txt").write_text("text")
    doctype = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    with pytest.raises(InputError, match="DOCTYPE"):
        read(f"{doctype}{RDF}&e;</rdf:RDF>".encode(encoding))


def test_without_the_library_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    with pytest.raises(InputError, match=r"pip install .*\[entsoe\]"):
        read(UCTE)


def test_damaged_files(powsybl):
    chance, refused = random.Random("entsoe"), 0
    files = cgmes_files(powsybl.network.create_ieee9())
    uploads = [damaged(UCTE.encode(), chance) for _ in range(40)]
    for name in [*files] * 3:
        uploads.append(zipped(files | {name: damaged(files[name], chance)}))
    for upload in uploads:
        try:
            read(upload)
        except InputError:
            refused += 1
    assert refused > 10
