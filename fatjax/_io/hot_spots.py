"""A YAML file that gives hot spots their components."""

from typing import Any

import yaml

from fatjax._errors import InputError, naming
from fatjax._io.formats import read_text
from fatjax._io.table import Dialect
from fatjax._io.text.layout import decode

FORMAT_VERSION = 1
_MOST_BYTES = 2**20


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """YAML itself lets the last of two equal keys win, as when an entry has lost its dash."""
        keys = [key.value for key, _ in node.value]
        for key, _ in node.value:
            if keys.count(key.value) > 1:
                raise InputError(f"{key.value} is given twice in the entry at line {node.start_mark.line + 1}.")
        return super().construct_mapping(node, deep)


def _numbers(value: Any) -> Any:
    """YAML takes 1.2e11, with no sign in its exponent, for text."""
    if isinstance(value, list):
        return [_numbers(item) for item in value]
    if isinstance(value, dict):
        return {key: _numbers(item) for key, item in value.items()}
    try:
        return float(value) if isinstance(value, str) and "e" in value.lower() else value
    except ValueError:
        return value


def _parsed(path: str) -> Any:
    text = read_text(path, Dialect())
    if text is None or len(text[0]) > _MOST_BYTES:
        raise InputError("Expected a YAML file of at most 1 MiB.")
    try:
        return yaml.load(decode(text[0]), _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f" at line {mark.line + 1}" if mark else ""
        cure = "Indent with spaces, and put a name that starts with * in quotes."
        raise InputError(f"It is not valid YAML{place}. {cure}") from None


def read_entries(path: str) -> list[dict[str, Any]]:
    """The list under `hot_spots`, or the bare list. Each entry has a `name`."""
    with naming(path):
        content = _parsed(path)
        if isinstance(content, dict):
            if str(content.get("format_version", FORMAT_VERSION)) != str(FORMAT_VERSION):
                raise InputError(f"Its format_version is {content['format_version']!r}. Update fatjax to read it.")
            stray = [key for key in content if key not in ("format_version", "hot_spots")]
            if stray:
                raise InputError(f"It has the key {stray[0]!r} outside the list under hot_spots.")
            content = content.get("hot_spots")
        if not isinstance(content, list) or not all(isinstance(entry, dict) and "name" in entry for entry in content):
            raise InputError("It must hold a list under hot_spots, whose entries start with '- name: NAME'.")
    return [{key: value if key == "name" else _numbers(value) for key, value in entry.items()} for entry in content]
