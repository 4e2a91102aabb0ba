"""Everything that a site's study is given."""

import dataclasses

from fatjax._checks import require_count, require_positive
from fatjax._data.sites import Site
from fatjax._engine.engine import Engine
from fatjax._engine.runner import MOST_RECORDS
from fatjax._errors import InputError
from fatjax._findings import Finding
from fatjax._methods.base import Method
from fatjax._studies.damage_job import Analysis
from fatjax._studies.hot_spots import ByName, Specification

MOST_HOT_SPOTS = 500
MOST_HOT_SPOT_STATES = 10_000_000


@dataclasses.dataclass(frozen=True, kw_only=True)
class SiteCase:
    """The arguments of `site_fatigue` but for the response, which describes them."""

    site: Site
    components: ByName[Specification]
    methods: tuple[Method, ...]
    control: Method
    tolerance: float
    most_records: int
    design_life_years: float
    reference_cycles: float
    sensitivities: bool
    ranges: bool
    analysis: Analysis
    engine: Engine
    findings: tuple[Finding, ...] = ()
    """What was found in putting the case together."""
    by_utilisation: bool = True
    """Whether the design fatigue factors count in telling which hot spot governs."""

    def __post_init__(self) -> None:
        require_positive("tolerance", self.tolerance)
        require_positive("design_life_years", self.design_life_years)
        require_positive("reference_cycles", self.reference_cycles)
        require_count("most_records", self.most_records, 16, MOST_RECORDS)

    def require_room_for(self, hot_spots: int) -> None:
        states = self.site.probability.size
        if hot_spots > MOST_HOT_SPOTS:
            raise InputError(f"A site may have {MOST_HOT_SPOTS} hot spots, got {hot_spots:,}. Choose with channel=.")
        if hot_spots * states > MOST_HOT_SPOT_STATES:
            raise InputError(
                f"{hot_spots} hot spots x {states:,} sea states is over the limit of {MOST_HOT_SPOT_STATES:,}. "
                "Choose fewer with channel=, or give the site as a scatter table."
            )
