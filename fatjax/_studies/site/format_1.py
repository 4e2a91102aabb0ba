"""A site's jobs for one load, as checkpoints of format 1 know them.

A checkpoint's key is a digest of its job's tree, with the names of its classes and fields. These trees give a job of
one hot spot the key that it has always had. They are never run.
"""

import equinox as eqx

from fatjax._methods.base import Method
from fatjax._models.base import LoadModel
from fatjax._models.rao_set import RAOSet
from fatjax._resistance.component import Component
from fatjax._spectra.estimators import Prefix
from fatjax._studies.damage_job import Analysis


def one_load(model: LoadModel) -> LoadModel:
    return model.raos[0] if isinstance(model, RAOSet) else model


class CountingJob(eqx.Module):
    model: LoadModel
    component: Component
    analysis: Analysis = eqx.field(static=True)
    prefix: Prefix
    methods: tuple[Method, ...]
    ranges: bool = eqx.field(static=True)


class SpectralJob(eqx.Module):
    model: LoadModel
    component: Component
    methods: tuple[Method, ...]
    quadrature: tuple[int, int] = eqx.field(static=True)
    split: float | None = eqx.field(static=True)
