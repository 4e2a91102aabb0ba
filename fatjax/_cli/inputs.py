"""What `site` and `reliability` are given, whatever the kind of response."""

from collections.abc import Sequence
from typing import NamedTuple

from fatjax._cli.call import options_from
from fatjax._cli.settings import ResponseSettings
from fatjax._data.sites import Site
from fatjax._findings import Finding
from fatjax._io.records import Reading
from fatjax._models.base import LoadModel
from fatjax._report.assessed import Topic
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.site.runs import Simulations


class Inputs(NamedTuple):
    """A response at a site."""

    response: LoadModel | Simulations
    site: Site
    components: ByName[Specification]
    findings: list[Finding]
    load: Topic
    """For simulations, only their table: what the runs hold is known after the study."""
    sections: Sequence[Topic] = ()


def load_reading(settings: ResponseSettings) -> Reading:
    """`sheet` is for the site's file."""
    return options_from(settings, Reading, sheet=None)
