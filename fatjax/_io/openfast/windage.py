"""The wind's drag on the tower, from AeroDyn's table."""

import os

import numpy as np
from jaxtyping import Float

from fatjax._io.openfast.account import Account
from fatjax._io.openfast.inputs import InputFile

_PARTS, _SLICES = 3, 40
_AERODYN = 2


def _tower_drag(aero: InputFile) -> Float[np.ndarray, "part 2"]:
    aero.integer("NumTwrNds", least=2)
    table = aero.table("NumTwrNds")
    heights, diameters, coefficients = (table.column(heading) for heading in ("TwrElev", "TwrDiam", "TwrCd"))
    if np.any(np.diff(heights) <= 0) or heights[-1] <= 0 or min(diameters.min(), coefficients.min()) < 0:
        raise table.headings.error("TwrElev must rise, and no TwrDiam or TwrCd may be negative. Correct the table.")
    edges = np.linspace(max(heights[0], 0), heights[-1], _PARTS * _SLICES + 1)
    z = ((edges[1:] + edges[:-1]) / 2).reshape(_PARTS, _SLICES)
    areas = np.interp(z, heights, diameters * coefficients) * (edges[1] - edges[0])
    return np.column_stack([np.average(z, axis=1, weights=areas + 1e-12), areas.sum(axis=1)])


def read_windage(main: InputFile, hub_height: float, account: Account) -> Float[np.ndarray, "part 2"]:
    """Each part's height, and its drag coefficient times its area. With no drag there is one part of no area."""
    if main.integer("CompAero") != _AERODYN:
        reason = "CompAero is not 2"
    elif not os.path.isfile(main.file("AeroFile")):
        reason = f"{main.file('AeroFile').name} is absent"
    else:
        aero = main.open("AeroFile")
        if aero.flag("NacelleDrag", False):
            account.ignored(aero, "note", "NacelleDrag is true, but the wind's drag on the nacelle is left out.")
        if aero.flag("TwrAero"):
            windage = _tower_drag(aero)
            account.took(aero, "Tower's windage", f"Cd A of {windage[:, 1].sum():.0f} m2")
            return windage
        reason = "TwrAero is false"
    what = f"{reason}, so the wind has no drag on the tower. That matters most while the rotor is parked."
    account.assumed(main, "note", what, "Give AeroDyn's table of the tower, with TwrAero true.")
    return np.array([[hub_height, 0.0]])
