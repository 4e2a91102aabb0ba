"""Runs a command once, or over a sweep."""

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

from fatjax._cli import config
from fatjax._cli.config import Config
from fatjax._engine.checkpoint import Checkpoints
from fatjax._errors import InputError
from fatjax._report.document import Document, printable
from fatjax._report.files import save

_WARNINGS_PRINTED = 6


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
        return on_files if wanted and (config.FOLDER / f"{on_files}.yaml").exists() else self.command


@functools.cache
def set_up_jax() -> None:
    """One device for each core, and a compilation cache, unless the user has chosen."""
    jax.config.update("jax_enable_x64", True)
    if jax.config.values["jax_num_cpu_devices"] < 0 and "device_count" not in os.environ.get("XLA_FLAGS", ""):
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        jax.config.update("jax_num_cpu_devices", cores or 1)
    if jax.config.values["jax_compilation_cache_dir"] is None:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        jax.config.update("jax_compilation_cache_dir", str(home / "fatjax"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)


def _folder(request: Request, settings: Config) -> Path:
    if settings["out"] is None:
        stamp = f"{datetime.datetime.now():%Y-%m-%d_%H-%M-%S}"
        folder = Path("outputs", request.command, stamp)
        return folder.with_name(f"{stamp}_{os.getpid()}") if folder.exists() else folder
    folder = Path(str(settings["out"])).expanduser()
    existing = next(place for place in (folder, *folder.absolute().parents) if os.path.exists(place))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"out={folder} cannot be written: {existing} is not a folder that you may write to.")
    return folder


def _announce(document: Document, folder: Path) -> int:
    for table in document.printed:
        print(table.as_text(), end="\n\n")
    for label, value in document.headlines.items():
        print(printable(f"{label}: {value}"))
    failures = [failure["error"] for failure in document.result.summary.get("failures", [])]
    warnings = [warning for warning in document.result.warnings if warning not in failures]
    for warning in warnings[:_WARNINGS_PRINTED]:
        print(printable(f"Warning: {warning}"))
    if len(warnings) > _WARNINGS_PRINTED:
        print(f"The report has all {len(warnings)} warnings.")
    print(f"Report: {folder / 'report.html'}")
    for failure in failures:
        print(printable(f"fatjax: {failure}"), file=sys.stderr)
    return 2 if failures else 0


def _as_yaml(settings: Config) -> str:
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=False)


def _join_processes(options: Config) -> None:
    address = [options[key] for key in ("coordinator", "processes", "process")]
    if (not options["enabled"] and address == [None] * 3) or jax.distributed.is_initialized():
        return
    try:
        # The coordinator listens on the address it was given, not on every interface.
        jax.distributed.initialize(*address, coordinator_bind_address=options["coordinator"])
    except (ValueError, TypeError, RuntimeError) as error:
        cure = "Give distributed.coordinator=HOST:PORT, distributed.processes and distributed.process."
        raise InputError(f"Cannot join the other processes: {str(error).splitlines()[0]} {cure}") from None


def _execute(request: Request, settings: Config, folder: Path) -> int:
    set_up_jax()
    if "distributed" in settings:
        _join_processes(settings["distributed"])
    settings = settings | {"out": str(folder)} | ({"files": request.files} if request.files else {})
    document = importlib.import_module(f"fatjax._cli.{request.command}").run(settings, request.files)
    if jax.process_index() > 0:
        return 0
    save(document, request.command, _as_yaml(settings), folder)
    if "checkpoint_s" in settings:
        Checkpoints(folder / "checkpoint").clear()
    return _announce(document, folder)


def show(request: Request) -> int:
    print(_as_yaml(config.compose(request.config_name, request.overrides, request.config_dir)), end="")
    return 0


def once(request: Request) -> int:
    settings = config.compose(request.config_name, request.overrides, request.config_dir)
    return _execute(request, settings, _folder(request, settings))


def _job(request: Request, settings: DictConfig) -> None:
    """One run of a sweep. It may be in another process, so it leaves its status in a file."""
    config.register()
    folder = Path(HydraConfig.get().runtime.output_dir)
    (folder / "error.txt").unlink(missing_ok=True)
    try:
        if _execute(request, config.resolved(settings), folder):
            raise InputError("Some files could not be read: see summary.json.")
    except InputError as error:
        (folder / "error.txt").write_text(f"{error}\n", encoding="utf-8")


def sweep(request: Request) -> int:
    """Hand the sweep to Hydra's launcher. Run n goes to `out`/n, and one bad run stops no other."""
    folder = _folder(request, config.compose(request.config_name, request.overrides, request.config_dir, sweeping=True))
    if any("hydra/launcher=s" in word for word in request.overrides) and not importlib.util.find_spec("submitit"):
        raise InputError(
            "This launcher needs the hydra-submitit-launcher package: pip install hydra-submitit-launcher."
        )
    for stale in folder.glob("[0-9]*/error.txt"):
        stale.unlink()
    words = [word for word in config.for_hydra(request.overrides, sweeping=True) if not word.startswith("out=")]
    words.append("hydra.sweep.dir" + config.for_hydra([f"out={folder.absolute()}"])[0].removeprefix("out"))
    words += ["--multirun", *([] if request.config_dir is None else ["--config-dir", request.config_dir])]

    def task(settings: Any) -> None:
        _job(request, settings)

    arguments, sys.argv = sys.argv, ["fatjax", *words]
    try:
        hydra.main(str(config.FOLDER), request.config_name, version_base="1.3")(task)()
    finally:
        sys.argv = arguments
    errors = sorted(folder.glob("[0-9]*/error.txt"))
    for path in errors:
        print(f"fatjax: run {path.parent.name}: {path.read_text(encoding='utf-8').strip()}", file=sys.stderr)
    return 2 if errors else 0
