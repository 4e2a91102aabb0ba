"""The users' files that a command is given."""

from collections.abc import Iterable, Iterator, Sequence

from tqdm import tqdm

from fatjax._cli.call import as_list, options_from
from fatjax._cli.settings import FileSettings, LinesSettings, MeshSettings
from fatjax._data.file_order import order_findings
from fatjax._errors import InputError
from fatjax._io import batches
from fatjax._io.records import Reading
from fatjax._io.table import Dialect


def with_progress(paths: Sequence[str]) -> Iterable[str]:
    return tqdm(paths, unit=" files", disable=None if len(paths) > 1 else True, leave=False)


class Files:
    def __init__(
        self,
        settings: FileSettings | LinesSettings | MeshSettings,
        arguments: Sequence[str],
        channels: list[str] | None = None,
    ) -> None:
        channel = settings.channel if isinstance(settings, FileSettings) else None
        self.reading = options_from(settings, Reading, channel=channels if channel is None else channel)
        values = (getattr(settings, key, None) for key in ("weights", "probabilities", "groups", "hot_spots"))
        other_files = [value for value in values if isinstance(value, str)]
        self.paths, self.findings = batches.expand(arguments, exclude=other_files)

    def __iter__(self) -> Iterator[str]:
        return iter(with_progress(self.paths))

    def numbers(self, key: str, value: float | list[float] | str | None) -> list[float] | None:
        """One for each file, from a key's list or from the table that it names. A list's order is checked."""
        if value is None:
            return None
        try:
            numbers = [float(number) for number in as_list(value)]
        except ValueError:
            if not isinstance(value, str):
                raise InputError(f"{key} takes numbers, or one table's path; got {value}.") from None
            return batches.value_by_file(value, self.paths, Dialect(decimal=self.reading.decimal))
        self.findings += order_findings(self.paths, key, numbers)
        return numbers
