"""The height of peaks that fall between samples."""

from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array


def vertex(earlier: Array, before: Array, x: Array, after: Array) -> Array:
    """`x` refined, given the two samples before it and the one after."""
    xp = ar.namespace(x)
    approach = xp.where(before == x, earlier, before)
    turns = ((x > approach) & (x > after)) | ((x < approach) & (x < after))
    into, out_of = x - before, after - x
    curvature = xp.where(turns, into - out_of, xp.ones_like(x))
    return xp.where(turns, x + (into + out_of) * ((into + out_of) / (8 * curvature)), x)


def parabolic_peaks(x: Float[Array, "*batch time"]) -> Float[Array, "*batch time"]:
    """`x` with each peak and valley moved to the vertex of the parabola through it and its neighbours.

    A top of two equal samples is refined at the second. Longer plateaus, such as a clipped sensor's,
    and the two ends stay as they are.
    """
    if x.shape[-1] < 3:
        return x
    xp = ar.namespace(x)
    padded = xp.concat([x[..., :1], x[..., :1], x, x[..., -1:]], axis=-1)
    return vertex(padded[..., :-3], padded[..., 1:-2], x, padded[..., 3:])
