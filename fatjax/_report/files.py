"""The files that every command writes."""

import json
from importlib import resources
from pathlib import Path

import jax
import jinja2

from fatjax._report.document import Document
from fatjax._storage import write_files
from fatjax._version import __version__

FORMAT_VERSION = 1


def _device() -> str:
    devices = jax.devices()
    return f"{len(devices)} x {devices[0].device_kind}"


def page(document: Document, config: str) -> str:
    template = resources.files("fatjax._report").joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    values = {"document": document, "config": config, "version": __version__, "device": _device()}
    return environment.from_string(template).render(values)


def save(document: Document, command: str, config: str, folder: Path) -> None:
    stamp = {"format_version": FORMAT_VERSION, "version": __version__, "command": command, "device": _device()}
    summary = stamp | {"warnings": document.result.warnings} | document.result.summary
    dataset = document.result.to_xarray().assign_attrs(stamp)
    contents = {
        # The byte-order mark makes Excel read the file as UTF-8.
        **{
            f"{table.name}.csv": text if (text := table.as_csv()).isascii() else "\ufeff" + text
            for table in document.tables
        },
        **document.attachments,
        "results.nc": bytes(dataset.to_netcdf(engine="scipy")),
        "config.yaml": f"# fatjax {command}, format_version {FORMAT_VERSION}\n{config}",
        "report.html": page(document, config),
        "summary.json": json.dumps(summary, indent=1, allow_nan=False) + "\n",
    }
    write_files(folder, contents)
