"""`flada place`."""

import argparse
import logging
import math
import re
import subprocess
import sys
import threading
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pandas as pd

import flada
from flada import FladaError, InputError, Scenario
from flada.errors import warn_once
from flada.placement.layout import PLAN
from flada.placement.monitor import on_ctrl_c
from flada.placement.place import USUAL_LIMIT_S
from flada.placement.result import Placement
from flada.scenario.scenario import config_of, scenario_from, setup_of
from flada.scenario.settings import Allocator, Config, ListedAp
from flada.scenario.setup import prepare

from ..config.compose import Composer, proper_key
from ..config.placed import Placed, family_of
from ..config.planned import site_text, study_text
from ..config.site_files import PlanFiles, refuse_if_read_as_a_number, with_checksum
from ..store.fingerprint import fingerprint
from ..store.output import check_writable, printable, spreadsheet_safe, write_text
from ..store.planned import plan_checksum
from . import parser_for
from .study import STUDY_FOLDERS

# In the report, the best rivals and the other points of the curves get about this many users.
RIVAL_USERS, CURVE_USERS = 3_000, 500
FEWEST_RIVAL_DROPS, FEWEST_CURVE_DROPS = 30, 10
ABOUT_A_GRID = re.compile(r"ap\.(lifi|wifi)\.grid")


def main(words: list[str]) -> int:
    """The status is 1 if the target is not reached."""
    args = _parser().parse_intermixed_args(words)
    asked = PlanFiles(args.name)
    refuse_if_read_as_a_number(args.name)
    asked.refuse_if_taken()
    check_writable(asked.config.parent, asked.study.parent)
    if not args.no_report:
        check_writable(*STUDY_FOLDERS)
    earlier_contents = asked.contents
    scenario = _scenario(args.overrides)
    late_ctrl_c = threading.Event()
    with on_ctrl_c(late_ctrl_c.set):  # from the end of `place` until the plan is saved
        found = flada.place(
            scenario,
            lamp_cost=args.lamp_cost,
            wifi_cost=args.wifi_cost,
            satisfaction=args.satisfaction,
            budget=args.budget,
            spots_file=args.spots,
            time_limit_s=args.time_limit,
            effort=args.effort,
        )
        files = _save(found, asked, earlier_contents)
        print(*map(printable, found.answer.splitlines()), sep="\n")
        print(f"The site is {files.config}, for site={files.name}. Its parts are in {files.parts}.")
    if files is not asked:
        warn_once(f"the name {asked.name} was taken during the search, so the plan is {files.name}")
    if is_outdated := _have_files_changed(found.scenario):
        warn_once(
            "a file that the scenario names has changed or gone during the search. The plan and "
            f"its figures are for what it held before; put that back to use site={files.name}"
        )
    status = int(found.reached is False)
    if args.no_report or found.interrupted or late_ctrl_c.is_set() or is_outdated:
        print(f"For the report: flada study {files.name}")
        return status
    sys.stdout.flush()
    study = [sys.executable, "-P", "-m", "flada_pipeline.cli", "study", str(files.study)]
    return subprocess.run(study).returncode or status


def _parser() -> argparse.ArgumentParser:
    parser = parser_for("place")
    parser.epilog = (
        "APs in ap.listed are installed, and stay. Ctrl-C returns the best plan so far. "
        "The exit status is 1 if the target is not reached."
    )
    add = parser.add_argument
    add("overrides", nargs="*", metavar="KEY=VALUE", help="the scenario, as for flada run")
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--satisfaction", type=float, metavar="S", help="the mean to reach, up to 1")
    goal.add_argument("--budget", type=float, metavar="COST", help="the most to spend")
    add("--lamp-cost", type=float, required=True, metavar="COST", help="inf places none")
    add("--wifi-cost", type=float, required=True, metavar="COST", help="inf places none")
    add("--name", required=True, help="writes conf/site/NAME.yaml, for site=NAME")
    add(
        "--spots",
        "--spots-file",
        type=Path,
        metavar="CSV",
        help="the only places for new APs: x_m, y_m, and optionally z_m, name and technology",
    )
    add(
        "--time-limit",
        type=float,
        default=USUAL_LIMIT_S,
        metavar="S",
        help=f"in seconds, without the report (default: {USUAL_LIMIT_S:g})",
    )
    add("--effort", type=float, default=1.0, help="how long to search (default: 1)")
    add("--no-report", action="store_true", help="leave the report to flada study NAME")
    return parser


def _save(found: Placement, asked: PlanFiles, earlier_contents: list[bytes | None]) -> PlanFiles:
    """Under the name that was asked for, or else a free one. Failing that, print the site."""
    try:
        files = asked.or_free_ones(earlier_contents)
        _write(found, files)
    except OSError as error:
        print(*map(printable, _site_text(found, asked).splitlines()), sep="\n")
        raise FladaError(
            f"the plan could not be saved ({error}); its site is printed above, for {asked.config}"
        ) from None
    return files


def _write(found: Placement, files: PlanFiles) -> None:
    config = config_of(found.scenario)
    placed = Placed(**found.facts, checksum=plan_checksum(config, setup_of(found.scenario)))
    study = study_text(files.name, placed, config.seed, _sweeps(found))
    parts = pd.DataFrame(found.parts).map(spreadsheet_safe).to_csv(index=False, lineterminator="\n")
    site = with_checksum(_site_text(found, files), parts + study)
    with ExitStack() as undo:  # a file without its site would block the name
        for path, text in ((files.parts, parts), (files.study, study), (files.config, site)):
            is_new = not path.exists()
            write_text(path, text)
            if is_new:
                undo.callback(path.unlink)
        undo.pop_all()


def _site_text(found: Placement, files: PlanFiles) -> str:
    config = config_of(found.scenario)
    named = replace(config, ap=replace(config.ap, name=files.name))
    return site_text(named, f"Planned by flada place. {found.answer.splitlines()[0]}")


def _have_files_changed(scenario: Scenario) -> bool:
    try:
        return fingerprint(prepare(config_of(scenario))) != fingerprint(setup_of(scenario))
    except InputError:
        return True


def _scenario(overrides: list[str]) -> Scenario:
    composer = Composer()
    config = _composed(composer, overrides)
    # `place` replaces the default allocator, unless it was asked for.
    is_named = {"allocator", "allocator.name"} & set(map(proper_key, composer.parse(overrides)))
    if is_named and config.allocator == Allocator():
        config.allocator.algorithm = config.allocator.name
    return scenario_from(config)


def _composed(composer: Composer, overrides: list[str]) -> Config:
    """Without warnings about the scenario's grids, which a plan replaces."""
    logger = logging.getLogger("flada")
    held: list[logging.LogRecord] = []

    def hold(record: logging.LogRecord) -> bool:
        is_about_a_grid = bool(ABOUT_A_GRID.search(record.getMessage()))
        held.extend([record] * is_about_a_grid)
        return not is_about_a_grid

    logger.addFilter(hold)
    try:
        config = composer.single(overrides)
    finally:
        logger.removeFilter(hold)
    for record in held if config.ap.listed else ():  # it may be about one of those
        logger.handle(record)
    return config


def _sweeps(found: Placement) -> dict[str, tuple[int, list[ListedAp] | None]]:
    users = len(found.scenario.positions_m())
    rival_drops = min(found.drops, max(FEWEST_RIVAL_DROPS, math.ceil(RIVAL_USERS / users)))
    curve_drops = min(found.drops, max(FEWEST_CURVE_DROPS, math.ceil(CURVE_USERS / users)))
    rivals = {
        name: (rival_drops if name == family_of(name) else curve_drops, config_of(rival).ap.listed)
        for name, rival in found.rivals.items()
    }
    return {PLAN: (found.drops, None), **rivals}
