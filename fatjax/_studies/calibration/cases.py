"""What a method is calibrated on: spectra with their rainflow damage, in groups that are held out whole."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Float, Int

from fatjax._checks import require_not_negative
from fatjax._data.file_order import order_findings
from fatjax._data.records import Load, Record
from fatjax._engine.engine import Engine
from fatjax._engine.runner import Grid
from fatjax._environment.sea import SeaState, listed
from fatjax._errors import InputError
from fatjax._findings import Finding, grouped, located
from fatjax._methods.spectrum import Split
from fatjax._models.base import LoadModel
from fatjax._resistance.component import Component
from fatjax._resistance.curve import SNCurve
from fatjax._spectra.bands import variance_below
from fatjax._spectra.psd import PSD, bin_edges, with_density, without_steps
from fatjax._studies.assess.load import assess_load
from fatjax._studies.assess.options import Options
from fatjax._studies.damage_job import Analysis, SpectraJob, require_finite
from fatjax._studies.hot_spots import one_load_findings

_MOST_VALUES = 50_000_000
_POINTS = 1500


@dataclasses.dataclass(frozen=True)
class Cases:
    """Stress spectra and their rainflow damage. `simulate` and `from_records` make them.

    Args:
        psd: with batch axes (case,) or (case, realisation). A case's damage is the mean over its realisations.
        damage_rate: by rainflow, per second, with the same axes.
        curve: the S-N curve.
        split: as in `damage_rate`.
        groups: cases with the same number are held out together. By default each is alone.
        weights: such as each case's probability at a site.
        source: a description, kept in the fit.
        warnings: what is known to be wrong with the data, each a `Finding` or plain text.
    """

    psd: PSD
    damage_rate: Float[np.ndarray, "case ..."]
    curve: SNCurve
    _: dataclasses.KW_ONLY
    split: Split = None
    groups: Int[np.ndarray, " case"] | None = None
    weights: Float[np.ndarray, " case"] | None = None
    source: str = ""
    warnings: Sequence[str] = ()

    def __post_init__(self) -> None:
        shape = np.shape(self.damage_rate)
        if len(shape) not in (1, 2) or shape != tuple(self.psd.density.shape[:-1]):
            raise InputError(f"Each PSD needs one damage rate: got {self.psd.density.shape[:-1]} and {shape}.")
        require_not_negative("damage_rate", self.damage_rate)
        for name in ("groups", "weights"):
            if getattr(self, name) is not None and np.shape(getattr(self, name)) != shape[:1]:
                raise InputError(f"There are {np.size(getattr(self, name))} {name} for {shape[0]} cases.")
        if self.weights is not None:
            require_not_negative("weights", self.weights)

    @classmethod
    def simulate(
        cls,
        model: LoadModel,
        sea_states: SeaState,
        component: Component,
        *,
        realisations: int = 20,
        weights: Float[np.ndarray, " case"] | None = None,
        analysis: Analysis = Analysis(),
        engine: Engine = Engine(),
    ) -> "Cases":
        """One case for each sea state."""
        job, sea = SpectraJob(model, component, analysis), listed(sea_states)
        grid = Grid(engine, job, sea, realisations)
        if (most := _MOST_VALUES // (sea.hs.size * job.analyser.frequency.size)) < realisations:
            raise InputError(f"Calibration keeps every spectrum in memory, so takes at most {most} realisations here.")
        counted, spectra = jax.tree.map(lambda leaf: leaf.astype(float), grid.run())
        require_finite(counted, sea, model)
        psd, split = job.analyser.as_psds(spectra)
        source = (
            f"{type(model).__name__} on {component.description}: {sea.hs.size} sea states (Hs {sea.hs.min():g} to "
            f"{sea.hs.max():g} m), {realisations} realisations of {model.duration:g} s, seed {engine.seed}"
        )
        warnings = one_load_findings(model, sea)
        return cls(psd, counted, component.curve, split=split, weights=weights, source=source, warnings=warnings)

    @classmethod
    def from_records(
        cls,
        records: Iterable[Load],
        component: Component,
        *,
        weights: Sequence[float] | None = None,
        groups: Sequence[Any] | None = None,
        **options: Any,
    ) -> "Cases":
        """One case for each record. The records of one file are held out together.

        Args:
            weights, groups: one for each file. Give the seeds of one sea state the same group.
            options: as in `assess`.
        """
        cases = _record_cases(records, component, Options.from_keywords(options))
        file_of_case = np.array([case.file for case in cases])
        files = file_of_case.max() + 1
        for name, given in (("weights", weights), ("groups", groups)):
            if given is not None and len(given) != files:
                raise InputError(f"There are {len(given)} {name} for {files} files.")
        paths = list({case.file: case.path for case in cases}.values())
        ordering = order_findings(paths, "weights", weights) + order_findings(paths, "groups", groups)
        return cls(
            _on_one_grid([case.psd for case in cases]),
            np.array([case.damage_rate for case in cases]),
            component.curve,
            split=np.array([case.split for case in cases]),
            groups=file_of_case if groups is None else np.asarray(groups)[file_of_case],
            weights=None if weights is None else np.asarray(weights, float)[file_of_case],
            source=f"{len(cases)} records of {files} files on {component.description}",
            warnings=ordering + grouped(finding for case in cases for finding in case.findings),
        )


class _RecordCase(NamedTuple):
    file: int
    path: str
    psd: PSD
    split: float
    damage_rate: float
    findings: list[Finding]


def _record_cases(records: Iterable[Load], component: Component, options: Options) -> list[_RecordCase]:
    """A record with no file's name is a file of its own."""
    cases, file_numbers = [], {}
    for record in records:
        if not isinstance(record, Record):
            raise InputError(f"{record.file}: A PSD has no rainflow damage to calibrate on.")
        number = file_numbers.setdefault(record.file or len(file_numbers), len(file_numbers))
        assessed = assess_load(record, component, (), options)
        rate = (assessed.outcome.damage["RFC"] or 0.0) / record.duration_s
        findings = [located(finding, record.file, record.channel) for finding in assessed.findings]
        cases.append(_RecordCase(number, record.file, assessed.psd, assessed.split, rate, findings))
    if not cases:
        raise InputError("There is no record.")
    return cases


def _on_one_grid(psds: Sequence[PSD]) -> PSD:
    """Records of different lengths and time steps as one batch, each keeping its variance in every band."""
    first = psds[0].frequency
    if all(psd.frequency.shape == first.shape and np.allclose(psd.frequency, first, rtol=1e-6) for psd in psds):
        return with_density(psds[0], np.array([psd.density for psd in psds]))
    lowest, highest = min(psd.frequency[1] for psd in psds), max(psd.frequency[-1] for psd in psds)
    frequency = np.append(0, np.geomspace(lowest / 2, highest, _POINTS))
    edges = bin_edges(frequency)
    variances = np.array([np.diff(variance_below(without_steps(psd), edges)).clip(0) for psd in psds])
    return PSD(frequency, variances / np.diff(edges), interpolation="bins")
