"""The hydrodynamic databases that come with fatjax. The scripts make_oc3.py and make_oc4.py made them."""

import functools
import io
from importlib import resources

import numpy as np

from fatjax import _arrays as ar
from fatjax._errors import check_choice
from fatjax._models.floating.headings import turned
from fatjax._models.floating.hydrodynamics import Hydrodynamics, solved_in, without_findings

NAMES = ("oc4", "oc3")


@functools.cache
def _database(name: str) -> Hydrodynamics:
    check_choice("built-in database", name, *NAMES)
    content = resources.files("fatjax._models.floating").joinpath(f"{name}.npz").read_bytes()
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        fields = {key: stored[key] for key in stored.files if key != "format_version"}
    depth = float(fields.pop("depth", np.inf))
    if fields["headings"].size == 1:  # a body of revolution
        fields["headings"] = np.arange(-180.0, 181.0, 15.0)
        for key in ("excitation", "drift"):
            fields[key] = turned(fields[key], fields["headings"])
    return solved_in(without_findings(Hydrodynamics(**fields)), depth)


def database(name: str) -> Hydrodynamics:
    """The OC4 semisubmersible's, in deep water, or the OC3-Hywind spar's, in 320 m.

    It is a copy, so that models of different precisions share no array.
    """
    return ar.copied(_database(name))
