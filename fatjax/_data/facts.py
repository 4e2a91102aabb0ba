"""What was assessed, item by item, so that a checker can redo the sum."""

import dataclasses


@dataclasses.dataclass(frozen=True)
class Fact:
    """One input as fatjax took it. `default` marks one that the user did not give."""

    item: str
    value: str
    default: bool = False
