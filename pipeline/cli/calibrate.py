"""`flada calibrate`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import flada
from flada import InputError
from flada.scenario.scenario import config_of, scenario_from, setup_of

from ..config.compose import Composer, proper_key
from ..config.nested import set_key
from ..config.planned import site_text
from ..config.site_files import FittedFiles, with_checksum
from ..store.output import atomic, check_writable, printable, write_text
from . import parser_for


def main(words: list[str]) -> None:
    args = _parser().parse_intermixed_args(words)
    # A path may hold an equals sign too.
    paths = [word for word in args.words if "=" not in word or Path(word).is_file()]
    if len(paths) != 1:
        raise InputError(
            f"{len(paths)} surveys are named; allowed: one (see flada calibrate --help)"
        )
    files = FittedFiles(args.name)
    files.refuse_if_taken()
    check_writable(files.config.parent)
    composer = Composer()
    overrides = []
    table_keys: dict[str, Any] = {}
    for word in (word for word in args.words if word not in paths):
        ((key, values),) = composer.parse([word]).items() or [("", [])]
        if key and proper_key(key).partition(".")[0] == "survey":
            set_key(table_keys, key, values[0] if len(values) == 1 else values)
        else:
            overrides.append(word)
    scenario = scenario_from(composer.single(overrides))
    fit = flada.calibrate(scenario, paths[0], **table_keys.get("survey", {}))
    from ..report.figures.calibration import save_picture  # it loads Matplotlib

    config = config_of(fit.scenario)
    corrections = config.channel.wifi.corrections or ""
    wifi = replace(
        config.channel.wifi, corrections=None, corrections_file=files.corrections.as_posix()
    )
    config = replace(config, channel=replace(config.channel, name=args.name, wifi=wifi))
    comment = f"Fitted by flada calibrate to {Path(paths[0]).name!a}. {fit.answer.splitlines()[0]}"
    with atomic(files.picture) as scratch:
        save_picture(setup_of(fit.scenario), fit, scratch)
        write_text(files.corrections, corrections)
        write_text(files.config, with_checksum(site_text(config, comment), corrections))
    print(*map(printable, fit.answer.splitlines()), sep="\n")
    print(f"Check it in {files.picture}. The site is {files.config}, for site={args.name}.")


def _parser() -> argparse.ArgumentParser:
    parser = parser_for("calibrate")
    parser.usage = "flada calibrate [KEY=VALUE ...] SURVEY --name NAME"
    parser.add_argument(
        "words",
        nargs="+",
        metavar="KEY=VALUE ... SURVEY",
        help="the scenario as for flada run, and a CSV file with x, y and a column of dBm named "
        "for each AP; keys such as survey.not_heard_dbm describe that file",
    )
    parser.add_argument("--name", required=True, help="writes conf/site/NAME.yaml, for site=NAME")
    return parser
