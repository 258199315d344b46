"""The fields of PowerWorld's objects that are read.

Each has a concise name, which Simulator 19 brought in, and an older one. Either may stand in
either form of heading. Below, `Concise=Older=Other`, and the code goes by the first.
"""

from typing import NamedTuple


class Kind(NamedTuple):
    """One type of object."""

    title: str
    keys: tuple[str, ...]  # the fields that tell one object from another; none if each is new
    names: dict[str, str]  # each spelling in lower case, and the name that the code goes by


def _kind(title: str, keys: str, others: str) -> Kind:
    spellings = [field.split("=") for field in f"{keys} {others}".split()]
    names = {name.lower(): field[0] for field in spellings for name in field}
    return Kind(title, tuple(field.split("=")[0] for field in keys.split()), names)


def _nth(name: str, number: int) -> str:
    return f"{name}:{number}" if number else name


WINDINGS = ("Pri", "Sec", "Ter")
WINDING_PAIRS = ("PriSec", "SecTer", "TerPri")
SHUNT_BLOCKS = range(1, 11)

_ENDS = "BusNumFrom=BusNum BusNumTo=BusNum:1"
_BRANCH = _kind(
    "Branch",
    f"{_ENDS} Circuit=LineCircuit",
    """Name=LineName AllLabels BranchDeviceType IsXF=LineXfmr Status=LineStatus
    ByPass=SeriesCapStatus R=LineR X=LineX B=LineC Tap=LineTap Phase=LinePhase LineLength
    LimitMVAA=LineAMVA LimitMVAB=LineAMVA:1=LineBMVA LimitMVAC=LineAMVA:2=LineCMVA
    XFMVABase XFNomkVbaseFrom=XFNominalKV XFNomkVbaseTo=XFNominalKV:1 Rxfbase=LineR:1
    Xxfbase=LineX:1 Bxfbase=LineC:1 Tapxfbase=LineTap:1 TapFixedFrom=XFFixedTap
    TapFixedTo=XFFixedTap:1 ImpCorrTable=XFTableNum""",
)
_THREE_WINDING = _kind(
    "3WXFormer",
    " ".join(
        f"BusNum{w}={_nth('BusNum3W', k)}={_nth('BusIdentifier', k)}=BusIdentifier{w}"
        for k, w in enumerate(WINDINGS)
    )
    + " Circuit=LineCircuit",
    "Name BusNumStar=BusNum3W:3=BusIdentifier:3=BusIdentifierStar "
    + " ".join(
        f"""Status{w}={_nth("LineStatus", k)} NomkV{w}={_nth("NomVolt3W", k)}
        TapFixed{w}=Tap3W:{k + 1} Tap{w}={_nth("Tap3W", (0, 4, 5)[k])} Phase{w}={_nth("LinePhase", k)}
        LimitMVAA{w}=LineMVA{w} LimitMVAB{w}=LineMVA{w}:1 LimitMVAC{w}=LineMVA{w}:2
        MVABase{pair}={_nth("XFMVABase", k)} Rbase{pair}=R3W:{k + 3} Xbase{pair}=X3W:{k + 3}
        R{pair}={_nth("R3W", k)} X{pair}={_nth("X3W", k)}"""
        for k, (w, pair) in enumerate(zip(WINDINGS, WINDING_PAIRS, strict=True))
    ),
)
_KINDS = (
    _kind(
        "Bus",
        "Number=BusNum",
        """Name=BusName NomkV=BusNomVolt Status=BusStatus Slack=BusSlack NomG=BusG:1 NomB=BusB:1
        AreaNumber=AreaNum AreaName ZoneNumber=ZoneNum ZoneName SubNumber=SubNum SubName
        Latitude Longitude SubLatitude=Latitude:1 SubLongitude=Longitude:1
        UseSpecificLimits=BusVoltLim LimitLowA=BusVoltLimLow:1 LimitHighA=BusVoltLimHigh:1""",
    ),
    _kind("Substation", "Number=SubNum", "Name=SubName Latitude Longitude"),
    _kind("Area", "Number=AreaNum", "Name=AreaName"),
    _kind("Zone", "Number=ZoneNum", "Name=ZoneName"),
    _kind("Sim_Solution_Options_Value", "Option=VariableName", "Value=ValueField"),
    _kind("Sim_Solution_Options", "", "MVABase"),
    _kind(
        "Load",
        "BusNum ID=LoadID",
        """Status=LoadStatus SMW=LoadSMW SMvar=LoadSMVR IMW=LoadIMW IMvar=LoadIMVR ZMW=LoadZMW
        ZMvar=LoadZMVR MW=LoadMW Mvar=LoadMVR DistStatus DistMWInput DistMvarInput""",
    ),
    _kind(
        "Gen",
        "BusNum ID=GenID",
        """AllLabels Status=GenStatus MWMax=GenMWMax MWSetPoint=GenMWSetPoint MW=GenMW
        VoltSet=GenVoltSet MvarMax=GenMVRMax MvarMin=GenMVRMin FuelType=GenFuelType""",
    ),
    _kind(
        "Shunt",
        "BusNum ID=ShuntID",
        "Status=SSStatus ShuntMode=SSCMode MWNom=SSNMW MvarNom=SSNMVR MvarNomMin=SSMinMVR "
        "MvarNomMax=SSMaxMVR "
        + " ".join(
            f"BlockNumberStep{k}={_nth('SSBlockNumSteps', k - 1)} "
            f"BlockMvarPerStep{k}={_nth('SSBlockMVarPerStep', k - 1)}"
            for k in SHUNT_BLOCKS
        ),
    ),
    _kind(
        "LineShunt",
        f"{_ENDS} BusNumLoc=BusNum:2 Circuit=LineCircuit ID=LineShuntID",
        "Status=LineShuntStatus MvarNom=LineShuntMVR:3",
    ),
    _BRANCH,
    _THREE_WINDING,
    _kind(
        "DCTransmissionLine",
        "BusNumRect=BusNum BusNumInv=BusNum:1 Circuit=DCLID=LineCircuit",
        """Name Status=LineStatus Mode=DCLMode=ControlMode SetpointMag=DCLSetPointMag
        Setpoint=DCLSetPoint SetVolt=DCLSetVolt""",
    ),
    _kind(
        "VSCDCLine",
        "Name=DCName",
        f"{_ENDS} Status=LineStatus DCModeFrom=DCMode DCModeTo=DCMode:1 DCSetFrom=DCSet "
        "DCSetTo=DCSet:1",
    ),
)
KINDS = {kind.title.lower(): kind for kind in _KINDS} | {"transformer": _BRANCH}
CONTINGENCY_KINDS = {
    "contingency": _kind("Contingency", "Name=CTGLabel", "Skip=CTGSkip"),
    "contingencyelement": _kind(
        "ContingencyElement",
        "",
        """Contingency=CTGLabel Object Action ObjectAction=WhoAmI:1 Criteria=FilterName
        Status=CriteriaStatus=ActionStatus""",
    ),
}
