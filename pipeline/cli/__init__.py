"""The `flada` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from flada import InputError

from ..store.release import version
from ..workflow.errors import exit_status

COMMANDS = {
    "solve": "allocate one problem from a file, and explain the answer",
    "run": "run one configuration, or sweep with -m (Hydra)",
    "study": "run a whole study to figures, a report and MLflow (Snakemake)",
    "rerun": "run a result folder again from the inputs that it holds, and name what differs",
    "import": "turn a DXF drawing, an IFC model or a table of walls into a site",
    "calibrate": "fit the WiFi model of a site to a survey, and write the fitted site",
    "place": "choose the APs of a site: the cheapest that reach a target, or the best for a budget",
    "export": "write one drop as a problem file, or many as a set for Python or MATLAB",
    "score": "check and score answers to a set that were made elsewhere",
    "clean": "show the size of results/.store, and remove what no result folder uses",
}
MODULES = {"import": "importing"}  # where the name is one of Python's own words


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parser_for(command: str) -> Parser:
    summary = COMMANDS[command]
    description = f"{summary[0].upper()}{summary[1:]}."
    return Parser(f"flada {command}", description=description, allow_abbrev=False)


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser = Parser(
        "flada",
        usage="flada COMMAND [--help] ...",
        description="Rate allocation for hybrid LiFi-WiFi networks.\n\ncommands:\n"
        + "\n".join(f"  {name:11}{summary}" for name, summary in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=COMMANDS, help=argparse.SUPPRESS)
    parser.add_argument("--version", action="version", version=f"flada {version()}")

    def dispatch() -> int | None:
        command = parser.parse_args(words[:1] or ["--help"]).command
        # Each command loads only its own libraries.
        module = MODULES.get(command, command)
        status: int | None = import_module(f".{module}", __name__).main(words[1:])
        return status

    return exit_status(dispatch)
