"""A component's corrections for thickness and mean load, as spectral methods can take them."""

from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._methods.rainflow_fits import Dirlik
from fatjax._methods.spectrum import Spectrum
from fatjax._resistance.component import Component, thickness_factor
from fatjax._spectra.psd import PSD


def spectral_factor(component: Component, psd: PSD, mean: Scalar) -> Float[Array, "*batch"]:
    """One factor on a stress with this PSD that stands for `Component.effective_range`.

    It gives the same damage on the curve's first slope, for Dirlik's ranges, all at the record's mean.
    """
    if not component.depends_on_mean:
        return ar.like(thickness_factor(component), psd.density)
    nodes, weights = (ar.like(column, psd.density) for column in ar.gauss_legendre(64))
    xp, slope, reduced = ar.namespace(nodes), component.curve.slope, 18 * nodes
    ranges = ar.sqrt(psd.variance)[..., None] * reduced
    factors = ar.divide(component.effective_range(ranges, ar.along_last(mean)), ranges)
    damage = weights * reduced**slope * Dirlik().distribution(Spectrum(psd), slope).density(reduced)
    return ar.power(xp.sum(damage * ar.power(factors, slope), axis=-1) / xp.sum(damage, axis=-1), 1 / slope)
