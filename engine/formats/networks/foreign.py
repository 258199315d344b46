"""Formats that are not read: what each is, and how to get a file that is."""

from pathlib import PurePosixPath

_UNPACK = "unpack it, or pack its files as a zip"
_AS_RAW = "in PSS/E choose File, Save, Power Flow Raw Data, which writes a .raw file"
_AS_AUX = (
    "in PowerWorld choose File, Save Case As, and the type Auxiliary File (.aux), which keeps the "
    "coordinates, or PTI RAW"
)
_FROM_POWERFACTORY = "in PowerFactory choose File, Export, and PSS/E RAW or CGMES"
_FROM_PSLF = "have PSLF or PowerWorld save the case as PSS/E RAW"
_PICKLE = (
    "a Python pickle, which could run code when opened",
    "save the network with pandapower.to_json",
)
_PYPSA = "from PyPSA, write the network with export_to_csv_folder and zip that folder"
_THE_CASE = "give the power flow case that it belongs to"

_BY_FIRST_BYTES = {
    (b"7z\xbc\xaf\x27\x1c",): ("a 7-Zip archive", _UNPACK),
    (b"Rar!\x1a\x07",): ("a RAR archive", _UNPACK),
    (b"\xfd7zXZ\x00",): ("an xz archive", _UNPACK),
    (b"\x28\xb5\x2f\xfd",): ("a Zstandard archive", _UNPACK),
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): ("a bzip2 archive", _UNPACK),
    (b"FuP_pHyS",): ("a PSS/E saved case", _AS_RAW),
    (b"\x89HDF", b"CDF\x01", b"CDF\x02"): ("a netCDF or HDF5 file", _PYPSA),
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): _PICKLE,
    (b"%PDF",): ("a PDF document", "give the case file, or tables of buses, branches and units"),
    (b"$$General;",): ("a PowerFactory DGS file", _FROM_POWERFACTORY),
}
_BY_ENDING = {
    ".sav": ("a saved case of PSS/E or PSLF", f"{_AS_RAW}; from PSLF, export PSS/E RAW"),
    ".pwb": ("a PowerWorld binary case", _AS_AUX),
    ".pwd .axd": ("a PowerWorld one-line drawing", _AS_AUX),
    ".pfd .dz": ("a PowerFactory project", _FROM_POWERFACTORY),
    ".dgs": ("a PowerFactory DGS file", _FROM_POWERFACTORY),
    ".epc": ("a PSLF case", _FROM_PSLF),
    ".dyr .dyd .snp": ("dynamics data", _THE_CASE),
    ".seq": ("PSS/E sequence data", _THE_CASE),
    ".sld": ("a PSS/E one-line drawing", _AS_RAW),
    ".con .mon .sub": ("a PSS/E contingency, monitor or subsystem file", _THE_CASE),
    ".idv .py": ("a script", "run it in its own program, and save the case as RAW or MATPOWER"),
    ".p .pkl .pickle": _PICKLE,
    ".nc .h5": ("a netCDF or HDF5 file", _PYPSA),
    ".olr .olx": ("an ASPEN OneLiner case", "export it as PSS/E RAW"),
    ".sin .nepprj .oti": ("a project of SINCAL, NEPLAN or ETAP", "export it as PSS/E RAW or CGMES"),
    ".xiidm .iidm .jiidm .biidm": ("a PowSyBl network", "export it as CGMES or MATPOWER"),
    ".cdf .cf": ("an IEEE Common Data Format case", "convert it with MATPOWER's cdf2mpc"),
    ".dss": ("an OpenDSS feeder", "give a balanced transmission case, such as PSS/E RAW"),
    ".7z .rar .tar .tgz .xz .bz2": ("an archive of another kind than zip or gzip", _UNPACK),
}


def by_content(data: bytes) -> str | None:
    """Why this file is not read, if its first bytes say what it is."""
    if data[257:263] in (b"ustar\0", b"ustar "):
        return _refusal("a tar archive", _UNPACK)
    for starts, (what, remedy) in _BY_FIRST_BYTES.items():
        if data.startswith(starts):
            return _refusal(what, remedy)
    return None


def by_name(file_name: str) -> str | None:
    """The same by the name's ending, for a file whose content is no format that we read."""
    ending = PurePosixPath(file_name).suffix.lower()
    for endings, (what, remedy) in _BY_ENDING.items():
        if ending in endings.split():
            return _refusal(what, remedy)
    return None


def _refusal(what: str, remedy: str) -> str:
    return f"this is {what}, and is not read; {remedy}"
