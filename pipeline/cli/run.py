"""`flada run`: every point is checked before the first one runs."""

import itertools
import math
import sys
from functools import partial
from pathlib import Path
from typing import Any

import hydra
from omegaconf import DictConfig

from flada import InputError
from flada.errors import unknown

from ..config.compose import CONFIG_MODULE, Composer, proper_key
from ..config.effects import check_effects
from ..config.lacking import check_some_have
from ..config.options import GROUPS
from ..config.overrides import MOST_POINTS, is_hydras, spell, spell_key
from ..config.points import Point, tell_functions_apart
from ..stages.cost import threads_of
from ..store.locks import running
from ..workflow.interpreter import collect_rarely
from ..workflow.packing import usable_cpus
from ..workflow.sweep import Cases, Launch, run_here, run_job
from . import Parser

INFORMATION = ("-h", "--help", "--hydra-help", "-c", "--cfg", "-i", "--info")


def main(words: list[str]) -> int:
    collect_rarely()
    parser = Parser("flada run", add_help=False, allow_abbrev=False)
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-cd", "--config-dir", type=Path)
    args, rest = parser.parse_known_args(words)
    if args.config_dir and not args.config_dir.is_dir():
        raise InputError(f"--config-dir {args.config_dir} is not a folder")
    composer = Composer([Path("conf"), *filter(None, [args.config_dir])])
    overrides = [word for word in rest if "=" in word and not word.startswith("-")]
    given = composer.parse(overrides)
    _check(composer, given, args.multirun or "hydra.mode=MULTIRUN" in overrides)
    cases = _cases(composer, given)
    flags = [word for word in rest if word not in overrides]
    if flags and not flags[0].startswith("-"):
        raise InputError(f"cannot read {flags[0]!r}; expected KEY=VALUE")
    if not flags and not any(map(is_hydras, overrides)):
        with running():
            return run_here(cases)
    asking = any(flag.split("=")[0] in INFORMATION for flag in flags)
    spelt = [_override(composer, key, values, adding=not asking) for key, values in given.items()]
    overrides = [*spelt, *filter(is_hydras, overrides)]
    overrides += cores_asked_for(overrides, [point for _, point in cases])
    if args.config_dir:
        overrides.append(f"hydra.searchpath={spell([f'file://{args.config_dir.resolve()}'])}")
    # Hydra wants its overrides in one piece, and reads them from sys.argv.
    sys.argv = ["flada run", *overrides, *flags, *(["--multirun"] if args.multirun else [])]
    sweep = Launch(cases)
    task = partial(run_job, sweep.folder.resolve())

    @hydra.main(f"pkg://{CONFIG_MODULE}", "config" if asking else "launch", version_base="1.3")
    def launch(composed: DictConfig) -> None:
        task(composed)

    if asking:
        launch()
        return 0
    with running():
        sweep.save()
        launch()
        return sweep.finish()


def cores_asked_for(overrides: list[str], points: list[Point]) -> list[str]:
    """Overrides with which Hydra's launchers leave room for threads, unless the user has chosen."""
    threads = max(threads_of(point.setup.method) for point in points)
    chosen = dict(word.lstrip("+").split("=", 1) for word in overrides)
    launcher, needed = chosen.get("hydra/launcher", ""), {}
    if launcher.startswith("submitit"):
        needed["hydra.launcher.cpus_per_task"] = threads
    elif launcher == "joblib":
        needed["hydra.launcher.n_jobs"] = max(1, usable_cpus() // threads)
    return [f"{key}={value}" for key, value in needed.items() if threads > 1 and key not in chosen]


def _check(composer: Composer, given: dict[str, list[Any]], multirun: bool) -> None:
    for key, values in given.items():
        if len(values) > 1 and not multirun:
            raise InputError(f"{key} has {len(values)} values; add -m to sweep them")
        if proper_key(key) != key:
            raise InputError(f"unknown key {key!r} (did you mean {proper_key(key)!r}?)")
        for option in values if key in GROUPS else ():
            if isinstance(option, str) and option not in composer.options[key]:
                raise InputError(unknown(key, option, composer.options[key]))
    if math.prod(map(len, given.values())) > MOST_POINTS:
        raise InputError(f"the sweep has more than the limit of {MOST_POINTS:,} combinations")


def _cases(composer: Composer, given: dict[str, list[Any]]) -> Cases:
    """A wrong point stops the sweep before its first job."""
    axes = [key for key in given if key != "allocator"]
    axes.sort(key=lambda key: len(given[key]) == 1)  # what is swept leads a run's name
    cases = []
    for values in itertools.product(*given.values()):
        chosen = dict(zip(given, values, strict=True))
        point = composer.point(list(chosen.items()), "main", axes)
        overrides = [_override(composer, key, [value]) for key, value in chosen.items()]
        cases.append((overrides, point))
    tell_functions_apart([point for _, point in cases])
    check_some_have([point for _, point in cases])
    check_effects([point.config for _, point in cases], given)
    return cases


def _override(composer: Composer, key: str, values: list[Any], *, adding: bool = True) -> str:
    """Values written out, so that Hydra sweeps exactly those that were checked."""
    picks = key in GROUPS and not isinstance(values[0], dict)
    if picks:
        values = [composer.hydra_name(key, value) for value in values]
    return f"{'+' * adding if picks else '++'}{spell_key(key)}={','.join(map(spell, values))}"
