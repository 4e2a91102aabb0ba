"""The report of `mesh`."""

import io
from collections.abc import Sequence

import numpy as np

from fatjax._data.meshes import StressField
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table, shown
from fatjax._report.hot_spots import verdict
from fatjax._report.mesh_figures import mesh_figures
from fatjax._report.mesh_file import life_vtu
from fatjax._studies.mesh.outcome import MeshAssessment, PlaceLife
from fatjax._studies.result import Result, life_years

_NAME = Column("name", "Hot spot")


def _row(rank: int, life: PlaceLife) -> dict[str, object]:
    row: dict[str, object] = {"rank": rank, **vars(life), **dict(zip("xyz", life.coordinates or (), strict=False))}
    row |= {f"normal_{axis}": value for axis, value in zip("xyz", life.critical_plane_normal, strict=True)}
    row |= {f"{name}_life_years": life_years(damage) for name, damage in life.annual_damage_by_criterion.items()}
    return row | {"check_life_years": life_years(life.critical_plane_annual_damage)}


def _hot_spot_tables(outcome: MeshAssessment) -> tuple[Table, Table]:
    """Their lives, and what other criteria make of them."""
    rows = [_row(rank, life) for rank, life in enumerate(outcome.hot_spots, 1)]
    lives = [Column("rank", "", "d"), _NAME, *(Column(axis, axis, ".5g") for axis in "xyz")]
    lives += [Column("annual_damage", "Annual damage", ".3e"), Column("life_years", "Life [years]", ",.4g")]
    if outcome.design is not None:
        lives.append(Column("utilisation", "Utilisation", ".3g"))
    criteria = [_NAME, Column("check_life_years", f"Critical plane, {outcome.critical_plane.method}", ",.4g")]
    for name in outcome.hot_spots[0].annual_damage_by_criterion:
        if (name, outcome.method) != ("critical_plane", outcome.critical_plane.method):
            criteria.append(Column(f"{name}_life_years", f"{name}, {outcome.method}", ",.4g"))
    criteria += [Column("stress_std_mpa", "Std [MPa]", ".4g"), Column("non_proportionality", "Not proportional", ".1%")]
    criteria += [Column(f"normal_{axis}", f"Normal, {axis}", "z.2f") for axis in "xyz"]
    return Table("hot_spots", lives, rows, most_printed=3), Table("criteria", criteria, rows)


def _load_tables(outcome: MeshAssessment) -> list[Table]:
    loads = [
        Column("channel", "Channel"),
        Column("unit", "Unit"),
        Column("field", "Stress field"),
        Column("per", "Per"),
    ]
    loads.append(Column("stress_std_mpa", f"Its std at {outcome.governing} [MPa]", ".4g"))
    records = [
        Column("file", "File"),
        Column("start_s", "From [s]", "g"),
        Column("duration_s", "Duration [s]", "g"),
        Column("dt_s", "Its step [s]", ".4g"),
        Column("share_of_time", "Share of the time", ".2%"),
        Column("share_of_damage", "Share of the governing damage", ".2%"),
    ]
    return [
        Table("loads", loads, [vars(load) for load in outcome.loads]),
        Table("records", records, [vars(record) for record in outcome.records]),
    ]


def _places_csv(result: Result[MeshAssessment]) -> str:
    """Every place that was assessed."""
    stream, chosen = io.StringIO(), np.flatnonzero(np.isfinite(result["annual_damage"]))
    rows = np.column_stack([chosen, *(result[name][chosen] for name in ("coordinates", "annual_damage", "stress_std"))])
    heading = "index,x,y,z,annual_damage,stress_std_mpa"
    np.savetxt(stream, rows, fmt=["%d"] + ["%.9g"] * 5, delimiter=",", header=heading, comments="")
    return stream.getvalue()


def _in_years(life: float | None) -> str:
    return "without bound" if life is None else f"{shown(life, ',.4g')} years"


def _headlines(outcome: MeshAssessment) -> dict[str, str]:
    where, check = ", ".join(f"{value:.5g}" for value in outcome.hot_spots[0].coordinates or ()), outcome.critical_plane
    headlines = {
        "Governing": f"{outcome.governing}, at ({where})",
        "Life": f"{_in_years(outcome.life_years)}, by {outcome.criterion} and {outcome.method}",
    }
    if (outcome.criterion, outcome.method) != ("critical_plane", check.method):
        label = "By critical-plane rainflow" if check.method == "RFC" else f"On the critical plane, by {check.method}"
        headlines[label] = f"{_in_years(check.life_years)}, at {check.name}"
    if outcome.design is not None:
        headlines["Design"] = verdict(outcome.design)
    return headlines


def mesh_document(result: Result[MeshAssessment], field: StressField, name: str, assessed: Sequence[Topic]) -> Document:
    outcome = result.outcome
    lives, criteria = _hot_spot_tables(outcome)
    where = (
        "The worst places that lie apart, numbered from 0 as ParaView does. A dotted ring is behind the surface, and "
        f"grey is not assessed. life.vtu and places.csv have all the {outcome.on}."
    )
    compared = (
        "Lives in years. The critical plane is the one of most damage by its normal stress, over all the files. It was "
        f"searched for at {outcome.critical_plane.places} places. The std is that of the whole tensor, and the share "
        "of its variance that is off its main direction is not proportional."
    )
    files = "1 file" if len(outcome.records) == 1 else f"{len(outcome.records)} files"
    return Document(
        title="Fatigue over a mesh",
        lead=f"{outcome.assessed_places:,} {outcome.on} of {name}, under {files} of loads.",
        result=result,
        headlines=_headlines(outcome),
        assessed=assessed,
        sections=[
            Section("Hot spots", where, mesh_figures(field, result), [lives]),
            Section("Criteria", compared, tables=[criteria]),
            Section("Loads", tables=_load_tables(outcome)),
        ],
        printed=[lives],
        attachments={"life.vtu": life_vtu(field, result), "places.csv": _places_csv(result)},
    )
