"""The critical-plane criteria beside FLife's, on the nodes of a mesh."""

import warnings

import jax
import jax.numpy as jnp
import numpy as np
from harness import seconds

import fatjax as fj
from fatjax import multiaxial

NODES, FLIFE_NODES, MODES = 20_000, 24, 4
FREQUENCY = np.arange(600.0)  # as in FLife's own sample, and fast enough for its Carpinteri-Spagnoli
LIMITS = {"s_af": 161.0, "tau_af": 97.0}
CRITERIA = {"max_normal": {}, "max_shear": {}, "max_normal_and_shear": LIMITS, "cs": LIMITS}


def _modes() -> multiaxial.CrossPSD:
    """Resonances, driven by two independent forces."""
    natural = np.linspace(80, 450, MODES)[:, None]
    response = 1 / (1 - (FREQUENCY / natural) ** 2 + 0.06j * FREQUENCY / natural)
    shares = np.random.default_rng(0).standard_normal((MODES, 2))
    density = (shares @ shares.T)[..., None] * response.conj()[:, None] * response
    return multiaxial.CrossPSD(FREQUENCY, density, interpolation="bins")


def _beside_flife(name: str, modes: multiaxial.CrossPSD, unit_stress: np.ndarray) -> dict:
    import FLife

    warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
    criterion, on_device = multiaxial.criterion_named(name, **CRITERIA[name]), jnp.asarray(unit_stress)

    def ours() -> fj.PSD:
        return jax.block_until_ready(multiaxial.equivalent_psd(modes, criterion, unit_stress=on_device))

    stresses = np.moveaxis(modes.mapped(unit_stress[:FLIFE_NODES]).density, -1, 1).copy()
    theirs = FLife.EquivalentStress({"PSD": stresses, "f": FREQUENCY})
    their_time = seconds(lambda: getattr(theirs, name)(**CRITERIA[name]), 2) / FLIFE_NODES
    our_time = seconds(ours, 4) / NODES
    excess = np.asarray(ours().density[:FLIFE_NODES]).sum(axis=-1) / theirs.eq_psd_multipoint[0].sum(axis=-1) - 1
    return {
        "ratio": their_time / our_time,
        "seconds_for_100000": 1e5 * our_time,
        "disagreement": float(abs(excess).max()),
        "most_below": float(max(0, -excess.min())),
        "share_agreeing": float(np.mean(abs(excess) < 0.005)),
    }


def critical_planes() -> dict:
    """For each criterion, fatjax's rate in nodes over FLife's, and how far the nodes' variances differ.

    fatjax's time includes the step from modes to stresses, and FLife's does not. Where the definition leaves a choice
    of planes FLife takes any, and fatjax the worst. FLife's searches also stop at lower peaks, most often in `cs`.
    """
    modes, unit_stress = _modes(), np.random.default_rng(1).standard_normal((NODES, 6, MODES))
    return {name: _beside_flife(name, modes, unit_stress) for name in CRITERIA}
