"""The users' files that a command is given."""

from collections.abc import Iterator

from tqdm import tqdm

from fatjax._cli import parts
from fatjax._cli.config import Config
from fatjax._data.records import Load
from fatjax._errors import InputError
from fatjax._io import batches
from fatjax._io.records import Reading, read_with
from fatjax._io.table import Dialect


class Files:
    def __init__(self, settings: Config, arguments: list[str]) -> None:
        self._settings, self.reading = settings, parts.from_keys(Reading, settings)
        tables = [settings[key] for key in ("weights", "probabilities", "groups") if isinstance(settings.get(key), str)]
        self.paths, self.notes = batches.expand(arguments, exclude=tables)

    def __iter__(self) -> Iterator[str]:
        return iter(tqdm(self.paths, unit=" files", disable=None if len(self.paths) > 1 else True, leave=False))

    def loads(self) -> Iterator[Load]:
        return (load for path in self for load in read_with(path, self.reading))

    def each(self, key: str) -> list[float] | None:
        """A number for each file, from the list or the table that `key` gives."""
        value = self._settings[key]
        if value is None:
            return None
        try:
            return [float(each) for each in parts.as_list(value)]
        except ValueError:
            if isinstance(value, list):
                raise InputError(f"{key} takes numbers, or one table's path; got {value}.") from None
        return batches.value_by_file(value, self.paths, Dialect(decimal=self.reading.decimal))
