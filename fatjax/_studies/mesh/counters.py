"""The annual damage of stresses that are linear in the loads, by rainflow or by a spectral method.

A stress is given by its factors: one on each load, and last its static part.
"""

import abc
import contextlib
import dataclasses
from collections.abc import Iterator, Sequence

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

_SAMPLES_AT_ONCE, _SAMPLES_WITH_MEANS, _SAMPLES_IN_CACHE = 2**22, 2**17, 2**15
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


class ByRainflow(Counter):
    def at_once(self, case: Case) -> int:
        assert case.samples is not None
        return max(
            1, (_SAMPLES_WITH_MEANS if self.component.depends_on_mean else _SAMPLES_AT_ONCE) // case.samples.shape[1]
        )

    def rates(self, case: Case, stresses: Factors | Tensors, criterion: str | Criterion | None) -> np.ndarray:
        assert case.samples is not None
        if criterion is None:
            histories = history_of(case, stresses)
        else:
            step = max(1, _SAMPLES_IN_CACHE // case.samples.shape[1])
            histories = np.empty((len(stresses), case.samples.shape[1]))
            for at in range(0, len(stresses), step):
                histories[at : at + step] = equivalent_stress(
                    history_of(case, stresses[at : at + step]), str(criterion)
                )
        damage = self._with_means(histories) if self.component.depends_on_mean else self._of_ranges(histories)
        return damage / case.duration_s

    def _of_ranges(self, histories: Float[np.ndarray, "stress sample"]) -> np.ndarray:
        curve, options = self.component.curve, self.options
        if (factor := float(thickness_factor(self.component))) != 1:
            histories *= factor
        return np.asarray(rainflow_damage(histories[:, None, :], curve, options.residue, peaks=options.peaks))[:, 0]

    def _with_means(self, histories: Float[np.ndarray, "stress sample"]) -> np.ndarray:
        cycles = rainflow(histories[:, None, :], self.options.residue, peaks=self.options.peaks).trimmed()
        ranges = self.component.effective_range(cycles.range[:, 0], cycles.mean[:, 0])
        return np.sum(cycles.count[:, 0] * self.component.curve.damage(ranges), axis=-1)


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
