"""What `fatjax assess` does with each file."""

from fatjax._cli import building, components, sections
from fatjax._cli.call import Call, as_list, options_from
from fatjax._cli.components import Entry
from fatjax._cli.settings import AssessSettings
from fatjax._errors import InputError, naming
from fatjax._io.records import Reading
from fatjax._studies.assess.options import Options
from fatjax._studies.assess.study import AssessedFile, assess_file
from fatjax._studies.hot_spots import ByName


def _options(settings: AssessSettings, entries: ByName[Entry]) -> ByName[Options]:
    options = {}
    for name, entry in entries.values.items():
        with naming(f"hot_spots, {name}" if "slopes" in entry.others else ""):
            options[name] = options_from(settings, Options, slopes=as_list(entry.others.get("slopes", settings.slopes)))
    return ByName(options if "*" in options else options | {"*": options_from(settings, Options)})


class FileAssessor:
    """It keeps nothing from one file to the next, so that any process can take any file."""

    def __init__(self, call: Call[AssessSettings]) -> None:
        self.settings, entries = call.settings, components.entries(call, ["slopes", *sections.ENTRY_KEYS])
        self.channels = sections.FileChannels(self.settings, entries, options_from(self.settings, Reading))
        self.components = self.channels.sections.components
        self.options, self.methods = _options(self.settings, entries), building.methods(self.settings)

    def __call__(self, file: str) -> AssessedFile | InputError:
        try:
            loads = self.channels.read(file)
            with naming(file):
                if self.settings.channel is None:  # an entry may choose a column by its number, which is not its name
                    self.components.require_used([load.channel for load in loads])
                return assess_file(loads, self.components, self.options, self.methods)
        except InputError as error:
            return InputError(str(error))  # without its traceback, which holds the file's arrays
