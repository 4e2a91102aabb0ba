"""Directional spectra from the five numbers that a buoy measures at each frequency."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Complex, Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.directional.bins import CONVENTIONS, Spectra, binned, settled_convention

_WIDTH_DEG = 10.0
BUOY_DIRECTIONS = np.arange(0.0, 360.0, _WIDTH_DEG)

_MISSING = 999.0
_LARGEST_R1, _LARGEST_REFLECTION = 0.995, 0.98
_MOST_WITHOUT_DIRECTION = 0.1
_RECORDS_AT_ONCE = 256


def _shares(
    first: Complex[np.ndarray, "*band"], second: Complex[np.ndarray, "*band"]
) -> Float[np.ndarray, "*band direction"]:
    """Each bin's share of the maximum-entropy distribution with these circular moments (Lygre and Krogstad, 1986).

    Its higher moments follow a recurrence with two poles, so its Fourier series integrates to two logarithms. It has
    narrow peaks, which samples at the bins' centres would miss. A second moment that no distribution can have beside
    the first is moved to the nearest that one can.
    """
    reflection = np.nan_to_num((second - first**2) / (1 - abs(first) ** 2))
    reflection *= _LARGEST_REFLECTION / np.maximum(abs(reflection), _LARGEST_REFLECTION)
    pole_sum = first - reflection * first.conj()
    pole_gap = np.sqrt(pole_sum**2 + 4 * reflection)
    pole_gap = np.where(abs(pole_gap) < 1e-6, 1e-6, pole_gap)
    upper, lower = (pole_sum + pole_gap)[..., None] / 2, (pole_sum - pole_gap)[..., None] / 2
    weight = (first[..., None] - lower) / (upper - lower)
    edges = np.exp(-1j * np.radians(BUOY_DIRECTIONS - _WIDTH_DEG / 2))
    integral = np.zeros((*first.shape, edges.size))
    for pole, factor in ((upper, weight), (lower, 1 - weight)):
        term = 1 - pole * edges  # the imaginary part of factor * log(term), without NumPy's slow complex logarithm
        integral += (factor.real * np.angle(term) + factor.imag * np.log(abs(term))) / np.pi
    shares = (1 / BUOY_DIRECTIONS.size + np.roll(integral, -1, axis=-1) - integral).clip(0)
    return shares / shares.sum(axis=-1, keepdims=True)


def _as_fractions(name: str, values: np.ndarray) -> tuple[np.ndarray, bool]:
    """r1 or r2 from 0 to 1, and whether it was in hundredths, as it is in NDBC's historical files."""
    given = values[np.isfinite(values)]
    in_hundredths = bool((given > 1.5).any() and (given == given.round()).all())
    if ((given < 0) | (given > (100 if in_hundredths else 1))).any():
        raise InputError(
            f"Its {name} runs from {given.min():g} to {given.max():g}, and must be from 0 to 1, or whole hundredths. "
            "Check that each file has its right name."
        )
    return (values / 100 if in_hundredths else values), in_hundredths


def buoy_spectra(
    time: Float[np.ndarray, " time"] | None,
    frequency: Float[np.ndarray, " frequency"],
    parts: Sequence[Float[np.ndarray, "time frequency"]],
    form: str,
    options: SiteReading,
) -> Spectra:
    """`parts` are NDBC's density in m^2/Hz, alpha1 and alpha2 in degrees, r1 and r2."""
    convention, notes = settled_convention("from", options)
    energy, alpha1, alpha2, r1, r2 = (np.where(part == _MISSING, np.nan, part) for part in parts)
    if (abs(alpha1) > 360).any() or (abs(alpha2) > 360).any():
        raise InputError("Its alpha1 or alpha2 is over 360 degrees. Check that each file has its right name.")
    (r1, r1_scaled), (r2, r2_scaled) = _as_fractions("r1", r1), _as_fractions("r2", r2)
    if r1_scaled or r2_scaled:
        notes.append(Finding(Code.UNIT_CONVERTED, "note", "NDBC's r1 and r2 were in hundredths, and were divided."))
    first = np.minimum(r1, _LARGEST_R1) * np.exp(1j * np.radians(alpha1))
    second = r2 * np.exp(2j * np.radians(alpha2))
    has_direction = np.isfinite(first)
    shares = np.empty((*energy.shape, BUOY_DIRECTIONS.size))
    for start in range(0, len(energy), _RECORDS_AT_ONCE):
        rows = slice(start, start + _RECORDS_AT_ONCE)
        shares[rows] = _shares(np.nan_to_num(first[rows]), np.where(has_direction[rows], second[rows], 0))

    band_variance = energy * np.gradient(frequency)
    directed, total = np.where(has_direction, band_variance, 0), band_variance.sum(axis=1)
    lacking = total - directed.sum(axis=1)
    is_dropped = lacking > _MOST_WITHOUT_DIRECTION * total
    filled = np.flatnonzero((lacking > 0) & ~is_dropped)
    for row in filled:
        shares[row, ~has_direction[row]] = directed[row] @ shares[row] / directed[row].sum()
    shares[is_dropped] = np.nan
    if filled.size:
        what = f"In {filled.size:,} spectra, bands with little energy have no direction, and took the other bands'."
        notes.append(Finding(Code.DIRECTION_ASSUMED, "note", what))
    if is_dropped.all():
        raise InputError("None of its spectra has directions. Pass the spectral density's text file on its own.")
    if is_dropped.any():
        what = f"{is_dropped.sum():,} of {len(energy):,} spectra lack directions, and were dropped."
        severity = "caution" if is_dropped.mean() > 0.01 else "note"
        notes.append(Finding(Code.ROWS_DROPPED, severity, what, "The spectral density's file alone keeps them."))
    what = "A buoy measures two moments of each frequency's directions. They were spread by maximum entropy."
    notes.append(Finding(Code.DIRECTION_ASSUMED, "note", what))
    shares *= energy[..., None] / _WIDTH_DEG
    layout = f"NDBC's directional wave spectra ({form}), in m^2/Hz, with {CONVENTIONS[convention]}"
    return binned(time, frequency, BUOY_DIRECTIONS, shares, layout, notes)
