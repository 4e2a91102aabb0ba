"""The annual damage of stresses that are linear in the loads, by rainflow or by a spectral method.

A stress is given by its factors: one on each load, and last its static part.
"""

import abc
import contextlib
import dataclasses
from collections.abc import Iterator, Sequence

import jax
import numpy as np
from jaxtyping import Float

from fatjax._counting.damage import rainflow_damage
from fatjax._counting.rainflow import rainflow
from fatjax._errors import InputError
from fatjax._methods.base import Method
from fatjax._methods.damage import Estimate, estimate_all
from fatjax._methods.effective import spectral_factor
from fatjax._multiaxial.criteria import equivalent_psd
from fatjax._multiaxial.histories import equivalent_stress
from fatjax._multiaxial.kinds import Criterion
from fatjax._resistance.component import Component, thickness_factor
from fatjax._spectra.psd import PSD, with_density
from fatjax._studies.mesh.cases import Case
from fatjax._studies.mesh.options import MeshOptions
from fatjax._studies.result import YEAR_S

Factors = Float[np.ndarray, "stress load+1"]
Tensors = Float[np.ndarray, "stress 6 load+1"]

_SAMPLES_AT_ONCE, _SAMPLES_A_CALL, _SAMPLES_IN_CACHE = 2**22, 2**17, 2**15
_VALUES_AT_ONCE = 2**20
_CYCLES_OF_A_TABLE = 2**12
TENSOR = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])


@contextlib.contextmanager
def strength_checked(component: Component) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        strength = None if component.mean_stress is None else component.mean_stress.strength_mpa
        if strength is None or "strength_mpa" not in str(error):
            raise
        raise InputError(
            f"Somewhere the mean stress reaches the strength of {strength:g} MPa. Check the units, or leave singular "
            "places out with region= or exclude=."
        ) from None


@dataclasses.dataclass(frozen=True)
class Counter(abc.ABC):
    cases: Sequence[Case]
    shares: Float[np.ndarray, " case"]
    component: Component
    options: MeshOptions

    @abc.abstractmethod
    def rates(self, case: Case, stresses: Factors | Tensors, criterion: str | Criterion | None) -> np.ndarray:
        """The damage per second of a few stresses; of tensors, by the criterion."""

    @abc.abstractmethod
    def at_once(self, case: Case) -> int:
        """How many stresses that is."""

    def by_case(
        self, stresses: Factors | Tensors, criterion: str | Criterion | None = None
    ) -> Float[np.ndarray, "case stress"]:
        annual = np.zeros((len(self.cases), len(stresses)))
        for index in np.flatnonzero(self.shares).tolist():
            case, step = self.cases[index], self.at_once(self.cases[index])
            with strength_checked(self.component):
                rates = [self.rates(case, stresses[at : at + step], criterion) for at in range(0, len(stresses), step)]
            annual[index] = YEAR_S * self.shares[index] * np.concatenate(rates)
        return annual

    def annual(self, stresses: Factors | Tensors, criterion: str | Criterion | None = None) -> np.ndarray:
        return self.by_case(stresses, criterion).sum(axis=0)


def history_of(case: Case, stresses: Factors | Tensors) -> Float[np.ndarray, "stress ... sample"]:
    assert case.samples is not None
    history = stresses[..., :-1].reshape(-1, len(case.samples)) @ case.samples
    history += stresses[..., -1].reshape(-1, 1)
    return history.reshape(*stresses.shape[:-1], -1)


def _rounded_length(case: Case) -> int:
    """Files of like lengths share a compiled program."""
    assert case.samples is not None
    step = 1 << max(case.samples.shape[1].bit_length() - 4, 0)
    return -(-case.samples.shape[1] // step) * step


class ByRainflow(Counter):
    def at_once(self, case: Case) -> int:
        if self.component.depends_on_mean:
            return self._rows_a_call(case)
        return self._rows_a_call(case) * -(-_SAMPLES_AT_ONCE // (self._rows_a_call(case) * _rounded_length(case)))

    def _rows_a_call(self, case: Case) -> int:
        return max(1, _SAMPLES_A_CALL // _rounded_length(case))

    def rates(self, case: Case, stresses: Factors | Tensors, criterion: str | Criterion | None) -> np.ndarray:
        assert case.samples is not None
        # Every call has one shape, and neither a level row nor a level end has a cycle.
        rows, samples = self._rows_a_call(case), case.samples.shape[1]
        block = np.zeros((-(-len(stresses) // rows) * rows, _rounded_length(case)))
        step = len(stresses) if criterion is None else max(1, _SAMPLES_IN_CACHE // samples)
        for start in range(0, len(stresses), step):
            history = history_of(case, stresses[start : start + step])
            history = history if criterion is None else equivalent_stress(history, str(criterion))
            block[start : start + len(history), :samples] = history
        block[:, samples:] = block[:, samples - 1 : samples]
        damage = self._with_means(block) if self.component.depends_on_mean else self._of_ranges(block, rows)
        return damage[: len(stresses)] / case.duration_s

    def _of_ranges(self, histories: Float[np.ndarray, "stress sample"], rows: int) -> np.ndarray:
        curve, options = self.component.curve, self.options
        if (factor := float(thickness_factor(self.component))) != 1:
            histories *= factor
        if histories.size >= _SAMPLES_AT_ONCE:  # which it shares between the cores
            return np.asarray(rainflow_damage(histories[:, None, :], curve, options.residue, peaks=options.peaks))[:, 0]
        with jax.enable_x64(True):
            parts = map(jax.numpy.asarray, np.split(histories[:, None, :], len(histories) // rows))
            damages = [rainflow_damage(part, curve, options.residue, peaks=options.peaks) for part in parts]
            return np.concatenate(damages)[:, 0]

    def _with_means(self, histories: Float[np.ndarray, "stress sample"]) -> np.ndarray:
        cycles = rainflow(histories[:, None, :], self.options.residue, peaks=self.options.peaks)
        used = np.s_[:, 0, : np.count_nonzero(np.any(cycles.count, axis=(0, 1)))]
        ranges = self.component.effective_range(cycles.range[used], cycles.mean[used])
        return np.sum(cycles.count[used] * self.component.curve.damage(ranges), axis=-1)


@dataclasses.dataclass(frozen=True)
class BySpectrum(Counter):
    method: Method

    def at_once(self, case: Case) -> int:
        table_of_means = _CYCLES_OF_A_TABLE if self.component.depends_on_mean else 0
        return max(32, _VALUES_AT_ONCE // max(case.frequencies, len(case.channels) ** 2, table_of_means))

    def psd(self, case: Case, stresses: Factors | Tensors, criterion: str | Criterion | None) -> PSD:
        """Of the effective stress. A tensor's mean is the largest principal stress of its mean."""
        if criterion is None:
            psd = case.cross.combined(stresses[:, :-1])
        else:
            psd = equivalent_psd(case.cross, criterion, unit_stress=stresses[..., :-1])
        if not self.component.depends_on_mean:
            factor = float(thickness_factor(self.component))
            return psd if factor == 1 else with_density(psd, psd.density * factor**2)
        assert case.mean is not None
        mean = stresses @ np.append(case.mean, 1.0)
        mean = mean if criterion is None else np.linalg.eigvalsh(mean[:, TENSOR])[:, -1]
        with np.errstate(all="ignore"):
            return with_density(psd, psd.density * spectral_factor(self.component, psd, mean)[:, None] ** 2)

    def estimate(self, psd: PSD) -> Estimate:
        split = self.options.split if self.method.needs_split else None
        return estimate_all((self.method,), psd, self.component.curve, split)[0]

    def rates(self, case: Case, stresses: Factors | Tensors, criterion: str | Criterion | None) -> np.ndarray:
        return np.asarray(self.estimate(self.psd(case, stresses, criterion)).rate)
