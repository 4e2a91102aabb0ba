"""What holds a point or a rod: the ground, the floater, a body, or nothing."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from fatjax._data.decks import Vector
from fatjax._findings import Code, Finding
from fatjax._io.decks.sections import Row, by_id, identifier

Role = Literal["fixed", "coupled", "free"]

_ROLES: dict[Role, str] = {
    "fixed": "fix.*|anc.*|",
    "coupled": "ves.*|cou.*|fai.*|cpld",
    "free": "free|connect|connection|con|point|p|rod|r",
}
_SHARED = "A mooring shared by several platforms is not modelled. Keep one platform, and fix its lines' far ends."


@dataclasses.dataclass(frozen=True)
class Holder:
    """`origin` and `angles` are a body's pose, in m and degrees. A pinned holder lets what it holds turn."""

    role: Role
    is_pinned: bool = False
    is_body: bool = False
    origin: Vector = (0.0, 0.0, 0.0)
    angles: Vector = (0.0, 0.0, 0.0)

    @property
    def is_displaced(self) -> bool:
        return any(self.origin) or any(self.angles)

    def in_world(self, position: Sequence[float]) -> Vector:
        """Turned as MoorDyn-C turns a body: by roll, after pitch, after yaw."""
        turned = list(position)
        for axis in (2, 1, 0):
            angle = np.radians(self.angles[axis])
            first, second = (axis + 1) % 3, (axis + 2) % 3
            along, across = turned[first], turned[second]
            turned[first] = along * np.cos(angle) - across * np.sin(angle)
            turned[second] = along * np.sin(angle) + across * np.cos(angle)
        x, y, z = np.add(self.origin, turned).tolist()
        return x, y, z


def holder(row: Row, column: int, bodies: Mapping[str, Holder]) -> Holder:
    """From an attachment such as Fixed, Vessel, Turbine1, Body2 or Body2Pinned."""
    cell = row.cells[column]
    word = re.sub("pin(ned)?$", "", cell.lower())
    is_pinned = word != cell.lower()
    if body := re.fullmatch(r"b(?:ody)?(\d+)", word):
        if identifier(body[1]) not in bodies:
            raise row.error(f"{cell} is a body that the file does not define. Add it to BODIES, or write Coupled.")
        return dataclasses.replace(bodies[identifier(body[1])], is_pinned=is_pinned)
    if turbine := re.fullmatch(r"t(?:urbine)?(\d+)", word):
        if identifier(turbine[1]) != "1":
            raise row.error(f"{cell} is not the first platform. {_SHARED}")
        return Holder("coupled", is_pinned)
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, word):
            return Holder(role, is_pinned)
    raise row.error(f"The attachment {cell[:40]!r} is not known. Write Fixed, Coupled, Free, or a body such as Body1.")


def _pose_findings(row: Row, name: str, body: Holder) -> list[Finding]:
    findings = []
    if body.role == "coupled" and body.is_displaced:
        pose = ", ".join(f"{value:g}" for value in (*body.origin, *body.angles))
        what = (
            f"Body {name} is coupled, at X0 to y0 = {pose}. Its points rest at that pose, and motions are added to it, "
            "turning it about the deck's origin and not its own. "
            "MoorDyn-C ignores this pose, and puts the body where its driver says."
        )
        cure = "If the motions already include this offset, set the pose to zero."
        findings.append(row.finding(Code.DECK_ASSUMED, "caution", what, cure))
    if np.count_nonzero(body.angles) > 1:
        what = f"Body {name} is turned about several axes: by roll, after pitch, after yaw, as MoorDyn-C does it."
        cure = "If another order was meant, give its points in the world's axes."
        findings.append(row.finding(Code.DECK_ASSUMED, "caution", what, cure))
    return findings


def read_bodies(rows: Sequence[Row], findings: list[Finding]) -> dict[str, Holder]:
    """The fixed bodies and the one coupled body, by their IDs. It adds to `findings`."""
    bodies: dict[str, Holder] = {}
    for name, row in by_id(rows, "Body").items():
        row.require_columns("ID Attachment X0 Y0 Z0 r0 p0 y0 Mass CG I Volume CdA Ca")
        held_by = holder(row, 1, {})
        if held_by.role == "free" or held_by.is_pinned:
            raise row.error(
                f"Body {name} is {'pinned' if held_by.is_pinned else 'free'}, and such bodies are not modelled. "
                "Make it Coupled or Fixed, or make it a free point with its mass and volume."
            )
        if held_by.role == "coupled" and any(other.role == "coupled" for other in bodies.values()):
            raise row.error(f"Body {name} is a second coupled body. {_SHARED}")
        x, y, z, roll, pitch, yaw = row.numbers(2, "X0 Y0 Z0 r0 p0 y0")
        bodies[name] = Holder(held_by.role, is_body=True, origin=(x, y, z), angles=(roll, pitch, yaw))
        findings += _pose_findings(row, name, bodies[name])
    return bodies
