"""The hydrodynamic database that HydroDyn names, or what stands in its place."""

import os
from collections.abc import Sequence
from pathlib import Path

from fatjax._data.facts import Fact
from fatjax._errors import InputError
from fatjax._io.floating.databases import read_wamit
from fatjax._io.floating.drift import read_drift
from fatjax._io.openfast.account import Account
from fatjax._io.openfast.environment import Environment
from fatjax._io.openfast.inputs import InputFile, find_path
from fatjax._io.openfast.members import Member
from fatjax._io.openfast.published_hulls import published_hull
from fatjax._models.floating import built_in
from fatjax._models.floating.hydrodynamics import Hydrodynamics, at_any_heading, has_slow_drift
from fatjax._models.water import DENSITY

_LINEAR = (".1", ".3", ".hst")
_DRIFT = {7: ".7", 8: ".8", 9: ".9", 10: ".10d", 11: ".11d", 12: ".12d"}
_CURE = "Copy the WAMIT files there, or give model.hydrodynamics=."


def _file(root: Path, suffix: str) -> Path:
    return find_path(root.parent, root.name + suffix)


def _missing(root: Path) -> list[str]:
    return [suffix for suffix in _LINEAR if not os.path.isfile(_file(root, suffix))]


def _asked_drift(hydro: InputFile) -> tuple[str, str] | None:
    """The switch that asks for drift forces, and the suffix of their file."""
    for key in ("DiffQTF", "NewmanApp", "MnDrift"):
        number = hydro.integer(key, 0)
        if number and number not in _DRIFT:
            raise hydro.error(key, f"{key} is {number}. Give 0, or the number of a WAMIT file from 7 to 12.")
        if number:
            return key, _DRIFT[number]
    return None


def _from_files(hydro: InputFile, root: Path, water: Environment, account: Account) -> Hydrodynamics:
    length, asked = hydro.positive("WAMITULEN"), _asked_drift(hydro)
    root = _file(root, ".1").with_suffix("")
    database = read_wamit(root, length=length, density=water.density)
    used = ".12d" if has_slow_drift(database) else None
    if asked and asked[1] != used and os.path.isfile(_file(root, asked[1])):
        used = asked[1]
        database = read_drift(_file(root, used), length=length, density=water.density, database=database)
    files = ", ".join([*_LINEAR, used] if used else _LINEAR)
    account.facts.append(Fact("Potential flow", f"{root.name} {files}, with a length scale of {length:g} m"))
    if used and not asked:
        what = f"MnDrift, NewmanApp and DiffQTF are 0, but the slow drift of {root.name}{used} is used."
        account.assumed(hydro, "caution", what, "To compare with OpenFAST, set DiffQTF to 12 there.")
    elif used and asked and asked[1] != used:
        what = f"{asked[0]} asks for {root.name}{asked[1]}, which is absent, so {root.name}{used} is used."
        account.assumed(hydro, "caution", what, _CURE)
    elif used and asked and asked[0] != "DiffQTF" and (used.endswith("d") or asked[0] == "MnDrift"):
        what = f"{asked[0]} takes only the mean drift from {root.name}{used}, but all of its slow drift is used."
        account.assumed(hydro, "caution" if asked[0] == "MnDrift" else "note", what)
    return database


def _built_in(
    hydro: InputFile, root: Path, members: Sequence[Member], water: Environment, account: Account
) -> Hydrodynamics:
    hull, absent = published_hull(hydro.number("PtfmVol0"), members), ", ".join(_missing(root))
    if hull is None or abs(water.density / DENSITY - 1) > 0.005:
        raise hydro.error("PotFile", f"PotFile names {root}, which lacks its {absent}. {_CURE}")
    what = (
        f"PotFile names {root}, which lacks its {absent}. The volume and the members are those of the {hull.title}, "
        f"so fatjax's own database of that hull is used, made with Capytaine."
    )
    account.assumed(hydro, "caution", what, _CURE)
    account.facts.append(Fact("Potential flow", f"the built-in database of the {hull.title}", default=True))
    return built_in.database(hull.name)


def read_database(
    hydro: InputFile,
    given: Hydrodynamics | str | os.PathLike | None,
    members: Sequence[Member],
    water: Environment,
    account: Account,
) -> Hydrodynamics:
    """`given` is a database, or the root of WAMIT's files, in place of PotFile."""
    if isinstance(given, Hydrodynamics):
        database = given
        account.facts.append(Fact("Potential flow", "the database that was given, in place of PotFile"))
    elif given is not None:
        root = Path(given)
        root = root.with_suffix("") if root.suffix in _LINEAR and os.path.isfile(root) else root
        if _missing(root):
            raise InputError(f"{root} lacks its {', '.join(_missing(root))}. Give the root of WAMIT's files.")
        database = _from_files(hydro, root, water, account)
    else:
        root = hydro.file("PotFile" if hydro.has("PotFile") else "WAMITFile")
        if _missing(root):
            database = _built_in(hydro, root, members, water, account)
        else:
            database = _from_files(hydro, root, water, account)
    asked = _asked_drift(hydro)
    if asked and not has_slow_drift(database):
        what = f"{asked[0]} asks for the drift forces of a {asked[1]} file, but there is none, so nothing drifts."
        account.ignored(hydro, "serious", what, _CURE)
    return at_any_heading(database)
