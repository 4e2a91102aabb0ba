"""Make the NREL 5 MW's table of coefficients from its published blade and airfoils (NREL/TP-500-38060).

Give its AeroDyn 15 input and its ElastoDyn input as the arguments. Both come with OpenFAST's tests, and with the
`rosco` package in Examples/Test_Cases/NREL-5MW, whose version 2.10.6 made the stored table.
"""

import sys
from pathlib import Path

import numpy as np

from fatjax._io.openfast.aerodyn import read_blades
from fatjax._io.openfast.inputs import InputFile
from fatjax._models.rotor import bem, nrel5mw

TARGET = Path(__file__).resolve().parents[1] / "fatjax/_models/rotor/nrel5mw.npz"
CREDIT = "Computed by fatjax from the blade and airfoils of NREL's 5 MW turbine (Jonkman et al., NREL/TP-500-38060)."


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    blades = read_blades(InputFile.read(sys.argv[1]), InputFile.read(sys.argv[2]))
    geometry = [blades.radius, blades.hub_radius, np.degrees(blades.precone), np.degrees(blades.tilt)]
    if not np.allclose(geometry, [nrel5mw.RADIUS, nrel5mw.HUB_RADIUS, nrel5mw.PRECONE_DEGREES, nrel5mw.TILT_DEGREES]):
        sys.exit("These are not the NREL 5 MW's radii, precone and tilt.")
    table = bem.performance(blades)
    np.savez_compressed(
        TARGET,
        format_version=nrel5mw.FORMAT_VERSION,
        credit=CREDIT,
        ratios=table.ratios,
        pitches=table.pitches,
        thrust=table.thrust.astype(np.float32),
        torque=table.torque.astype(np.float32),
    )


if __name__ == "__main__":
    main()
