"""What a response makes of a site's wind and directions, and what it leaves out."""

from collections.abc import Sequence

import numpy as np

from fatjax._arrays import Array
from fatjax._data.sites import Site
from fatjax._environment.sea import has_directional_spectrum
from fatjax._findings import Code, Finding
from fatjax._models.base import LoadModel
from fatjax._models.monopile.model import Monopile
from fatjax._models.rao import RAO
from fatjax._models.rao_set import RAOSet
from fatjax._studies.site.runs import Simulations

_CROSSING = 40.0  # degrees of spread; one wave system has about 30
_MISALIGNED = 30.0  # degrees
_MUCH = 0.2


def _share(site: Site, where: Array) -> float:
    """Of the time, weighed by Hs^3 as damage roughly is."""
    weights = np.asarray(site.probability * site.sea_states.hs**3)
    return float(weights @ where / (weights.sum() or 1))


def _merged_findings(site: Site) -> list[Finding]:
    parts = site.sea_states.parts
    if parts is None:
        return []
    energy = np.asarray(parts.hs) ** 2
    resultant = abs(np.sum(energy * np.exp(1j * np.radians(parts.direction)), axis=-1))
    spread = np.degrees(np.sqrt(2 * (energy.sum(axis=-1) - resultant).clip(0) / energy.sum(axis=-1).clip(1e-300)))
    share = _share(site, spread > _CROSSING)
    what = (
        "This response takes one direction, so the whole spectrum was given its mean direction. The waves cross or "
        f"spread by over {_CROSSING:g} degrees in {share:.0%} of the time, weighed by Hs^3."
    )
    severity = "serious" if share > _MUCH else "caution"
    return [Finding(Code.DIRECTIONS_MERGED, severity, what, "An RAO takes each at its own heading.", size=share)]


def _misalignment_findings(site: Site) -> list[Finding]:
    sea = site.sea_states
    share = _share(site, abs((sea.wind_direction - sea.direction + 180) % 360 - 180) > _MISALIGNED)
    if share <= _MUCH:
        return []
    what = (
        f"The wind is over {_MISALIGNED:g} degrees from the waves in {share:.0%} of the time, weighed by Hs^3. "
        "The runs were matched by the waves' direction alone."
    )
    return [Finding(Code.DIRECTIONS_MERGED, "caution", what, "Add misaligned runs as seeds, each with its share.")]


def _spreading_findings(raos: Sequence[RAO], site: Site) -> list[Finding]:
    if raos[0].spreading is None or not has_directional_spectrum(site.sea_states):
        return []
    return [Finding(Code.KEY_UNUSED, "note", "The site's spectra have their own spreading, so the RAO's was not used.")]


def site_findings(response: LoadModel | Simulations, site: Site) -> list[Finding]:
    uses = list(response.uses)
    # With waves alone, the wind still tells which way the monopile's rotor damps.
    if "direction" in uses and ("wind_speed" in uses or isinstance(response, Monopile)):
        uses.append("wind_direction")
    waiting = {} if site.origin is None else site.origin.if_used
    findings = [finding for quantity in uses for finding in waiting.get(quantity, ())]
    if isinstance(response, (RAO, RAOSet)):
        return findings + _spreading_findings(response.raos if isinstance(response, RAOSet) else [response], site)
    if "direction" in uses:
        findings += _merged_findings(site)
    if "wind_direction" in uses and isinstance(response, Simulations):
        findings += _misalignment_findings(site)
    return findings
