"""What a load model is."""

import abc
from typing import ClassVar, NamedTuple

import equinox as eqx
from jaxtyping import Float

from fatjax._arrays import Array, Scalar
from fatjax._checks import require_positive
from fatjax._environment.sea import SeaState
from fatjax._errors import InputError
from fatjax._spectra.psd import PSD

_MOST_SAMPLES = 20_000_000


class Response(NamedTuple):
    """A load record. The mean is kept apart, so that a large one costs float32 no digits."""

    fluctuation: Float[Array, " time"]
    mean: Scalar = 0.0
    low: Float[Array, " time"] | None = None
    """The low-frequency part of the fluctuation, if the model knows it."""


class LoadSpectra(NamedTuple):
    """A Gaussian load in the frequency domain."""

    psd: PSD
    mean: Scalar = 0.0
    low: Float[Array, " frequency"] | None = None
    """The low-frequency part of the density, if the model knows it."""


class LoadModel(eqx.Module):
    """A load as a pure function of a sea state and standard-normal noise, written in JAX.

    A subclass sets `unit`, `noise_size` and `__call__`, and gives `dt` and `duration` their defaults.
    """

    unit: ClassVar[str]
    """Of the response: any unit of force, stress or moment."""
    uses: ClassVar[tuple[str, ...]] = ()
    """Which of "wind_speed" and "direction" the load depends on, so that a site must give them."""
    random_parameters: ClassVar[int] = 0
    """How many leading numbers of the noise `spectra` depends on."""
    _stepped: ClassVar[bool] = False

    dt: float = eqx.field(default=0.5, static=True, kw_only=True)
    duration: float = eqx.field(default=7500.0, static=True, kw_only=True)

    def __check_init__(self) -> None:
        require_positive("dt", self.dt)
        require_positive("duration", self.duration)
        if not 16 <= self.samples <= _MOST_SAMPLES:
            raise InputError(f"duration / dt must give from 16 to {_MOST_SAMPLES:,} samples, got {self.samples:,}.")

    @property
    def samples(self) -> int:
        return round(self.duration / self.dt)

    @property
    def _weight(self) -> float:
        """The memory that a sample takes while it is simulated, over that of most models."""
        return 1.0

    @property
    def _cheaper(self) -> "LoadModel | None":
        """A rough model with the same hot spots and the same noise, if this one is costly."""
        return None

    def _require_runnable(self, sea: SeaState) -> None:
        """Refuse what is known to fail in these sea states."""

    def _why_not_finite(self, sea: SeaState) -> str | None:
        """The end of a sentence, if the model can tell why a record in this one sea state is not finite."""
        return None

    @property
    @abc.abstractmethod
    def noise_size(self) -> int:
        """How many standard-normal numbers one realisation takes."""

    @abc.abstractmethod
    def __call__(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        """One record of `samples` values."""

    def spectra(self, sea: SeaState, parameters: Float[Array, " parameter"]) -> LoadSpectra | None:
        """Optional: the spectrum of the records whose noise starts with `parameters`. It makes `site` far faster."""
        return None

    def caveats(self, sea: SeaState) -> list[str]:
        """What to know about running in these sea states, which come as NumPy arrays.

        Each is a `fatjax.Finding`, or plain text, which is taken as a caution.
        """
        return []


def weighed_samples(model: LoadModel) -> int:
    """The length of a record, as the engine should count it to size its chunks."""
    return round(model.samples * model._weight)


def cheaper(model: LoadModel) -> LoadModel | None:
    """One that does most of a site's records, so that the model itself only corrects it."""
    return model._cheaper


def require_runnable(model: LoadModel, sea: SeaState) -> None:
    model._require_runnable(sea)


def why_not_finite(model: LoadModel, sea: SeaState) -> str | None:
    return model._why_not_finite(sea)


def is_stepped(model: LoadModel) -> bool:
    """Whether most of its work is small steps in time."""
    return model._stepped
