"""The `fatjax` command."""

import argparse
import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from fatjax._cli import usage
from fatjax._errors import InputError, check_choice
from fatjax._version import __version__

_OVERRIDE = re.compile(r"(\+{0,2}|~)[A-Za-z_][\w./@]*=.*|~[A-Za-z_][\w.]*", re.DOTALL)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See fatjax --help.")


def _dispatch(arguments: Sequence[str]) -> int:
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--config-dir")
    for flags in (("--help", "-h"), ("--version",), ("--cfg",), ("--multirun", "-m")):
        parser.add_argument(*flags, action="store_true")
    options = parser.parse_intermixed_args(arguments)
    if options.version or not options.words:
        print(f"fatjax {__version__}" if options.version else usage.overview())
        return 0
    name, *words = options.words
    check_choice("command", name, *usage.COMMANDS)
    if options.help:
        print(usage.command_help(name))
        return 0

    overrides = [word for word in words if _OVERRIDE.fullmatch(word) and not os.path.exists(word)]
    files = [word for word in words if word not in overrides]
    takes = usage.COMMANDS[name].files
    if len(files) > (0 if not takes else len(files) if "..." in takes else 1):
        raise InputError(f"{name} takes {'one file' if takes else 'no file'}, got {files[-1]!r}. Keys are key=value.")
    if not files and takes.startswith(("FILE", "DECK", "MESH")):
        raise InputError(f"{name} needs a file. Example: fatjax {name} {usage.COMMANDS[name].example}")

    gc.set_threshold(100_000)  # importing and tracing make millions of objects that are not garbage
    atexit.register(gc.freeze)  # and sweeping them up at exit takes a second
    from fatjax._cli import launch

    request = launch.Request(name, files, overrides, options.config_dir)
    if options.cfg:
        return launch.show(request)
    return launch.sweep(request) if options.multirun else launch.once(request)


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except InputError as error:
        print(f"fatjax: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has left; the files are already saved
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("fatjax: interrupted.", file=sys.stderr)
        return 130
