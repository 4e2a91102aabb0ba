"""A floating turbine from its OpenFAST model."""

import os
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from fatjax._data.decks import Deck
from fatjax._errors import InputError, naming
from fatjax._io.floating.capytaine import read_capytaine
from fatjax._io.floating.drift import read_drift
from fatjax._io.openfast.tree import Tree, read_tree
from fatjax._models.floating.body import whole_centre, whole_mass
from fatjax._models.floating.consistency import checked_against
from fatjax._models.floating.hydrodynamics import Hydrodynamics, at_any_heading
from fatjax._models.floating.model import FloatingTurbine

File = str | os.PathLike
Hydrostatics = Literal["buoyancy", "with_weight"]

_CANCELS = 0.5  # of the weight's stiffness in pitch


def _checked(tree: Tree, hydrostatics: Hydrostatics | None, rotation_centre: Sequence[float] | None) -> Hydrodynamics:
    design = tree.design
    if not np.any(tree.hydrodynamics.damping):  # strips alone, which fatjax summed itself
        return tree.hydrodynamics
    mass, centre = float(whole_mass(design)), whole_centre(design)
    # Some models take a weight that is in their database out again with AddCLin. It must not go twice.
    if hydrostatics is None and design.hull.stiffness[4, 4] / (mass * design.gravity * centre[2] + 1) > _CANCELS:
        hydrostatics = "buoyancy"
    return checked_against(
        tree.hydrodynamics,
        mass,
        np.asarray(centre),
        hydrostatics=hydrostatics,
        rotation_centre=rotation_centre,
        displaced=float(design.hull.volume) * design.water_density,
        depth=design.depth,
    )


def openfast_parts(
    file: File,
    *,
    hydrodynamics: Hydrodynamics | File | None = None,
    hydrostatics: Hydrostatics | None = None,
    rotation_centre: Sequence[float] | None = None,
    qtf: File | None = None,
    wamit_length: float = 1.0,
    **others: Any,
) -> dict[str, Any]:
    """The arguments of `FloatingTurbine` that the model settles. `others` are those of `read_tree`."""
    if isinstance(hydrodynamics, (str, os.PathLike)) and os.fspath(hydrodynamics).lower().endswith(".nc"):
        hydrodynamics = read_capytaine(hydrodynamics, rotation_centre=rotation_centre)
        hydrostatics, rotation_centre = "buoyancy", (0, 0, 0)
    tree = read_tree(file, hydrodynamics=hydrodynamics, **others)
    length = tree.wamit_length
    if wamit_length not in (1.0, length):  # 1 is the key's default
        raise InputError(
            f"model.wamit_length is {wamit_length}, but the design's WAMITULEN is {length:g}, and that scales all of "
            "WAMIT's files. Set it in HydroDyn's file, and leave out model.wamit_length."
        )
    if qtf is not None:
        database = read_drift(qtf, length=length, density=tree.design.water_density, database=tree.hydrodynamics)
        tree = tree._replace(hydrodynamics=at_any_heading(database))
    with naming(os.fspath(file)):
        database = _checked(tree, hydrostatics, rotation_centre)
    return {"platform": tree.design, "hydrodynamics": database, "mooring": tree.deck, "depth": tree.design.depth}


def read_openfast(
    file: File,
    *,
    hydrodynamics: Hydrodynamics | File | None = None,
    hydrostatics: Hydrostatics | None = None,
    rotation_centre: Sequence[float] | None = None,
    mooring: Deck | File | None = None,
    rotor_table: File | None = None,
    controller: File | None = None,
    depth: float | None = None,
    **settings: Any,
) -> FloatingTurbine:
    """A floating turbine from the main file (.fst) of FAST 8 or OpenFAST, and the files that it names.

    What is left out or assumed is in the model's `caveats`, and what cannot be read rightly is refused by name.

    Args:
        hydrodynamics: a database, the root of WAMIT's files or Capytaine's file, in place of HydroDyn's PotFile.
        hydrostatics, rotation_centre: what the database's files hold, if its excitation cannot show it.
        mooring: a deck, or a MoorDyn or a MAP++ file, in place of MooringFile.
        rotor_table: ROSCO's table of the coefficients of power, thrust and torque.
        controller: ROSCO's DISCON.IN.
        depth: of the water in m, in place of the files'.
        settings: other arguments of `FloatingTurbine`, such as `turbulence` and `duration`.
    """
    parts = openfast_parts(
        file,
        hydrodynamics=hydrodynamics,
        hydrostatics=hydrostatics,
        rotation_centre=rotation_centre,
        mooring=mooring,
        rotor_table=rotor_table,
        controller=controller,
        depth=depth,
    )
    return FloatingTurbine(**parts, **settings)
