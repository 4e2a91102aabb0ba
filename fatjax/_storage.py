"""Writing files so that a reader sees the old or the new, never a part."""

import contextlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path

from fatjax._errors import InputError


def write_files(folder: Path, contents: Mapping[str, str | bytes | Callable[[Path], None]]) -> None:
    """No file is replaced until all are safely on the disk. They are then replaced in the order given.

    A large file's content is a function that writes it.
    """
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in contents}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            if (folder / name).is_dir():
                raise InputError(f"Cannot write {folder / name}: it is a folder. Choose another place.")
            if isinstance(content, (str, bytes)):
                drafts[name].write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
            else:
                content(drafts[name])
            with drafts[name].open("ab") as stream:
                os.fsync(stream.fileno())
        for name, draft in drafts.items():
            draft.replace(folder / name)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Make room, or choose another place.") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
