"""What was read from a file, as sea states."""

import numpy as np

from fatjax._environment.periods import peak_period
from fatjax._environment.sea import SeaState, mean_direction, with_parts, with_wind_direction
from fatjax._errors import InputError
from fatjax._io.metocean.columns import Raw, SiteReading
from fatjax._spectra.psd import PSD


def missing(raw: Raw, options: SiteReading) -> list[str]:
    """What the response needs and the file lacks."""
    return [key for key in options.needs if key not in raw.quantities and f"part_{key}" not in raw.quantities]


def require_needs(raw: Raw, options: SiteReading) -> None:
    for key in missing(raw, options):
        raise InputError(f"The response depends on {key}, which it lacks. Pass columns.{key}=NAME, or one {key}=VALUE.")


def peak_periods(raw: Raw, options: SiteReading) -> np.ndarray:
    return peak_period(raw.quantities["hs"], raw.quantities["period"], raw.period, options.spectrum, options.gamma)


def _partitioned(values: dict[str, np.ndarray], options: SiteReading) -> SeaState:
    direction = values.get("part_direction", np.reshape(values.get("direction", 0.0), (-1, 1)))
    gamma = np.reshape(options.gamma, (-1, 1)) if np.ndim(options.gamma) else options.gamma
    parts = SeaState(values["part_hs"], values["part_tp"], gamma=gamma, direction=direction)
    return SeaState.from_parts(parts, wind_speed=values.get("wind_speed", 0.0))


def _directional(values: dict[str, np.ndarray], measured: PSD, options: SiteReading) -> SeaState:
    """Each direction of the spectrum is a part."""
    frequency, density = np.asarray(measured.frequency), np.asarray(measured.density)
    variance = np.asarray(measured.variance)
    parts = SeaState(
        4 * np.sqrt(variance),
        1 / frequency[density.argmax(axis=-1)],
        direction=values["part_direction"],
        spectrum=measured,
    )
    whole = SeaState(
        4 * np.sqrt(variance.sum(axis=1)),
        1 / frequency[density.sum(axis=1).argmax(axis=-1)],
        gamma=options.gamma,
        wind_speed=values.get("wind_speed", 0.0),
        direction=mean_direction(values["part_direction"], variance),
        spectrum=PSD(frequency, density.sum(axis=1)),
    )
    return with_parts(whole, parts)


def sea_states_of(raw: Raw, options: SiteReading) -> SeaState:
    """Where a row has no direction for the wind, that blows along the waves."""
    require_needs(raw, options)
    values = raw.quantities
    if "part_hs" in values:
        sea = _partitioned(values, options)
    elif raw.measured is not None and "part_direction" in values:
        sea = _directional(values, raw.measured, options)
    else:
        sea = SeaState(
            values["hs"],
            peak_periods(raw, options),
            gamma=options.gamma,
            spectrum=raw.measured or options.spectrum,
            wind_speed=values.get("wind_speed", 0.0),
            direction=values.get("direction", 0.0),
        )
    if "wind_direction" not in values:
        return sea
    wind = values["wind_direction"]
    return with_wind_direction(sea, np.where(np.isfinite(wind), wind, sea.direction))
