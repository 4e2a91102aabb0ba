"""Whether an RAO's headings are fatjax's: in degrees, where the waves travel towards, anticlockwise from x."""

import re

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names

_OF_HEADINGS = re.compile(r"wave|heading|\bdir|angle|convention|\bdeg|°")
_OTHER_CONVENTION = re.compile(
    r"(?<!data )(?<!results )(?<!raos )\b(com(e|es|ing)|arriv(e|es|ing)|approach(es|ing)?) from"
    r"|(?<!anti )(?<!counter )\bclockwise|\bcompass|\bnautical(?! mile)|\bmeteorological"
    r"|\b(from|relative to) (true |grid )?north|\bfrom dir(ection)?|\bwave from\b"
    r"|\b(dir|directions?|headings?) from(?= (deg|rad|which)|$)"
)


def doubt_of_convention(header: str) -> list[Finding]:
    for line in header.splitlines():
        words = names.folded(re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", line)))
        match = _OTHER_CONVENTION.search(words)
        if match and (_OF_HEADINGS.search(words) or "clockwise" in match[0]):
            what = (
                f"It says {match[0]!r}, but its headings were taken for where the waves travel towards, "
                "anticlockwise from x."
            )
            cure = "Convert them, or pass directions=structure if the site's are the same. Then remove those words."
            return [Finding(Code.DIRECTION_CONVENTION, "serious", what, cure)]
    return []


def require_degrees(headings: Float[np.ndarray, " heading"]) -> None:
    if np.ptp(headings) > 1.5 and abs(headings).max() < 6.3 and (headings % 1).any():
        raise InputError(
            f"Its headings run from {headings.min():.3g} to {headings.max():.3g}, so they may be in radians. "
            "If so, give them the unit rad, as in Heading [rad]."
        )
