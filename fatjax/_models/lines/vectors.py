"""Vectors and symmetric matrices at every node, as one array for each component. XLA fuses these far better than it
does arrays with an axis of three."""

from typing import NamedTuple

import jax.numpy as jnp

from fatjax._arrays import Array, Scalar
from fatjax._models.lines import lumping


class Vector(NamedTuple):
    x: Array
    y: Array
    z: Array

    def __add__(self, other: "Vector") -> "Vector":  # pyright: ignore[reportIncompatibleMethodOverride]
        return Vector(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(self.x - other.x, self.y - other.y, self.z - other.z)

    def __mul__(self, factor: Scalar) -> "Vector":  # pyright: ignore[reportIncompatibleMethodOverride]
        return Vector(self.x * factor, self.y * factor, self.z * factor)

    def dot(self, other: "Vector") -> Array:
        return self.x * other.x + self.y * other.y + self.z * other.z

    def cross(self, other: "Vector") -> "Vector":
        return Vector(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )

    def size(self, least: float = 1e-9) -> Array:
        """Never quite zero, so that it has a derivative."""
        return jnp.sqrt(self.dot(self) + least**2)

    def before(self) -> "Vector":
        return Vector(*map(lumping.before, self))

    def after(self) -> "Vector":
        return Vector(*map(lumping.after, self))


class Symmetric(NamedTuple):
    xx: Array
    yy: Array
    zz: Array
    xy: Array
    xz: Array
    yz: Array

    @classmethod
    def along(cls, unit: Vector, along: Array, across: Array) -> "Symmetric":
        """With one value along the unit vector, and another across it."""
        x, y, z = unit * (along - across)
        return cls(across + x * unit.x, across + y * unit.y, across + z * unit.z, x * unit.y, x * unit.z, y * unit.z)

    def times(self, vector: Vector) -> Vector:
        x, y, z = vector
        return Vector(
            self.xx * x + self.xy * y + self.xz * z,
            self.xy * x + self.yy * y + self.yz * z,
            self.xz * x + self.yz * y + self.zz * z,
        )

    def inverse(self, factor: Array) -> "Symmetric":
        """Times the factor."""
        xx, yy, zz, xy, xz, yz = self
        minors = (
            yy * zz - yz**2,
            xx * zz - xz**2,
            xx * yy - xy**2,
            xz * yz - xy * zz,
            xy * yz - xz * yy,
            xy * xz - xx * yz,
        )
        scale = factor / (xx * minors[0] + xy * minors[3] + xz * minors[4])
        return Symmetric(*(minor * scale for minor in minors))

    @property
    def vertical(self) -> Vector:
        """Its product with a unit vector upwards."""
        return Vector(self.xz, self.yz, self.zz)
