"""The keys for reading a site, and a sea state's wind and parts, keep working."""

import fatjax as fj
from fatjax._cli import config

KEYS = {"station", "latitude", "longitude", "partitions", "directions", "wind_directions", "bearing", "wind_direction"}
COLUMNS = {f"{part}_{role}" for part in ("sea", "swell") for role in ("hs", "period", "direction")}


def test_the_keys_are_kept():
    for command in ("site", "site_files", "reliability", "reliability_files"):
        keys = config.compose(command, [], None)
        assert keys.keys() >= KEYS and keys["columns"].keys() >= COLUMNS | {"station", "wind_direction"}
    assert "wind_direction" in config.compose("floating", [], None)


def test_the_arguments_are_kept(tmp_path):
    (tmp_path / "site.csv").write_text("station,hs,tp,dir,wd,probability\nA,1,7,0,0,1\nB,2,8,270,180,1\n")
    options = {"station": "B", "directions": "from", "wind_directions": "towards", "bearing": 90, "partitions": False}
    sea = fj.read_site([tmp_path / "site.csv"], **options).sea_states
    assert (sea.hs[0], sea.direction[0], sea.wind_direction[0], sea.parts) == (2, 0, 270, None)
    assert fj.SeaState(2.0, 8.0, wind_direction=30.0).wind_direction == 30
