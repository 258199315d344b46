"""The sections and fields of each RAW version, under the names that RAWX gives them.

A layout stops at the last field that is used. The layouts agree with the readers of MATPOWER
(to 33), PowSyBl (35 and RAWX) and VeraGrid (34 to 36), except where a comment says otherwise.
"""

import re

from engine.formats.networks.psse.records import Line, number_in

VERSIONS = range(29, 37)

# Each section with the versions that have it here, and its name in the comment that ends it.
_SECTIONS = (
    ("bus", 29, 36, "BUS"),
    ("load", 29, 36, "LOAD(?! TYPE)"),
    ("fixshunt", 31, 36, "FIXED (BUS )?SHUNT"),
    ("voltagedroop", 36, 36, "VOLTAGE DROOP"),
    ("generator", 29, 36, "GENERATOR"),
    ("swdratset", 36, 36, "SWITCHING DEVICE RATING"),
    ("acline", 29, 36, "(NON TRANSFORMER )?BRANCH"),
    ("sysswd", 34, 36, "(SYSTEM )?SWITCHING DEVICE(?! RATING)"),
    ("transformer", 29, 36, "TRANSFORMER(?! IMP)"),
    ("area", 29, 36, "AREA"),
    ("twotermdc", 29, 36, "(TWO|2) TERMINAL"),
    ("vscdc", 29, 36, "VSC|VOLTAGE SOURCE"),
    ("swshunt", 29, 30, "SWITCHED SHUNT"),
    ("impcor", 29, 36, "(TRANSFORMER )?IMPEDANCE"),
    ("ntermdc", 29, 36, "MULTI ?TERMINAL"),
    ("msline", 29, 36, "MULTI ?SECTION"),
    ("zone", 29, 36, "ZONE"),
    ("iatrans", 29, 36, "INTER ?AREA"),
    ("owner", 29, 36, "OWNER"),
    ("facts", 29, 36, "FACTS"),
    ("swshunt", 31, 36, "SWITCHED SHUNT"),
    ("gne", 32, 36, "GNE"),
    ("indmach", 33, 36, "INDUCTION"),
    ("loadtype", 36, 36, "LOAD TYPE"),
    ("interface", 36, 36, "INTERFACE(?! ELEMENT)"),
    ("interfaceelement", 36, 36, "INTERFACE ELEMENT"),
    ("sub", 34, 36, "SUBSTATION"),
)
_RATINGS = " ".join(f"rate{k}" for k in range(1, 13))
_OWNERS = "o1 f1 o2 f2 o3 f3 o4 f4"
_IN_EVERY_VERSION = {
    "load": "ibus loadid stat area zone pl ql ip iq yp yq",
    "fixshunt": "ibus shntid stat gl bl",
    "swdratset": f"rsetnam desc {_RATINGS}",
    "transformer": "ibus jbus kbus ckt cw cz cm mag1 mag2 nmet name stat",
    "area": "iarea isw pdes ptol arname",
    "twotermdc": "name mdc rdc setvl vschd",
    "vscdc": "name mdc",
    "ntermdc": "name nconv ndcbs ndcln mdc vconv vcmod vconvn",
    "zone": "izone zoname",
    "facts": "name ibus jbus mode pdes qdes vset shmx trmx vtmn vtmx vsmx imx linx rmpct owner "
    "set1 set2",
    "gne": "name model nterm",
    "indmach": "ibus imid stat sc dc area zone owner tc bc mbase ratekv pcode pset",
    "sub": "isub name lati long",
}

# The later lines of records that have several. # stands for the winding's or converter's number.
IMPEDANCES = "r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1"
WINDING = "windv# nomv# ang# wdg#rate1 wdg#rate2 wdg#rate3"
VSC_CONVERTER = "ibus# type# mode# dcset# acset# aloss# bloss# minloss# smax#"
DC_CONVERTER = "ib nbrdg angmx angmn rc xc ebas tr tap tpmx tpmn tstp setvl dcpf marg cnvcod"
SUBSTATION_PARTS = {
    "subnode": "inode name ibus stat",
    "subswd": "inode jnode swdid name type stat",
    "subterm": "ibus inode",
}


def sections(version: int) -> list[str]:
    """The tables of this version, in the file's order."""
    return [table for table, first, last, _ in _SECTIONS if first <= version <= last]


def section_ended_by(line: Line) -> str | None:
    """The table that a comment such as `END OF ZONE DATA` names."""
    words = " ".join(re.findall(r"[A-Z2]+", " ".join([*line.fields, line.comment]).upper()))
    for table, _, _, name in _SECTIONS:
        if re.match(rf"END (OF )?({name})", words):
            return table
    return None


def layout(table: str, version: int, line: Line) -> str:
    """The names of the fields on the first line of a record."""
    if table == "bus" and version < 31:
        return "ibus name baskv ide gl bl area zone"
    if table == "bus":
        return "ibus name baskv ide area zone owner vm va nvhi nvlo"
    if table == "load" and version > 33:
        return _IN_EVERY_VERSION[table] + " owner scale intrpt dgenp dgenq dgenm"
    if table == "generator":
        node = "nreg" if version > 34 else ""
        names = f"ibus machid pg qg qt qb vs ireg {node} mbase zr zx rt xt gtap stat rmpct pt pb"
        if version > 35:
            return f"{names} baslod {_OWNERS} wmod wpf droopname name"
        return (
            f"{names} {'baslod' if version > 34 else ''} {_OWNERS} wmod" if version > 30 else names
        )
    if table == "acline":
        return _line(version, line)
    if table == "sysswd":
        rating_set = version > 35 and len(line.fields) <= 10
        return (
            f"ibus jbus ckt xpu {'rsetnam' if rating_set else _RATINGS} stat nstat met stype name"
        )
    if table == "swshunt":
        return _switched_shunt(version, line)
    return _IN_EVERY_VERSION.get(table, "")


def _line(version: int, line: Line) -> str:
    ratings = f"name {_RATINGS}" if version > 33 else "rate1 rate2 rate3"
    metered = "met" if version > 30 else ""
    # Some releases of 36 have one more field, BP. Owners come in pairs, so the count tells.
    if version > 35 and len(line.fields) % 2 and line.text(25) in ("1", "2"):
        metered = "bp met"
    return f"ibus jbus ckt rpu xpu bpu {ratings} gi bi gj bj stat {metered} len"


def _switched_shunt(version: int, line: Line) -> str:
    def is_number(at: int) -> bool:
        return number_in(line.text(at)) is not None

    block = "n# b#"
    if version > 34:
        head = "ibus shntid modsw adjm stat vswhi vswlo swreg nreg rmpct rmidnt binit"
        if version > 35 and not is_number(12):
            head += " name"
        rest = len(line.fields) - len(head.split())
        if rest % 3 == 0 or rest % 2:  # some programs keep to the blocks of 34, without a status
            block = "s# n# b#"
    elif version > 31:
        head = "ibus modsw adjm stat vswhi vswlo swreg rmpct rmidnt binit"
    elif version > 29 or not is_number(6):  # programs disagree on whether 29 has RMPCT
        head = "ibus modsw vswhi vswlo swreg rmpct rmidnt binit"
    elif is_number(5):
        head = "ibus modsw vswhi vswlo swreg binit"
    else:
        head = "ibus modsw vswhi vswlo swreg rmidnt binit"
    return " ".join([head, *(block.replace("#", str(k)) for k in range(1, 9))])
