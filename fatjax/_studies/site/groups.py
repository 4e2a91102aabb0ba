"""Hot spots in groups of one component and one unit, so that each group is one batched piece of a program."""

from collections.abc import Sequence
from typing import TypeVar

import equinox as eqx
import jax
import numpy as np

from fatjax._arrays import is_traced, namespace
from fatjax._resistance.component import Component
from fatjax._studies.hot_spots import Detail

Tree = TypeVar("Tree")


class Group(eqx.Module):
    component: Component
    unit: str = eqx.field(static=True)
    rows: tuple[int, ...] = eqx.field(static=True)
    """Its hot spots' positions among all."""

    def own(self, tree: Tree) -> Tree:
        """Its rows of arrays that have all hot spots along their first axis."""
        return jax.tree.map(lambda leaf: leaf[np.array(self.rows)] if len(leaf) > len(self.rows) else leaf, tree)


def _same(first: Component, second: Component) -> bool:
    """Traced numbers cannot be compared, so components with any are the same only if they are one object."""
    if first is second:
        return True
    return not any(map(is_traced, jax.tree.leaves((first, second)))) and bool(eqx.tree_equal(first, second))


def groups_of(details: Sequence[Detail]) -> tuple[Group, ...]:
    members: list[list[int]] = []
    for row, detail in enumerate(details):
        for rows in members:
            first = details[rows[0]]
            if first.unit == detail.unit and _same(first.component, detail.component):
                rows.append(row)
                break
        else:
            members.append([row])
    return tuple(Group(details[rows[0]].component, details[rows[0]].unit, tuple(rows)) for rows in members)


def hot_spot_count(groups: Sequence[Group]) -> int:
    return sum(len(group.rows) for group in groups)


def joined(groups: Sequence[Group], parts: Sequence[Tree], axis: int) -> Tree:
    """The groups' results as one, with all hot spots in their own order along `axis`."""
    if len(groups) == 1:
        return parts[0]
    order = np.argsort([row for group in groups for row in group.rows])
    xp = namespace(*jax.tree.leaves(parts))
    return jax.tree.map(lambda *leaves: xp.take(xp.concat(leaves, axis=axis), order, axis=axis), *parts)
