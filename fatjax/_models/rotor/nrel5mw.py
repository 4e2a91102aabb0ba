"""The NREL 5 MW's coefficients, which scripts/make_nrel5mw.py computes from NREL's blade (NREL/TP-500-38060)."""

from importlib import resources

import numpy as np

from fatjax._models.rotor.aerodynamics import Performance

FORMAT_VERSION = 1
RADIUS, HUB_RADIUS, GEAR_RATIO, BLADE_MASS = 63.0, 1.5, 97.0, 17_740.0
PRECONE_DEGREES, TILT_DEGREES = -2.5, -5.0


def performance() -> Performance:
    with (resources.files("fatjax._models.rotor") / "nrel5mw.npz").open("rb") as file, np.load(file) as stored:
        return Performance(*(stored[name].astype(float) for name in ("ratios", "pitches", "thrust", "torque")))
