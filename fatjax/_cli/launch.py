"""Runs a command once, or over a sweep."""

import dataclasses
import datetime
import functools
import importlib.util
import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

import hydra
import jax
import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from fatjax._cli import config, overrides
from fatjax._cli.call import Call
from fatjax._cli.settings import SCHEMAS, DistributedSettings, Settings, SimulationSettings
from fatjax._engine.checkpoint import Checkpoints
from fatjax._errors import InputError
from fatjax._findings import any_serious
from fatjax._platform import cores, keep_freed_memory
from fatjax._report.document import Document, printable
from fatjax._report.files import save
from fatjax._report.terminal import as_text

BAD_INPUT, SERIOUS_FINDING = 2, 3
_SWEEP_NOTICES = {BAD_INPUT: "error.txt", SERIOUS_FINDING: "serious.txt"}
_STRICT = "A serious finding stands, and strict=true."


class Request(NamedTuple):
    command: str
    files: list[str]
    overrides: list[str]
    config_dir: str | None

    @property
    def config_name(self) -> str:
        """A command that can work on files in place of a load model has other keys then."""
        on_files = f"{self.command}_files"
        own_response = any(word.startswith(("rao=", "simulations=")) for word in self.overrides)
        wanted = own_response or (self.command == "calibrate" and self.files)
        return on_files if wanted and on_files in SCHEMAS else self.command


@functools.cache
def set_up_jax() -> None:
    """One device for each core, and a compilation cache, unless the user has chosen."""
    keep_freed_memory()
    jax.config.update("jax_enable_x64", True)
    if jax.config.values["jax_num_cpu_devices"] < 0 and "device_count" not in os.environ.get("XLA_FLAGS", ""):
        jax.config.update("jax_num_cpu_devices", cores())
    if jax.config.values["jax_compilation_cache_dir"] is None:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        jax.config.update("jax_compilation_cache_dir", str(home / "fatjax"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)


def _folder(command: str, out: str | None) -> Path:
    if out is None:
        stamp = f"{datetime.datetime.now():%Y-%m-%d_%H-%M-%S}"
        folder = Path("outputs", command, stamp)
        return folder.with_name(f"{stamp}_{os.getpid()}") if folder.exists() else folder
    folder = Path(out).expanduser()
    existing = next(place for place in (folder, *folder.absolute().parents) if os.path.exists(place))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"out={folder} cannot be written: {existing} is not a folder that you may write to.")
    return folder


def _as_yaml(values: dict[str, Any]) -> str:
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True, default_flow_style=False)


def _join_processes(settings: DistributedSettings) -> None:
    address = (settings.coordinator, settings.processes, settings.process)
    if (not settings.enabled and address == (None, None, None)) or jax.distributed.is_initialized():
        return
    try:
        # The coordinator listens on the address it was given, not on every interface.
        jax.distributed.initialize(*address, coordinator_bind_address=settings.coordinator)
    except (ValueError, TypeError, RuntimeError) as error:
        cure = "Give distributed.coordinator=HOST:PORT, distributed.processes and distributed.process."
        raise InputError(f"Cannot join the other processes: {str(error).splitlines()[0]} {cure}") from None


def _status(document: Document, strict: bool) -> int:
    """It also says why, where that is not zero."""
    for failure in document.failures:
        print(printable(f"fatjax: {failure}"), file=sys.stderr)
    if document.failures:
        return BAD_INPUT
    if strict and any_serious(document.result.findings):
        print(f"fatjax: {_STRICT}", file=sys.stderr)
        return SERIOUS_FINDING
    return 0


def _execute(request: Request, call: Call[Settings], folder: Path) -> int:
    set_up_jax()
    if isinstance(call.settings, SimulationSettings):
        _join_processes(call.settings.distributed)
    call.settings.out = str(folder)
    values = call.values | {"out": str(folder)} | ({"files": request.files} if request.files else {})
    call = dataclasses.replace(call, values=values, files=request.files)
    document: Document = importlib.import_module(f"fatjax._cli.{request.command}").run(call)
    if jax.process_index() > 0:
        return 0
    save(document, request.command, _as_yaml(values), folder)
    if isinstance(call.settings, SimulationSettings):
        Checkpoints(folder / "checkpoint").clear()
    print(as_text(document, folder / "report.html"))
    return _status(document, call.settings.strict)


def show(request: Request) -> int:
    print(_as_yaml(config.compose(request.config_name, request.overrides, request.config_dir)), end="")
    return 0


def once(request: Request) -> int:
    call = config.load(request.config_name, request.overrides, request.config_dir)
    return _execute(request, call, _folder(request.command, call.settings.out))


def _job(request: Request, settings: DictConfig) -> None:
    """One run of a sweep. It may be in another process, so it leaves its status in a file."""
    config.register(request.config_name)
    run = HydraConfig.get()
    folder = Path(run.runtime.output_dir)
    for name in _SWEEP_NOTICES.values():
        (folder / name).unlink(missing_ok=True)
    try:
        call = config.as_call(settings, run.overrides.task, run.runtime.choices, request.config_dir)
        status = _execute(request, call, folder)
        notice = _STRICT if status == SERIOUS_FINDING else "Some files could not be read: see summary.json."
    except InputError as error:
        status, notice = BAD_INPUT, str(error)
    if status:
        (folder / _SWEEP_NOTICES[status]).write_text(f"{notice}\n", encoding="utf-8")


def _notices(folder: Path) -> list[tuple[int, Path]]:
    return [(status, path) for status, name in _SWEEP_NOTICES.items() for path in sorted(folder.glob(f"[0-9]*/{name}"))]


def sweep(request: Request) -> int:
    """Hand the sweep to Hydra's launcher. Run n goes to `out`/n, and one bad run stops no other."""
    unswept = config.load(request.config_name, request.overrides, request.config_dir, sweeping=True)
    folder = _folder(request.command, unswept.settings.out)
    if any("hydra/launcher=s" in word for word in request.overrides) and not importlib.util.find_spec("submitit"):
        raise InputError(
            "This launcher needs the hydra-submitit-launcher package: pip install hydra-submitit-launcher."
        )
    for _, stale in _notices(folder):
        stale.unlink()
    words = [word for word in overrides.for_hydra(request.overrides, sweeping=True) if not word.startswith("out=")]
    words += [f"hydra.sweep.dir={overrides.quote(str(folder.absolute()))}", "--multirun"]
    if request.config_dir is not None:
        words += ["--config-dir", request.config_dir]

    def task(settings: DictConfig) -> None:
        _job(request, settings)

    arguments, sys.argv = sys.argv, ["fatjax", *words]
    try:
        hydra.main(str(config.FOLDER), request.config_name, version_base="1.3")(task)()
    finally:
        sys.argv = arguments
    notices = _notices(folder)
    for _, path in notices:
        print(f"fatjax: run {path.parent.name}: {path.read_text(encoding='utf-8').strip()}", file=sys.stderr)
    return min((status for status, _ in notices), default=0)
