"""The time to failure as a function of standard-normal variables, by the S-N curve and by crack growth."""

import dataclasses

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from scipy.special import ndtr

from fatjax._checks import require
from fatjax._resistance.curve import SNCurve
from fatjax._studies.reliability.crack import Crack, Loading, Moments, geometry_factor, history, with_geometry_factor

DEPTH_STEPS = 24
_ON_STRESS = ("climate", "load_model", "stress_concentration")
_LOG_FACTORS = np.linspace(-6, 6, 481)
_NORMALS = np.linspace(-12, 12, 4801)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """Coefficients of variation of lognormal factors with a mean of 1, the same in every year.

    Args:
        climate: of the site's wave heights.
        sn_log10_std: the standard deviation of log10 N.
        sn_margin: how many of those the component's curve lies below the median. Design curves lie 2 below.
        miner: of Miner's sum at failure.
        initial_depth: of the crack.
    """

    climate: float = 0.05
    load_model: float = 0.10
    stress_concentration: float = 0.20
    sn_log10_std: float = 0.2
    sn_margin: float = 2.0
    miner: float = 0.3
    initial_depth: float = 0.66

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require(lambda size: (size >= 0) & (size <= 5), value, f"uncertainty.{name} must be from 0 to 5")


def _log_spread(variation: float) -> float:
    """The standard deviation of a lognormal factor's logarithm."""
    return np.sqrt(np.log1p(variation**2))


def _log_factor(variation: float, normal: Array) -> Array:
    spread = _log_spread(variation)
    return spread * normal - spread**2 / 2


class _Life(eqx.Module):
    uncertainty: Uncertainty = eqx.field(static=True)
    stress_per_hs: float
    """d ln(stress) / d ln(Hs)."""

    def _log_stress(self, u: Float[Array, " variable"]) -> Array:
        climate, model, local = (
            _log_factor(getattr(self.uncertainty, name), u[at]) for at, name in enumerate(_ON_STRESS)
        )
        return self.stress_per_hs * climate + model + local


class CurveLife(_Life):
    log_damage: Float[np.ndarray, " factor"]
    """Of a year, at each of `_LOG_FACTORS` on the stress."""

    sources = (*_ON_STRESS, "sn_curve", "miner")

    @classmethod
    def of(cls, loading: Loading, curve: SNCurve, uncertainty: Uncertainty, stress_per_hs: float) -> "CurveLife":
        damages = [loading.per_year @ curve.damage(loading.ranges * factor) for factor in np.exp(_LOG_FACTORS)]
        return cls(uncertainty, stress_per_hs, np.log(np.maximum(damages, 1e-30)))

    def __call__(self, u: Float[Array, " variable"]) -> Array:
        """ln(years to failure)"""
        scatter = np.log(10) * self.uncertainty.sn_log10_std * (self.uncertainty.sn_margin + u[3])
        return (
            scatter
            + _log_factor(self.uncertainty.miner, u[4])
            - jnp.interp(self._log_stress(u), _LOG_FACTORS, self.log_damage)
        )

    def fails_by(self, years: float) -> float:
        """The probability, by integration: ln(stress) is normal, and so is ln(life) at a given stress."""
        given = self.uncertainty
        spreads = np.array([_log_spread(getattr(given, name)) for name in _ON_STRESS])
        powers = np.array([self.stress_per_hs, 1, 1])
        log_stress = np.linalg.norm(powers * spreads) * _NORMALS - powers @ spreads**2 / 2
        scatter, miner = np.log(10) * given.sn_log10_std, _log_spread(given.miner)
        log_life = scatter * given.sn_margin - miner**2 / 2 - np.interp(log_stress, _LOG_FACTORS, self.log_damage)
        failing = ndtr((np.log(years) - log_life) / max(np.hypot(scatter, miner), 1e-9))
        return float(np.average(failing, weights=np.exp(-(_NORMALS**2) / 2)))


class CrackLife(_Life):
    crack: Crack
    moments: Moments

    sources = (*_ON_STRESS, "growth_law", "threshold", "initial_depth")

    def history(self, u: Float[Array, " variable"]) -> tuple[Array, Array]:
        """The stages' coefficients move together, as those of one steel."""
        crack, law = self.crack, self.crack.law
        stages = zip(law.coefficients, law.scatter, strict=True)
        coefficients = tuple(size * jnp.exp(_log_factor(scatter, u[3])) for size, scatter in stages)
        threshold = law.threshold * jnp.exp(_log_factor(law.threshold_scatter, u[4]))
        initial = crack.initial_mm * jnp.exp(_log_factor(self.uncertainty.initial_depth, u[5]))
        drawn = eqx.tree_at(
            lambda tree: (tree.law.coefficients, tree.law.threshold, tree.initial_mm),
            with_geometry_factor(crack, geometry_factor(crack) * jnp.exp(self._log_stress(u))),
            (coefficients, threshold, jnp.minimum(initial, 0.999 * crack.critical_mm)),
        )
        return history(drawn, self.moments, DEPTH_STEPS)

    def __call__(self, u: Float[Array, " variable"]) -> Array:
        return jnp.log(self.history(u)[1][-1])


class FailsBy(eqx.Module):
    life: CurveLife | CrackLife
    year: Array

    def __call__(self, u: Float[Array, " variable"]) -> Array:
        return self.life(u) - jnp.log(self.year)
