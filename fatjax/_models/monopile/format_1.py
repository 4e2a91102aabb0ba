"""The monopile with one load, as checkpoints of format 1 know it.

A checkpoint's key is a digest of its job's tree, with the names of its classes and the values of their static fields.
A tree without `points` gives such a job the key that it has always had. It is never run.
"""

import dataclasses
import functools
from typing import Any

import equinox as eqx
import jax

from fatjax._models.monopile.model import Monopile


@functools.cache
def _without_points(kind: type[Monopile]) -> type:
    """It takes the name and the module of a user's subclass too, whose source is part of the key."""
    kept = [field for field in dataclasses.fields(kind) if field.name != "points"]
    fields = {field.name: eqx.field(static=field.metadata.get("static", False)) for field in kept}
    namespace = {"__module__": kind.__module__, "__annotations__": dict.fromkeys(fields, Any)}
    return type(kind.__name__, (eqx.Module,), namespace | fields)


def _known_as(node: Any) -> Any:
    if not isinstance(node, Monopile) or node.points is not None:
        return node
    kind = _without_points(type(node))
    return kind(**{field.name: getattr(node, field.name) for field in dataclasses.fields(kind)})


def known_as(job: Any) -> Any:
    return jax.tree.map(_known_as, job, is_leaf=lambda node: isinstance(node, Monopile))
