"""All that flada asks of Snakemake beyond what its manual offers to a Snakefile.

A study cuts its work into jobs while the Snakefile is read. For that it must know how Snakemake was
called, which only its parser and the attributes of the global `workflow` tell. Nor does Snakemake
have a switch that quietens the terminal and keeps the log file whole.

tests/pipeline/test_snakemake_internals.py fails if Snakemake changes any of this, and
pyproject.toml allows no later release than the one tested.
"""

import logging
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Invocation:
    """What Snakemake's command line and profile ask for."""

    config_as_typed: dict[str, str]  # Snakemake's own `config` holds these read as YAML
    is_main_process: bool  # and not a cluster's job, which reads the Snakefile again
    forced_rules: frozenset[str]
    forces_all: bool
    cores: int | None
    nodes: int | None  # jobs that a cluster may run at once
    is_silent: bool
    wants_details: bool  # verbose, a dry run, or printing commands


def invocation_of(workflow: Any) -> Invocation:
    arguments = _arguments()
    output = workflow.output_settings
    words = workflow.config_settings.config_args or ()
    return Invocation(
        config_as_typed={key: value for key, _, value in (word.partition("=") for word in words)},
        is_main_process=workflow.is_main_process,
        forced_rules=frozenset(arguments.forcerun or ()),
        forces_all=arguments.forceall,
        cores=workflow.resource_settings.cores,
        nodes=workflow.resource_settings.nodes,
        is_silent=any(str(kind).lower().endswith("all") for kind in output.quiet or ()),
        wants_details=bool(output.verbose or output.dryrun or output.printshellcmds),
    )


def _arguments() -> Namespace:
    """The command line, read again: `workflow` learns what is forced only after the Snakefile."""
    from snakemake.cli import get_argument_parser

    program = Path(sys.argv[0])
    is_snakemake = "snakemake" in (program.name, program.parent.name)  # and not a user of its API
    arguments: Namespace
    arguments, _ = get_argument_parser().parse_known_args(sys.argv[1:] if is_snakemake else [])
    return arguments


def limit_resource(workflow: Any, name: str, amount: int) -> None:
    """As `--resources NAME=AMOUNT`, which a profile cannot work out for each machine."""
    workflow.register_resource(name, amount)


def filter_terminal(keep: Callable[[logging.LogRecord], bool]) -> None:
    """Show only these of Snakemake's messages. Its log file still gets all."""
    from snakemake.logging import logger

    for handler in logger.handlers:
        is_file = isinstance(handler, logging.FileHandler)
        if isinstance(handler, logging.StreamHandler) and not is_file:
            handler.addFilter(keep)
