"""The floating turbine's keys and keyword arguments keep working."""

import fatjax as fj
from fatjax._cli import config

ARGUMENTS = {"lines": "dynamic", "turbulence": "B", "places": 2, "waves_on_lines": True, "refinements": 1}
FILES = {"design", "controller", "rotor_table", "hydrostatics", "rotation_centre"}


def test_the_keys_are_kept():
    for command in ("floating", "site", "reliability"):
        assert config.compose(command, ["model=floating"], None)["model"].keys() >= FILES | ARGUMENTS.keys()


def test_the_arguments_are_kept():
    names = [hot_spot.name for hot_spot in fj.models.FloatingTurbine(**ARGUMENTS).hot_spots]
    assert names[2:4] == ["line 3", "line 1, 100% down"]
