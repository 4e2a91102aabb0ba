"""The files that every command writes."""

import functools
import json
from importlib import resources
from pathlib import Path
from typing import Any

import jax
import jinja2

from fatjax._findings import Finding
from fatjax._report.document import Document
from fatjax._report.netcdf import write_netcdf
from fatjax._storage import write_files
from fatjax._studies.result import arrays_of, plain
from fatjax._version import __version__

FORMAT_VERSION = 1
_MOST_INDENTED = 1000


def _device() -> str:
    devices = jax.devices()
    return f"{len(devices)} x {devices[0].device_kind}"


def page(document: Document, config: str) -> str:
    template = resources.files("fatjax._report").joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    values = {"document": document, "config": config, "version": __version__, "device": _device()}
    return environment.from_string(template).render(values)


def _stored(finding: Finding) -> dict[str, object]:
    return {
        "code": finding.code,
        "severity": finding.severity,
        "text": finding.text,
        "cure": finding.cure,
        "files": finding.files,
        "hot_spots": finding.hot_spots,
        "method": finding.method,
    }


def _for_excel(text: str) -> str:
    """A byte-order mark makes it read the file as UTF-8."""
    return text if text.isascii() else "\ufeff" + text


def _as_json(summary: dict[str, Any]) -> str:
    """Indented, but for a very long list, which has an entry a line: Python indents ten times as slowly."""
    members = []
    for key, value in summary.items():
        if isinstance(value, list) and len(value) > _MOST_INDENTED:
            text = "[\n " + ",\n ".join(map(json.JSONEncoder(allow_nan=False).encode, value)) + "\n]"
        else:
            text = json.dumps(value, indent=1, allow_nan=False)
        members.append(f"{json.dumps(key)}: {text}".replace("\n", "\n "))
    return "{\n " + ",\n ".join(members) + "\n}\n"


def save(document: Document, command: str, config: str, folder: Path) -> None:
    result = document.result
    stamp = {"format_version": FORMAT_VERSION, "version": __version__, "command": command, "device": _device()}
    findings = {"findings": [_stored(finding) for finding in result.findings], "warnings": result.warnings}
    summary = stamp | findings | result.summary | {"assessed": plain(document.assessed_table.rows)}
    contents = {
        **{f"{table.name}.csv": _for_excel(table.as_csv()) for table in document.tables},
        **document.attachments,
        "results.nc": functools.partial(write_netcdf, arrays_of(result), stamp),
        "config.yaml": f"# fatjax {command}, format_version {FORMAT_VERSION}\n{config}",
        "report.html": page(document, config),
        "summary.json": _as_json(summary),
    }
    write_files(folder, contents)
