"""The RAOs of several hot spots of one structure."""

import copy
import dataclasses
from collections.abc import Mapping

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Float

from fatjax._arrays import Array
from fatjax._data.hot_spots import HotSpot
from fatjax._environment.sea import SeaState
from fatjax._errors import InputError
from fatjax._findings import as_findings, grouped, located
from fatjax._models.base import LoadSpectra, Response
from fatjax._models.rao import RAO, resampled
from fatjax._models.structure import Structure
from fatjax._spectra.psd import PSD

_SHARED = ("frequency", "headings", "low_period", "interpolation", "dt", "duration")


class RAOSet(Structure):
    """Several RAOs in the same waves, one for each hot spot.

    Args:
        raos: by the hot spots' names. They must share their frequencies, headings, slow period, interpolation,
            `dt` and `duration`.
    """

    names: tuple[str, ...] = eqx.field(static=True)
    raos: tuple[RAO, ...]

    def __init__(self, raos: Mapping[str, RAO]) -> None:
        if not raos or not all(isinstance(rao, RAO) for rao in raos.values()):
            raise InputError("An RAOSet takes a dict of names and RAOs.")
        self.names = tuple(raos)
        self.raos = tuple(raos.values())
        first = self.raos[0]
        for name, rao in raos.items():
            differing = [field for field in _SHARED if getattr(rao, field) != getattr(first, field)]
            if (rao.spreading is None) != (first.spreading is None):
                differing.append("spreading")
            if type(rao) is not type(first):
                differing.append("class")
            if differing:
                raise InputError(f"The RAOs of {self.names[0]} and {name} must have the same {differing[0]}.")
        self.dt, self.duration = first.dt, first.duration

    @property
    def hot_spots(self) -> tuple[HotSpot, ...]:
        return tuple(HotSpot(name, rao.unit) for name, rao in zip(self.names, self.raos, strict=True))

    @property
    def uses(self) -> tuple[str, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self.raos[0].uses

    @property
    def noise_size(self) -> int:
        return self.raos[0].noise_size

    def _stacked(self) -> RAO:
        """One RAO whose numbers have an axis of hot spots, to map over. Only the units are lost."""
        alike = [dataclasses.replace(rao, unit="N", amplitude=jnp.atleast_2d(rao.amplitude)) for rao in self.raos]
        alike = [resampled(rao, self.dt, self.duration) for rao in alike]
        return jax.tree.map(lambda *values: jnp.stack([jnp.asarray(value, float) for value in values]), *alike)

    def responses(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        return jax.vmap(lambda rao: rao(sea, noise))(self._stacked())

    def hot_spot_spectra(self, sea: SeaState, parameters: Float[Array, " parameter"]) -> LoadSpectra:
        spectra = jax.vmap(lambda rao: rao.spectra(sea, parameters))(self._stacked())
        psd = PSD(spectra.psd.frequency[0], spectra.psd.density, interpolation=spectra.psd.interpolation)
        return spectra._replace(psd=psd)

    def caveats(self, sea: SeaState) -> list[str]:
        findings = []
        for name, rao in zip(self.names, self.raos, strict=True):
            own = as_findings(rao.caveats(sea))
            findings += own if len(self.names) == 1 else [located(finding, hot_spot=name) for finding in own]
        return list(grouped(findings))


class PlacedRAOs(RAOSet):
    """A set whose hot spots know where they lie round a section."""

    places: tuple[HotSpot, ...] = eqx.field(static=True)

    def __init__(self, raos: Mapping[HotSpot, RAO]) -> None:
        super().__init__({hot_spot.name: rao for hot_spot, rao in raos.items()})
        self.places = tuple(dataclasses.replace(hot_spot, unit=rao.unit) for hot_spot, rao in raos.items())

    @property
    def hot_spots(self) -> tuple[HotSpot, ...]:
        return self.places


def resampled_set(model: RAOSet, dt: float, duration: float) -> RAOSet:
    model = copy.copy(model)
    vars(model).update(dt=dt, duration=duration, raos=tuple(resampled(rao, dt, duration) for rao in model.raos))
    return model
