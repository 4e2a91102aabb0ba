"""fatjax's readers against weio and qats, on those projects' sample files. Argument: the data folder.

qats brings Qt, so it is in no extra. Install the two in an environment of their own (`pip install weio qats`), and
give its Python as a second argument. Without one, they must be in this environment.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import data, show

FILES = {
    "formats/Bladed_out_ascii.$41": "weio",
    "formats/Bladed_out_binary.$41": "weio",
    "formats/HAWC2_out_ascii.sel": "weio",
    "formats/HAWC2_out_bin.sel": "weio",
    "formats/FASTOutBin_ID4.outb": "weio",
    "formats/decay.tda": "qats",
    "formats/wt_witurb.bin": "qats",
    "formats/data.tdms": "qats",
    "timeseries/simo_p_out.ts": "qats",
    "timeseries/n_elmfor.bin": "qats",
}


def by_peer(path: Path, peer: str) -> np.ndarray:
    """A row for the time, and one for each channel."""
    if peer == "weio":
        import weio

        return weio.read(str(path)).toDataFrame().to_numpy(float).T
    import qats

    series = list(qats.TsDB.fromfile(str(path)).getl(names="*"))
    return np.array([series[0].t, *(each.x for each in series)], float)


def compared(name: str, theirs: np.ndarray) -> list[str]:
    import fatjax as fj

    # By number, since a pattern would take equal columns of one name once.
    first = 1 if "Bladed" in name else 2
    records = [fj.read(data(name), first + at)[0] for at in range(len(theirs) - 1)]
    everything = fj.read(data(name), "*")
    assert len(everything) <= len(records), "fatjax finds more channels"
    values = np.array([record.values for record in records])
    errors = abs(values - theirs[1:]).max(axis=1) / np.maximum(abs(theirs[1:]).max(axis=1), 1e-300)
    late = abs(records[0].dt * np.arange(values.shape[1]) - (theirs[0] - theirs[0, 0])).max() / records[0].dt
    return [name, FILES[name], f"{len(values)} x {values.shape[1]:,}", f"{errors.max():.1g}", f"{late:.1g}"]


if len(sys.argv) == 4:  # in the peers' environment
    np.savez(sys.argv[3], *(by_peer(data(name), peer) for name, peer in FILES.items()))
else:
    data(next(iter(FILES)))
    python = sys.argv[2] if len(sys.argv) > 2 else sys.executable
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "peers.npz")
        subprocess.run([python, __file__, sys.argv[1], python, saved], check=True, stdout=subprocess.DEVNULL)
        with np.load(saved) as arrays:
            rows = [compared(name, arrays[key]) for name, key in zip(FILES, arrays.files, strict=True)]
    show(["file", "peer", "channels x samples", "largest difference, of the peak", "in time, in steps"], *rows)
