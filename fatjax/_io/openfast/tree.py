"""A tree of OpenFAST input files as a `Design`."""

import os
from pathlib import Path
from typing import NamedTuple

from fatjax._checks import require_positive
from fatjax._data.decks import Deck
from fatjax._data.facts import Fact
from fatjax._io.openfast.account import Account
from fatjax._io.openfast.elastodyn import read_platform, read_top, read_tower
from fatjax._io.openfast.environment import Environment, read_environment
from fatjax._io.openfast.hydrodyn import read_floater
from fatjax._io.openfast.inputs import InputFile
from fatjax._io.openfast.masses import combined
from fatjax._io.openfast.mooring import read_mooring
from fatjax._io.openfast.rotor import read_rotor
from fatjax._io.openfast.scope import refuse_main, refuse_modules, report_ignored
from fatjax._io.openfast.windage import read_windage
from fatjax._models.floating.design import Design
from fatjax._models.floating.hydrodynamics import Hydrodynamics


class Tree(NamedTuple):
    design: Design
    hydrodynamics: Hydrodynamics
    """With the strip theory of any members that the potential flow leaves out."""
    deck: Deck
    wamit_length: float
    """HydroDyn's WAMITULEN, which scales all of WAMIT's files."""


def _at_depth(main: InputFile, water: Environment, depth: float, account: Account) -> Environment:
    require_positive("depth", depth)
    if depth != water.depth:
        account.facts.append(Fact("Water depth used", f"{depth:g} m, as given"))
        what = f"The depth is {depth:g} m as given, not {water.depth:g} m. The hull's database is not changed for it."
        account.assumed(main, "caution", what, "Check that the database and the mooring are for this depth.")
    return water._replace(depth=float(depth))


def read_tree(
    file: str | os.PathLike,
    *,
    hydrodynamics: Hydrodynamics | str | os.PathLike | None = None,
    mooring: Deck | str | os.PathLike | None = None,
    rotor_table: str | os.PathLike | None = None,
    controller: str | os.PathLike | None = None,
    depth: float | None = None,
) -> Tree:
    """The arguments are those of `read_openfast`."""
    main, account = InputFile.read(file), Account()
    refuse_main(main)
    elasto, hydro = main.open("EDFile"), main.open("HydroFile")
    refuse_modules(elasto, hydro)
    water = read_environment(main, elasto, hydro, account)
    if depth is not None:
        water = _at_depth(main, water, depth, account)
    platform, tower, top = read_platform(elasto, account), read_tower(elasto, account), read_top(elasto, account)
    windage = read_windage(main, float(top.apex[2]), account)
    deck = read_mooring(main, mooring, water, depth is not None, account)
    floater = read_floater(hydro, hydrodynamics, water, account)
    report_ignored(main, elasto, hydro, account)
    turbine = read_rotor(
        main,
        elasto,
        inertia=top.spin_inertia,
        table=None if rotor_table is None else Path(rotor_table),
        controller=None if controller is None else Path(controller),
    )
    design = Design(
        platform=combined([platform, floater.growth]) if floater.growth.mass else platform,
        ballast=floater.ballast,
        tower=tower,
        top=top.body,
        apex=top.apex,
        shaft=top.shaft,
        rotor=turbine.rotor,
        windage=windage,
        hull=floater.hull,
        gravity=water.gravity,
        water_density=water.density,
        depth=water.depth,
        name=main.path.stem,
        facts=(*account.facts, *turbine.facts),
        findings=(*account.findings, *turbine.findings),
    )
    return Tree(design, floater.hydrodynamics, deck, hydro.number("WAMITULEN", 1.0))
