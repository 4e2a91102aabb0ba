"""Finished batches on disk, so that a run that was killed goes on where it stopped."""

import hashlib
import inspect
import io
import json
import time
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import equinox as eqx
import jax
import numpy as np

from fatjax._errors import InputError
from fatjax._storage import write_files

FORMAT_VERSION = 1
_LABEL = "run.json"


def _given(setting: Any) -> Any:
    """A group of keys may have gained some since a run was started, which are null unless they are used."""
    return {key: value for key, value in setting.items() if value is not None} if isinstance(setting, dict) else setting


class Checkpoints(NamedTuple):
    folder: Path
    configuration: str = "{}"
    """JSON. A folder that was started under another is refused."""
    every_s: float = 10.0

    def verify(self) -> None:
        path = self.folder / _LABEL
        if not path.exists():
            return
        try:
            label = json.loads(path.read_bytes())
            version, theirs = label["format_version"], dict(label["configuration"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged. Delete {self.folder} to start afresh.") from None
        if version != FORMAT_VERSION:
            raise InputError(f"{path} has format_version {version}. Update fatjax, or delete {self.folder}.")
        ours = json.loads(self.configuration)
        if changed := sorted(key for key in theirs.keys() & ours.keys() if _given(ours[key]) != _given(theirs[key])):
            raise InputError(
                f"{self.folder} holds an unfinished run with another {', '.join(changed)}. "
                "Repeat its command to resume it, delete that folder, or choose another out=."
            )

    def clear(self) -> None:
        for path in [*self.folder.glob("*-*-*.npz"), *self.folder.glob(".*.part"), self.folder / _LABEL]:
            path.unlink(missing_ok=True)
        if self.folder.is_dir() and not any(self.folder.iterdir()):
            self.folder.rmdir()


def fingerprint(*trees: Any) -> str:
    """Of every value that the results depend on, and of the source of users' own classes."""
    digest = hashlib.sha256(repr(jax.tree.structure(trees)).encode())
    for leaf in jax.tree.leaves(trees):
        digest.update(np.asarray(leaf).tobytes() if eqx.is_array(leaf) else repr(leaf).encode())

    def visit(node: object) -> bool:
        if isinstance(node, eqx.Module) and not type(node).__module__.startswith("fatjax."):
            source = getattr(inspect.getmodule(type(node)), "__file__", None)
            digest.update(Path(source).read_bytes() if source else str(id(type(node))).encode())
        return False

    jax.tree.leaves(trees, is_leaf=visit)
    return digest.hexdigest()[:20]


class Progress:
    """The results so far of one list of items. A file holds the arrays of a stretch of them."""

    def __init__(self, checkpoints: Checkpoints | None, key: str) -> None:
        self._checkpoints, self._key, self._last = checkpoints, key, time.monotonic()
        self.parts: list[list[np.ndarray]] = []
        self.done = 0
        while checkpoints is not None and (found := sorted(checkpoints.folder.glob(f"{key}-{self.done}-*.npz"))):
            try:
                with np.load(found[0], allow_pickle=False) as stored:
                    self.parts.append([stored[f"arr_{index}"] for index in range(len(stored.files))])
            except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
                found[0].unlink()  # it is computed again
            else:
                self.done = int(found[0].stem.rpartition("-")[2])
        self._saved = len(self.parts), self.done

    def add(self, arrays: list[np.ndarray], items: int) -> None:
        self.parts.append(arrays)
        self.done += items
        if self._checkpoints is not None and time.monotonic() - self._last >= self._checkpoints.every_s:
            stream, (parts, start) = io.BytesIO(), self._saved
            np.savez(stream, *map(np.concatenate, zip(*self.parts[parts:], strict=True)))
            label = {"format_version": FORMAT_VERSION, "configuration": json.loads(self._checkpoints.configuration)}
            files = {_LABEL: json.dumps(label, indent=1), f"{self._key}-{start}-{self.done}.npz": stream.getvalue()}
            write_files(self._checkpoints.folder, files)
            self._saved, self._last = (len(self.parts), self.done), time.monotonic()
