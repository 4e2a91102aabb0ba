"""Which files of a folder hold loads, and which only describe those."""

import glob
from collections.abc import Iterable, Sequence
from pathlib import Path

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.formats import open_table
from fatjax._io.readers import bladed, gtsdf, hawc2, riflex, sima, simo, tdms
from fatjax._io.readers.companions import with_suffix
from fatjax._io.table import Dialect, optional

_SUFFIXES = {".out", ".outb", ".csv", ".tsv", ".txt", ".ts", ".bin", ".h5", ".xlsx", ".npy", ".nc", ".gz"}
_COPY_SUFFIXES = (".hdf5", ".tda", ".asc", ".tdms")
"""Beside another result of the same name, or one that is earlier here, such a file is taken for a copy."""
_LAST_RESORTS = ({".dat"}, set(_COPY_SUFFIXES), {".parquet", ".pq", ".mat", ".npz"})
"""Beside results, these are input decks, parameters and summaries."""


def _described_by(path: Path) -> list[str]:
    """The names of the files that may describe this one."""
    suffix = path.suffix.lower()
    if suffix in (".ts", ".tda"):
        return simo.key_names(path, is_tda=suffix == ".tda")
    if suffix in (".bin", ".asc"):
        return [riflex.key_name(path)]
    if suffix == ".dat":
        return [f"{path.stem}.sel"]
    if suffix == ".tdms":
        return [f"{path.name}_index"]
    if bladed.is_group(path) and path == bladed.data_of(path):
        return [bladed.header_of(path).name]
    return []


def _companions(paths: Sequence[Path]) -> set[Path]:
    """Those of the files that describe another of them."""
    described = {(path.parent, name.lower()) for path in paths for name in _described_by(path)}
    return {path for path in paths if (path.parent, path.name.lower()) in described}


def _holds_results(path: Path) -> bool | None:
    """Of a file with one of the endings that other programs use too. None if it is too damaged to tell."""
    suffix = path.suffix.lower()
    try:
        if suffix == ".asc":
            return riflex.text_key(path) is not None
        if suffix == ".hdf5":
            with optional("h5py").File(path, "r") as file:
                return gtsdf.recognises(file) or sima.table(file) is not None
        with path.open("rb") as stream:
            head = stream.read(24)
    except (OSError, InputError):
        return None
    if len(head) < 24:
        return None
    return head.startswith(tdms.MARK) if suffix == ".tdms" else simo.sizes(head) is not None


def _results(paths: Sequence[Path]) -> list[Path]:
    """A damaged file among results of its kind is chosen too, so that it is reported as failed."""
    verdicts = {path: _holds_results(path) for path in paths}
    return [path for path, verdict in verdicts.items() if verdict or (verdict is None and any(verdicts.values()))]


def _channel_names(path: Path) -> set[str] | None:
    """None where the file does not tell."""
    try:
        table = open_table(path, Dialect())
    except InputError:
        return None
    spellings = [*(channel.name for channel in table.channels), *table.short_names.values()]
    return {names.folded(name) for name in spellings if not names.is_time(name)} if table.named else None


def _related(paths: list[Path], tables: Sequence[Path]) -> list[Path]:
    """Those of the same study as the tables, by a channel in common. One table of each ending is opened."""
    examples = {path.suffix.lower(): path for path in tables} if paths else {}
    known = [_channel_names(path) for path in examples.values()]
    if not known or None in known:
        return paths
    shared = {name for each in known for name in each or ()}
    return [path for path in paths if (own := _channel_names(path)) is None or own & shared]


def _whole_run(path: Path) -> Path:
    return with_suffix(path, ".$PJ") or path.with_suffix(bladed.ALL_GROUPS)


def _bladed_runs(present: Iterable[Path]) -> tuple[list[Path], set[Path]]:
    """One path for each run, so that it counts once however many groups it has; and all the runs' files."""
    files: dict[Path, list[Path]] = {}
    for path in present:
        if path.suffix[1:2] in ("$", "%"):
            files.setdefault(path.with_suffix(""), []).append(path)
    runs, used = [], set()
    for own in files.values():
        groups = sorted({bladed.data_of(path) for path in own if bladed.is_group(path)})
        if not groups:
            continue
        runs.append(groups[0] if len(groups) == 1 else _whole_run(groups[0]))
        used.update(own)
    return runs, used


def matching(pattern: str) -> list[str]:
    """The files that a pattern names. One that ends in .$* names whole Bladed runs."""
    files = sorted(glob.glob(pattern))
    if not pattern.endswith(bladed.ALL_GROUPS):
        return files
    return [str(run) for run in _bladed_runs(map(Path, files))[0]]


def without_companions(files: Sequence[str]) -> list[str]:
    """A pattern such as run.* names a header beside the numbers that it describes, and they are one record."""
    describing = _companions([Path(file) for file in files])
    return [file for file in files if Path(file) not in describing]


def in_folder(folder: Path, exclude: Sequence[str]) -> tuple[list[Path], list[Finding]]:
    """The files to read, in order, and a finding on the others."""
    present = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    present = [path for path in present if not any(path.resolve() == Path(other).resolve() for other in exclude)]
    chosen, used = _bladed_runs(present)
    everything, describing = set(present), _companions(present)
    hawc2_runs = {
        path.stem.lower()
        for path in describing
        if path.suffix.lower() == ".sel" and path.is_file() and hawc2.is_header(path)
    }
    files = [path for path in present if path.is_file() and path not in describing and not path.name.startswith("key_")]
    for path in files:
        suffix, has_binary = path.suffix.lower(), path.with_name(path.name + "b") in everything
        # A .sel with no .dat is chosen too, so that the run is reported as failed.
        is_hawc2 = (suffix == ".sel" and hawc2.is_header(path)) or (
            suffix == ".dat" and path.stem.lower() in hawc2_runs
        )
        if is_hawc2 or (suffix in _SUFFIXES and not has_binary):
            chosen.append(path)
    tables = list(chosen) if all(path.suffix.lower() in _SUFFIXES for path in chosen) else []
    for suffix in _COPY_SUFFIXES:
        stems = {path.stem for path in chosen}
        results = _results([path for path in files if path.suffix.lower() == suffix and path.stem not in stems])
        chosen += _related(results, tables)
    for suffixes in _LAST_RESORTS:
        chosen = sorted(chosen) or [path for path in present if path.suffix.lower() in suffixes]
    if not chosen:
        endings = ", ".join(sorted([*_SUFFIXES, *_COPY_SUFFIXES, *_LAST_RESORTS[-1], ".$NN"]))
        raise InputError(f"{folder}: The folder has no file that ends in {endings} or .dat.")
    skipped = [path.name for path in sorted(everything - set(chosen) - used - describing)]
    if not skipped:
        return chosen, []
    what = f"Not read in {folder}: {some_of(skipped, 8)}."
    return chosen, [Finding(Code.FILES_SKIPPED, "caution", what, "List any that hold loads by name.")]
