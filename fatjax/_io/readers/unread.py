"""Formats that fatjax knows and does not read, and what to export in their place."""

import re
from collections.abc import Sequence
from pathlib import Path

from fatjax._errors import InputError

_CSV = "Export the channels as CSV."
_SHEET = "Save it as .xlsx or CSV."
_TABLE = "Save the table as Parquet or CSV."
_NETCDF = "Convert it to NetCDF-4."
_UNPACK = "Unpack it, and give the files or their folder."
_STRESSES = "Export the hot spots' stress histories as CSV."
_NO_LOADS = "It holds no loads: give the results of the simulation that used it."
_ORCAFLEX = "Export its time histories as text or .xlsx."
_PICKLE = ("a Python pickle", "Opening one can run any code. Save the data as Parquet, .npz or CSV.")

_BY_MARK = {
    rb"\xd0\xcf\x11\xe0": ("an old .xls workbook, or one with a password", _SHEET),
    rb"(.{0,80}\n)?GRIB...[\x01\x02]": ("a GRIB file", "Convert it to NetCDF, or download it as that."),
    rb"BUFR...[\x02-\x04]": ("a BUFR file", "Convert it to NetCDF or CSV."),
    rb"CDF\x05": ("a NetCDF file of the kind CDF-5", "Convert it to NetCDF-4: nccopy -k nc4 OLD NEW."),
    rb"\x0e\x03\x13\x01": ("an HDF4 file", _NETCDF),
    rb"ARROW1\0\0|FEA1\0": ("a Feather or Arrow file", _TABLE),
    rb"ORC[\x00-\x1f].{0,64}\0": ("an ORC file", _TABLE),
    rb"Obj\x01": ("an Avro file", _TABLE),
    rb"PARE\x15|PARE.{0,200}\0": ("an encrypted Parquet file", "Save it with no encryption."),
    rb"SQLite format 3\0": ("an SQLite database", _TABLE),
    rb"\x80[\x02\x03][c}\](][^\0]|\x80[\x04\x05]\x95": _PICKLE,
    rb"MDF {5}\d|UnFinMF ": ("an ASAM MDF file", _CSV),
    rb" {4}-1 *\r?\n +(15|18|55|58|82|151|164|1858|2411|2412|2414)(b.*| *\r?\n)": ("a Universal File (UFF)", _CSV),
    rb"FORMAT\0.{25}BINARY": ("an RPC III file", _CSV),
    rb"\|CF,\d,": ("an imc FAMOS file", _CSV),
    rb'"TOB[123]"': ("a Campbell Scientific binary table", "Convert it to TOA5 or CSV."),
    rb"TDSh": ("the index of a TDMS file", "Give the .tdms itself."),
    rb"Octave-1-[LB]": ("an Octave binary file", "Save it with save -v7."),
    rb"%PDF-\d": ("a PDF document", "Get the table as CSV or .xlsx."),
    rb"\x89PNG|\xff\xd8\xff[\xdb\xe0\xe1]|GIF8[79]a": ("a picture", "Get the numbers as CSV or .xlsx."),
    rb"7z\xbc\xaf\x27\x1c": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a\x07": ("a RAR archive", _UNPACK),
    rb".{257}ustar(\x0000|  \0)": ("a tar archive", _UNPACK),
    rb"BZh\d1AY&SY": ("a bzip2 file", "Unpack it, or pack it with gzip."),
    rb"\xfd7zXZ\0": ("an xz file", "Unpack it, or pack it with gzip."),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard file", "Unpack it, or pack it with gzip."),
}

_BY_SUFFIX = {
    ".sim": ("an OrcaFlex simulation", _ORCAFLEX),
    ".owr .owd": ("an OrcaWave file", "Export its results as text or .xlsx."),
    ".odb .fil": ("an Abaqus result file", _STRESSES),
    ".rst .rth": ("an ANSYS result file", _STRESSES),
    ".op2 .xdb": ("a Nastran result file", _STRESSES),
    ".sin .siu": ("a Sesam result file", _STRESSES),
    ".plt .pos": ("an Aqwa or Tecplot binary file", _CSV),
    ".int .res": ("a Flex5 result file", _CSV),
    ".ffi .sam .raf": ("one of RIFLEX's own files", "Store the results as .bin or .asc, with their key file."),
    ".dxd .d7d .dxz .d7z": ("a Dewesoft recording", "Export the channels as CSV, MATLAB or TDMS."),
    ".uff .unv": ("a Universal File (UFF)", _CSV),
    ".mdf .mf4": ("an ASAM MDF file", _CSV),
    ".rsp .rpc .tim": ("an RPC III file", _CSV),
    ".s3t .dac": ("an nCode time series", _CSV),
    ".tdx": ("a DIAdem data file", "Save it as TDMS."),
    ".dfs0 .dfs1 .dfs2 .dfsu": ("a MIKE file", "Export the point's series as CSV or NetCDF."),
    ".bts": ("a TurbSim wind field", _NO_LOADS),
    ".wnd": ("a Bladed or TurbSim wind field", _NO_LOADS),
    ".grib .grb .grib2 .grb2": ("a GRIB file", "Convert it to NetCDF, or download it as that."),
    ".feather .arrow .arrows": ("a Feather or Arrow file", _TABLE),
    ".pkl .pickle .joblib": _PICKLE,
    ".rds .rdata": ("an R data file", _TABLE),
    ".xls": ("an old .xls workbook", _SHEET),
}


def _refusal(what: str, cure: str) -> InputError:
    return InputError(f"It is {what}, which fatjax does not read. {cure}")


def refuse_by_mark(head: bytes) -> None:
    for mark, (what, cure) in _BY_MARK.items():
        if re.match(mark, head, re.DOTALL):
            raise _refusal(what, cure)


def refuse_by_suffix(path: Path) -> None:
    """For a binary file alone: text of any name is read as a table."""
    for suffixes, (what, cure) in _BY_SUFFIX.items():
        if path.suffix.lower() in suffixes.split():
            raise _refusal(what, cure)


def unknown_binary(path: Path) -> InputError:
    if path.suffix.lower() == ".dat":
        return InputError(
            f"It is a binary file. If it is HAWC2's, copy {path.stem}.sel beside it. "
            "If it is an OrcaFlex model, which fatjax does not read, run it and export time histories as text or .xlsx."
        )
    return InputError("It is a binary file of a format that fatjax does not know. Export it as CSV.")


def refuse_zip(members: Sequence[str]) -> None:
    """Any zip file but an .xlsx workbook."""
    if "xl/workbook.bin" in members:
        raise _refusal("a binary Excel workbook (.xlsb)", _SHEET)
    if "content.xml" in members:
        raise _refusal("an OpenDocument file (.ods)", _SHEET)
    if any(name.startswith("Index/") and name.endswith(".iwa") for name in members):
        raise _refusal("an Apple Numbers file", _SHEET)
    if any(name.startswith(("word/", "ppt/")) for name in members):
        raise _refusal("a Word or PowerPoint document", "Get the table as CSV or .xlsx.")
    if "[Content_Types].xml" not in members:
        raise _refusal("a zip archive", _UNPACK)
