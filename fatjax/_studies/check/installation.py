"""What is installed, and whether a GPU is there that JAX does not use."""

import os
import platform
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import jax

from fatjax._findings import Code, Finding, some_of
from fatjax._version import __version__

_CORE = ("jax", "jaxlib", "equinox", "numpy", "scipy")
_PLUGINS = ("jax-cuda12-plugin", "jax-cuda13-plugin")
_EXTRAS = {
    "formats": ("h5netcdf", "h5py", "nptdms", "openpyxl", "pyarrow"),
    "mesh": ("vtk",),
    "waves": ("wavespectra",),
    "cluster": ("hydra-submitit-launcher",),
}
_DRIVERS_CARDS = Path("/proc/driver/nvidia/gpus")
_INSTALL = 'pip install --upgrade "jax[cuda12]"'


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def versions() -> dict[str, str]:
    packages = {name: _version(name) for name in (*_CORE, *_PLUGINS)}
    installed = {name: version for name, version in packages.items() if version is not None}
    return {"fatjax": __version__, "python": platform.python_version()} | installed


def extras() -> dict[str, bool]:
    installed = {extra: all(map(_version, packages)) for extra, packages in _EXTRAS.items()}
    return installed | {"cuda": any(map(_version, _PLUGINS))}


def _cards_by_tool() -> list[str]:
    tool = shutil.which("nvidia-smi")
    if tool is None:
        return []
    call = [tool, "--query-gpu=name", "--format=csv,noheader"]
    try:
        listing = subprocess.run(call, capture_output=True, text=True, errors="replace", timeout=20, check=True).stdout
    except (OSError, subprocess.SubprocessError):  # as where there is a tool but no driver
        return []
    return [line.strip() for line in listing.splitlines() if line.strip()]


def nvidia_cards() -> list[str]:
    """Their names, by NVIDIA's own tool or else by its driver."""
    return _cards_by_tool() or [f"NVIDIA GPU at {card.name}" for card in sorted(_DRIVERS_CARDS.glob("*"))]


def _cure() -> str:
    chosen = jax.config.values["jax_platforms"]
    if sys.platform == "win32":
        return f"JAX has no CUDA build for Windows. Under WSL 2, run: {_INSTALL}"
    if not extras()["cuda"]:
        return f"Run: {_INSTALL}" + (f" and unset JAX_PLATFORMS, which is {chosen}." if chosen else "")
    if chosen:
        return f"Unset JAX_PLATFORMS, which is {chosen}."
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1"):
        return "Unset CUDA_VISIBLE_DEVICES, which hides it."
    return f"JAX's CUDA plugin is installed but did not start. Update the NVIDIA driver, and run: {_INSTALL}"


def unused_gpu_findings() -> list[Finding]:
    cards = nvidia_cards() if jax.default_backend() == "cpu" else []
    if not cards:
        return []
    what = f"This machine has a GPU ({some_of(cards)}), but JAX uses the CPU."
    return [Finding(Code.GPU_UNUSED, "caution", what, _cure())]
