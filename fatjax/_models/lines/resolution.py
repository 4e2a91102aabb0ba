"""The mesh and the time step that follow from a line and from the period of its motion."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._data.decks import Deck
from fatjax._errors import InputError
from fatjax._models.lines import statics
from fatjax._models.lines.lumping import Fittings, Segments, after, before, nodes_of
from fatjax._models.lines.mesh import Arcs, Mesh, even_arcs, mesh_of
from fatjax._models.lines.statics import Rest

MOST_NODES = 20_000

_TRIAL_SEGMENTS = 48
_SEGMENTS_A_WAVE = 30  # of the waves across a line
_FEWEST_HANGING, _FEWEST_IN_A_LINE = 24, 2
_TURN_AT_SEABED, _TURN = 0.03, 0.12  # rad from one segment to the next. Each node that lands sends a ripple of tension.
_GROUNDED = 4.0  # times longer than those that hang
_GROWTH = 0.12  # m of segment for each m along the line
_FINEST = 1 / 80  # of a line's hanging length, but at a clamp
_STEPS_A_PERIOD = 80
_TENSION_MARGIN = 2.0

ByNode = Float[np.ndarray, " node"]


def _wavelength(mass: ByNode, tension: ByNode, bending: ByNode, period: float) -> ByNode:
    """Where EI k^4 + T k^2 = m omega^2."""
    inertia = mass * (2 * np.pi / period) ** 2
    return 2 * np.pi * np.sqrt((tension + np.sqrt(tension**2 + 4 * bending * inertia)) / (2 * inertia))


def _wanted_lengths(mesh: Mesh, rest: Rest, period: float) -> ByNode:
    """Of a segment at the place of each of this mesh's, in this one shape."""
    deck, segments, real = mesh.deck, Segments.of(mesh), mesh.is_real
    displaced = deck.density * np.pi / 4 * segments.diameter**2
    weight = abs(segments.mass - displaced) * deck.gravity + 1e-9
    tension, bending = abs(rest.tension) + 1e-9, np.asarray(segments.bending_stiffness)
    on_seabed = rest.position[2] < -deck.depth
    is_grounded = on_seabed & (after(on_seabed) | ~real)
    group = mesh.group
    hanging = np.maximum(np.bincount(group, mesh.length * ~is_grounded), 0.1 * np.bincount(group, mesh.length))[group]

    wavelength = _wavelength(np.asarray(segments.mass + displaced * segments.added_mass), tension, bending, period)
    lengths = np.minimum(wavelength / _SEGMENTS_A_WAVE, hanging / _FEWEST_HANGING)
    rise = (after(rest.position) - rest.position)[2] / np.where(real, mesh.length, 1)
    radius = np.maximum(tension / (weight * np.sqrt(1 - np.minimum(rise**2, 1)) + 1e-9), 2 * np.cbrt(bending / weight))
    is_touching = (on_seabed | after(on_seabed)) & ~is_grounded
    lengths = np.minimum(lengths, radius * np.where(is_touching & (bending == 0), _TURN_AT_SEABED, _TURN))
    lengths = np.maximum(
        lengths,
        np.where(bending > 0, np.minimum(_FINEST * hanging, 0.2 * np.cbrt(bending / weight)), _FINEST * hanging),
    )
    lengths = np.where(is_grounded, _GROUNDED * hanging / _FEWEST_HANGING, lengths)

    is_clamp = np.any(Fittings.of(mesh).clamp != 0, axis=0)
    at_clamp = (is_clamp | after(is_clamp)) & (bending > 0)
    return np.where(at_clamp, np.minimum(lengths, np.sqrt(bending / tension) / 4), lengths)


def _graded(mesh: Mesh, lengths: ByNode) -> Arcs:
    """Nodes that are as close as wanted, and whose spacing changes slowly along each strand."""
    start = np.cumsum(mesh.length) - mesh.length
    arcs = []
    for line, (nodes, trial) in enumerate(zip(mesh.nodes, mesh.arcs, strict=True)):
        own = mesh.is_real & (mesh.strand == mesh.strand[nodes[0]])
        fine = trial[-1] * (1 - np.cos(np.linspace(0, np.pi, 801))) / 2
        along = np.interp(fine, trial, start[nodes])[:, None]
        apart = np.maximum(abs(along - start[own] - mesh.length[own] / 2) - mesh.length[own] / 2, 0)
        density = 1 / np.min(lengths[own] + _GROWTH * apart, axis=1)
        count = np.append(0, np.cumsum(np.diff(fine) * (density[1:] + density[:-1]) / 2))
        if count[-1] > MOST_NODES:
            raise InputError(f"Line {mesh.deck.lines[line].name} needs over {MOST_NODES:,} nodes. Pass mesh=deck.")
        arcs.append(np.interp(np.linspace(0, count[-1], max(_FEWEST_IN_A_LINE, round(count[-1])) + 1), count, fine))
    return arcs


def chosen_arcs(deck: Deck, poses: Sequence[Float[np.ndarray, "6"]], period: float) -> Arcs:
    """For a floater that takes these poses, and moves at about this period."""
    trial = mesh_of(deck, even_arcs(deck, [_TRIAL_SEGMENTS] * len(deck.lines)))
    shapes = [statics.at_rest(trial, Segments.of(trial), pose) for pose in poses]
    lengths = np.array([_wanted_lengths(trial, rest, period) for rest in shapes])
    # The line touches down at every place between those of the poses.
    grounded = np.array([rest.position[2] < -deck.depth for rest in shapes])
    sweeps = grounded.any(axis=0) & ~grounded.all(axis=0)
    finest = lengths.min(axis=0)
    for strand in np.unique(trial.strand[sweeps]):
        own = np.flatnonzero(sweeps & (trial.strand == strand))
        touching = ~grounded & (before(grounded) | after(grounded)) & (trial.strand == strand)
        finest[own] = np.minimum(
            finest[own],
            np.median(np.minimum(lengths, before(lengths) + 1e9 * ~before(trial.is_real))[touching])
            if touching.any()
            else np.inf,
        )
    return _graded(trial, finest)


def longest_step(mesh: Mesh, rest: Rest, period: float) -> float:
    """That follows the motion, and the quickest wave across the line."""
    nodes = nodes_of(Segments.of(mesh), Fittings.of(mesh), mesh.deck.density)
    length, hinge = np.where(mesh.is_real, mesh.length, np.inf), np.asarray(nodes.hinge_stiffness)
    stiffness = _TENSION_MARGIN * abs(rest.tension) / length + 3.5 * (hinge + after(hinge)) / length**2
    mass = nodes.mass + nodes.added_across * (rest.position[2] < 0)
    rates = ((stiffness + before(stiffness)) / (2 * mass))[~mesh.with_role("fixed", "coupled")]
    return min(period / _STEPS_A_PERIOD, float(np.max(rates, initial=1e-12)) ** -0.5)
