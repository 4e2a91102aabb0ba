"""What a release made public keeps working, and what it stored keeps opening.

`python tests/release/test_promises.py` adds new names and arguments to public.json. Never remove one.
"""

import inspect
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import fatjax as fj
from fatjax._cli import config
from fatjax._cli.usage import COMMANDS
from fatjax._engine.checkpoint import Checkpoints, Progress

HERE = Path(__file__).parent
SAMPLES = HERE / "format_1"


def arguments(thing):
    """Each as `name`, with `*` before it if it is keyword-only and `=` after it if it has a default."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    optional = [each.default is not each.empty or each.kind == each.VAR_KEYWORD for each in parameters]
    spelled = zip(parameters, optional, strict=True)
    return ["*" * (p.kind > p.VAR_POSITIONAL) + p.name + "=" * default for p, default in spelled if p.name[0] != "_"]


def surface():
    found = {}
    spaces = [fj, *(getattr(fj, name) for name in fj.__all__ if inspect.ismodule(getattr(fj, name)))]
    for space, name in ((each, name) for each in spaces for name in each.__all__):
        thing = getattr(space, name)
        found[f"{space.__name__}.{name}"] = arguments(thing)
        for member in (each for each in vars(thing) if each[0] != "_") if inspect.isclass(thing) else ():
            found[f"{space.__name__}.{name}.{member}"] = arguments(getattr(thing, member))
    for path in config.FOLDER.glob("*.yaml"):
        found[f"keys of {path.stem}"] = [f"*{key}=" for key, _ in config._leaves(config.compose(path.stem, [], None))]
    return found | {"commands": [f"*{name}=" for name in COMMANDS]}


def test_every_public_name_and_key_is_pinned_and_kept():
    pinned, now = json.loads((HERE / "public.json").read_text()), surface()
    assert now.keys() == pinned.keys()
    for name, text in pinned.items():
        promised = text.split()
        by_position = [each for each in promised if each[0] != "*"]
        assert now[name][: len(by_position)] == by_position and set(promised) <= set(now[name]), name
        assert all(each.endswith("=") for each in set(now[name]) - set(promised)), name


def test_the_stored_fit_gives_its_damage():
    psd, curve = fj.jonswap(np.linspace(0, 0.5, 200), [9.0, 6.0], [70.0, 9.0]), fj.SNCurve(3.0, 1.2e11)
    psd, stored = fj.PSD(psd.frequency, psd.density.sum(axis=0)), json.loads((SAMPLES / "fit.json").read_text())
    expected = stored["factor"] * fj.damage_rate(psd, curve, fj.methods.TovoBenasciutti(**stored["coefficients"]))
    assert fj.damage_rate(psd, curve, SAMPLES / "fit.json") / expected == pytest.approx(1)


def test_new_results_hold_all_that_the_stored_ones_do(cli):
    summary = cli(
        "benchmark", "hs=2", "tp=9", "realisations=2", "model.duration=600", "methods=TB", "scores=false"
    ).summary
    stored = json.loads((SAMPLES / "summary.json").read_text())
    assert stored.keys() <= summary.keys() and stored["methods"]["TB"] == pytest.approx(
        summary["methods"]["TB"], rel=1e-4
    )
    old, new = xr.load_dataset(SAMPLES / "results.nc"), xr.load_dataset("out/results.nc")
    xr.testing.assert_allclose(old, new[list(old)], rtol=1e-5, atol=0)


def test_the_stored_checkpoint_opens(tmp_path):
    checkpoints = Checkpoints(shutil.copytree(SAMPLES / "checkpoint", tmp_path / "run"), '{"seed": 0}')
    checkpoints.verify()
    progress = Progress(checkpoints, "sample")
    assert (progress.done, progress.parts[0][0].tolist()) == (2, [1.0, 2.0])
    with pytest.raises(fj.InputError, match="another seed"):
        checkpoints._replace(configuration='{"seed": 1}').verify()


if __name__ == "__main__":
    lines = {name: " ".join(names) for name, names in sorted(surface().items())}
    (HERE / "public.json").write_text(json.dumps(lines, indent=0) + "\n")
