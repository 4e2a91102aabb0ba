"""Namespace look-up, and the few functions that the array API standard lacks.

Formulas call these and `namespace(x)`, so they run unchanged on NumPy, JAX and PyTorch arrays.

The type checker knows an `Array` as JAX's or NumPy's, and allows only what both can do. Code that needs more, such
as `x.at`, says `jax.Array`. At run time the array types are `Any`, so no library is turned away.
"""

import functools
import importlib
import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeGuard, TypeVar, cast, overload

import array_api_compat as compat
import jax
import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._platform import by_platform


class _ConvertsToNumPy(Protocol):
    """A pandas Series, an xarray DataArray."""

    def __array__(self) -> np.ndarray: ...


class _StandardArray(Protocol):
    """An array of any library that follows the array API standard, such as PyTorch."""

    def __dlpack_device__(self) -> object: ...


if TYPE_CHECKING:
    from typing_extensions import TypeIs

    Array: TypeAlias = jax.Array | np.ndarray
    """An array that formulas compute with."""

    Number: TypeAlias = float | int | np.floating | np.integer

    Scalar: TypeAlias = Number | Array
    """A number, or an array that broadcasts against the batch axes."""

    ArrayLike: TypeAlias = Scalar | Sequence[Scalar] | Sequence[Sequence[float]] | _ConvertsToNumPy | _StandardArray
    """An argument that `floats`, `like` or `as_array` makes an `Array` of before it is used."""
else:
    Array = Number = Scalar = ArrayLike = Any

_PLAIN = frozenset((np.ndarray, float, int, np.float64, type(None)))
_MOST_PRODUCTS = 12

Tree = TypeVar("Tree")
SomeArray = TypeVar("SomeArray", bound=Array)


class Namespace(Protocol):
    """An array library. Whatever is not listed here is a function that gives one array."""

    float32: Any
    float64: Any
    complex64: Any
    complex128: Any
    int32: Any
    int64: Any
    fft: "Namespace"
    linalg: "Namespace"

    def broadcast_arrays(self, *arrays: Array) -> Sequence[Array]: ...
    def eigh(self, matrix: Array, /) -> tuple[Array, Array]: ...
    def finfo(self, dtype: Any, /) -> np.finfo: ...
    def isdtype(self, dtype: Any, kind: str, /) -> bool: ...
    def result_type(self, *dtypes: Any) -> np.dtype: ...
    def __getattr__(self, name: str) -> Callable[..., Array]: ...


def is_number(value: object) -> "TypeIs[Number]":
    return isinstance(value, (int, float, np.generic))


def is_traced(value: object) -> bool:
    return isinstance(value, jax.core.Tracer)  # pyright: ignore[reportAttributeAccessIssue]


def is_foreign(value: object) -> TypeGuard[Array]:
    if type(value) in _PLAIN:  # most calls end here, many times sooner
        return False
    return is_traced(value) or (compat.is_array_api_obj(value) and not compat.is_numpy_array(value))


def namespace(*values: object) -> Namespace:
    """The array library of `values`. NumPy arrays, lists and numbers give way to any other library."""
    foreign = [value for value in values if is_foreign(value)]
    if not foreign:
        library = np
    elif any(isinstance(value, jax.Array) or is_traced(value) for value in foreign):
        library = jax.numpy
    else:
        library = compat.array_namespace(*foreign)
    return cast(Namespace, library)


def as_array(value: ArrayLike) -> Array:
    """`value` if it is an array; otherwise its values (a list's, a pandas Series') in NumPy."""
    if type(value) is np.ndarray:
        return value
    if np.ma.is_masked(value):
        raise InputError("The array has masked values. Fill or cut them first: fatjax bridges no gaps.")
    return value if is_foreign(value) else np.asarray(value)


@overload
def like(value: ArrayLike, reference: jax.Array) -> jax.Array: ...
@overload
def like(value: ArrayLike, reference: Array) -> Array: ...
def like(value: ArrayLike, reference: Array) -> Array:
    """`value` as an array of the library, precision and device of `reference`."""
    xp = namespace(reference)
    if is_foreign(value):
        return xp.astype(value, reference.dtype, copy=False)
    if xp is jax.numpy or xp is np:
        return xp.asarray(value, dtype=reference.dtype)
    return xp.asarray(np.array(value, float), dtype=reference.dtype, device=compat.device(reference))


def floats(*values: ArrayLike) -> list[Array]:
    """`values` as floating-point arrays of one library and precision."""
    if all(type(value) is np.ndarray and value.dtype == np.float64 for value in values):
        return cast(list[Array], list(values))
    xp = namespace(*values)
    arrays = [as_array(value) for value in values if not is_number(value)]
    arrays = arrays or [np.asarray(value) for value in values if isinstance(value, np.floating)]
    own = [array for array in arrays if namespace(array) is xp]
    if any(xp.isdtype(array.dtype, "complex floating") for array in own):
        raise InputError("Expected real numbers, got complex ones.")
    real = [array for array in own if xp.isdtype(array.dtype, "real floating")]
    # A JAX array made from a Python number gives way to other arrays, but alone it keeps its precision.
    real = [array for array in real if not getattr(array, "weak_type", False)] or real
    dtype = xp.result_type(xp.float32, *(array.dtype for array in real)) if real else xp.asarray(0.0).dtype
    reference = xp.astype(own[0], dtype, copy=False) if own else xp.asarray(0.0)
    return [like(value, reference) for value in values]


def complex_of(real: Array, imaginary: Array) -> Array:
    xp = namespace(real, imaginary)
    kind = xp.complex128 if real.dtype == xp.float64 else xp.complex64
    return xp.astype(real, kind) + 1j * xp.astype(imaginary, kind)


def is_complex(x: Array) -> bool:
    return namespace(x).isdtype(x.dtype, "complex floating")


def real_part(x: Array) -> Array:
    return namespace(x).real(x) if is_complex(x) else x


def imaginary_part(x: Array) -> Array:
    return namespace(x).imag(x) if is_complex(x) else namespace(x).zeros_like(x)


def constant(x: Array) -> Array:
    """`x`, through which no gradient flows."""
    if compat.is_torch_array(x):
        return cast(Array, x.detach())
    return jax.lax.stop_gradient(x) if is_traced(x) else x


def to_numpy(value: object) -> np.ndarray:
    if type(value) in _PLAIN:
        return np.asarray(value)
    if compat.is_torch_array(value):
        return value.detach().cpu().numpy()
    if is_foreign(value) and not compat.is_jax_array(value):
        return np.from_dlpack(value)
    return np.asarray(value)


def _special(name: str, *arguments: Scalar) -> Array:
    arrays = floats(*arguments)
    xp = namespace(*arrays)
    if xp is jax.numpy:
        return getattr(importlib.import_module("jax.scipy.special"), name)(*arrays)
    if compat.is_torch_namespace(xp):
        return getattr(importlib.import_module("torch.special"), name)(*arrays)
    function = getattr(importlib.import_module("scipy.special"), name)
    return like(function(*map(to_numpy, arrays)), arrays[0])


def gamma(x: Scalar) -> Scalar:
    """Euler's gamma function, for positive arguments."""
    return math.gamma(x) if is_number(x) else namespace(x).exp(_special("gammaln", x))


def upper_gamma(shape: Scalar, x: Array) -> Array:
    """The regularised upper incomplete gamma function."""
    if getattr(shape, "requires_grad", False):
        return _upper_gamma_with_shape_gradient(shape, x)
    if namespace(shape, x) is jax.numpy:
        return _upper_gamma_in_jax(*jax.numpy.broadcast_arrays(*floats(shape, x)))
    return _special("gammaincc", shape, x)


@jax.jit
def _upper_gamma_in_jax(shape: jax.Array, x: jax.Array) -> jax.Array:
    """By its series or its continued fraction, in a fixed number of steps, which is several times faster than JAX's.

    It has 12 digits up to a shape of 12, and 5 at a shape of 50.
    """
    jnp, steps, crossover = jax.numpy, 40, shape + 3
    near, far = jnp.where(x < crossover, x, crossover), jnp.where(x < crossover, crossover, x)

    def step(done: jax.Array, state: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, jax.Array]:
        n, (series, fraction) = (steps - done).astype(x.dtype), state
        return 1 + series * near / (shape + n), n * (shape - n) / (far + 2 * n + 1 - shape + fraction)

    series, fraction = jax.lax.fori_loop(0, steps, step, (jnp.ones_like(x), jnp.zeros_like(x)))
    common = jnp.exp(shape * jnp.log(x) - x - jax.lax.lgamma(shape))
    return jnp.where(x < crossover, 1 - common * series / shape, common / (far + 1 - shape + fraction))


def _upper_gamma_with_shape_gradient(shape: Any, x: Any) -> Array:
    """Of PyTorch tensors. PyTorch has no derivative in the shape, so a central difference is attached."""
    fixed, step = shape.detach(), 1e-3
    difference: Any = upper_gamma(fixed + step, x) - upper_gamma(fixed - step, x)
    change = difference.detach() / (2 * step)
    return upper_gamma(fixed, x) + (shape - fixed) * change


def normal_cdf(x: Array) -> Array:
    return _special("ndtr", x)


def log10(x: Scalar) -> Scalar:
    return math.log10(x) if is_number(x) else namespace(x).log10(x)


def divide(numerator: Scalar, denominator: Array) -> Array:
    """The quotient, or zero (with zero gradient) where the denominator is zero."""
    xp = namespace(denominator)
    zero = denominator == 0
    quotient = numerator / xp.where(zero, xp.ones_like(denominator), denominator)
    return xp.where(zero, xp.zeros_like(quotient), quotient)


def _whole_power(base: np.ndarray, exponent: int) -> np.ndarray:
    """By squaring. NumPy's own power calls pow(), which takes ten times as long."""
    if exponent == 1:
        return base
    result = _whole_power(base * base, exponent // 2)
    return result * base if exponent % 2 else result


def power(base: Array, exponent: Scalar) -> Array:
    """`base ** exponent`, or zero (with zero gradient) where the base is not positive."""
    xp = namespace(base)
    if xp is np and is_number(exponent) and exponent in range(1, _MOST_PRODUCTS + 1):
        return np.asarray(_whole_power(np.maximum(base, 0), int(exponent)))
    flat = base <= 0
    safe = xp.where(flat, xp.ones_like(base), base)
    if not is_number(exponent):
        result = safe**exponent
    elif exponent == 0.5:
        result = xp.sqrt(safe)
    else:
        # A whole exponent is a few multiplications, many times faster than pow().
        result = safe ** (int(exponent) if float(exponent).is_integer() else float(exponent))
    return xp.where(flat, xp.zeros_like(result), result)


def sqrt(x: Array) -> Array:
    return power(x, 0.5)


def matmul(a: Array, b: Array) -> Array:
    """A matrix product in full precision: a GPU's default (TF32) keeps three digits."""
    return jax.numpy.matmul(a, b, precision="highest") if namespace(a, b) is jax.numpy else a @ b


def add_up(terms: Iterable[Scalar]) -> Array:
    """`sum(terms)`, of which at least one is an array. To the type checker a plain `sum` may be the number 0."""
    return cast(Array, sum(terms))


def running_sum(x: Float[Array, "*batch n"]) -> Float[Array, "*batch n+1"]:
    """The sums of the first 0, 1, ... values. In JAX it goes by blocks, as matrix products, which is faster."""
    xp, size, block = namespace(x), x.shape[-1] + 1, 32
    if xp is not jax.numpy:
        return xp.cumulative_sum(x, axis=-1, include_initial=True)
    blocks = xp.pad(x, [(0, 0)] * (x.ndim - 1) + [(1, -size % block)]).reshape(*x.shape[:-1], -1, block)
    within = matmul(blocks, like(np.triu(np.ones((block, block))), x))
    before = xp.cumulative_sum(within[..., :-1, -1], axis=-1, include_initial=True)
    return (within + before[..., None]).reshape(*x.shape[:-1], -1)[..., :size]


@functools.partial(jax.jit, static_argnums=0)
def _unfused(function: Callable[..., Array], *arrays: Array) -> Array:
    def nothing(*_: Array) -> Array:
        return jax.numpy.zeros_like(jax.eval_shape(function, *arrays))

    def fenced(*arrays: Array) -> Array:  # XLA drops a plain barrier before it fuses, but keeps a branch
        return jax.lax.cond(jax.lax.optimization_barrier(True), function, nothing, *arrays)

    return by_platform(*arrays, cpu=fenced, accelerator=function)


def unfused(function: Callable[..., SomeArray], *arrays: Array) -> SomeArray:
    """`function(*arrays)`, which XLA on a CPU may not fuse with the work before and after it.

    Fusion repeats cheap steps for each of their users, and a loop that ends in complex numbers is not vectorised.
    """
    return _unfused(function, *arrays) if namespace(*arrays) is jax.numpy else function(*arrays)


def repeated(step: Callable[[Tree], Tree], state: Tree, times: int) -> Tree:
    """`step` applied so many times to a tuple of arrays. JAX compiles it once."""
    if namespace(*jax.tree.leaves(state)) is jax.numpy:
        return jax.lax.fori_loop(0, times, lambda _, state: step(state), state)
    for _ in range(times):
        state = step(state)
    return state


def in_blocks(function: Callable[[Array], Array], rows: Array, most: int) -> Array:
    """`function(rows)`, which treats each row by itself, on at most so many rows at a time, to bound its memory."""
    xp, count = namespace(rows), rows.shape[0]
    if count <= max(most, 1):
        return function(rows)
    blocks = -(-count // max(most, 1))
    size = -(-count // blocks)
    if xp is not jax.numpy:
        return xp.concat([function(rows[at : min(at + size, count), ...]) for at in range(0, count, size)], axis=0)
    padded = xp.concat([rows, rows[: blocks * size - count]], axis=0)
    results = jax.lax.map(function, padded.reshape(blocks, size, *rows.shape[1:]))
    return results.reshape(blocks * size, *results.shape[2:])[:count]


def copied(tree: Tree) -> Tree:
    """With NumPy arrays of its own, for work in float64.

    While a float32 program that holds a NumPy array lives, JAX takes that same object for float32 in any precision.
    """
    return jax.tree.map(lambda leaf: leaf.copy() if isinstance(leaf, np.ndarray) else leaf, tree)


def stack(values: Sequence[Scalar]) -> Array:
    """Broadcast `values` and join them along a new last axis."""
    arrays = floats(*values)
    xp = namespace(*arrays)
    return xp.stack(xp.broadcast_arrays(*arrays), axis=-1)


@overload
def along_last(value: Array) -> Array: ...
@overload
def along_last(value: Scalar) -> Scalar: ...
def along_last(value: Scalar) -> Scalar:
    """A batch of parameters, made to broadcast against arrays with one more axis."""
    return value if is_number(value) else as_array(value)[..., None]


@overload
def polynomial(coefficients: Sequence[Scalar], x: Array) -> Array: ...
@overload
def polynomial(coefficients: Sequence[Scalar], x: Scalar) -> Scalar: ...
def polynomial(coefficients: Sequence[Scalar], x: Scalar) -> Scalar:
    """The polynomial with two or more `coefficients`, lowest order first."""
    return functools.reduce(lambda total, coefficient: total * x + coefficient, reversed(coefficients))


def interpolate(
    x: Float[Array, " points"], known_x: Float[Array, " known"], known_y: Float[Array, "*batch known"]
) -> Float[Array, "*batch points"]:
    """Linear interpolation along the last axis; zero outside `known_x`."""
    xp = namespace(x, known_x, known_y)
    right = xp.clip(xp.searchsorted(known_x, x), 1, known_x.shape[0] - 1)
    x0, x1 = xp.take(known_x, right - 1), xp.take(known_x, right)
    y0, y1 = xp.take(known_y, right - 1, axis=-1), xp.take(known_y, right, axis=-1)
    inside = (x >= known_x[0]) & (x <= known_x[-1])
    return xp.astype(inside, y0.dtype) * (y0 + (y1 - y0) * (x - x0) / (x1 - x0))


@functools.cache
def gauss_legendre(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2
