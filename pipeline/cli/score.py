"""`flada score`."""

import json
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from flada import InputError
from flada.allocators import check_options
from flada.errors import warn_once
from flada.metrics import GUARANTEES_MET, HEADLINE
from flada.objective import objective_name
from flada.scenario.settings import Config
from flada.scenario.sources import models_in_use
from flada.scenario.typed import build

from ..report.cells import interval
from ..report.results import AIMS, METRICS, mean_of
from ..scoring.answers import read_answers
from ..scoring.evaluation import evaluate
from ..store.fingerprint import fingerprint
from ..store.output import printable
from ..store.sets import DropSet, read_set
from ..store.tables import summarise, write_csv
from ..workflow.errors import print_error
from . import parser_for

FOLDER = Path("results/scores")
MEANS = (*HEADLINE, "outage_share", "objective_value", "share_of_optimum", "share_of_bound")
MOST_FAULTS_SHOWN = 20


def main(words: list[str]) -> int:
    """The status is 1 if an answer is infeasible."""
    parser = parser_for("score")
    add = parser.add_argument
    add("set", type=Path, help="a .mat or .npz file from flada export --drops")
    add("answers", type=Path, help="resource_units and link_rate_mbps, or only links; .mat or .npz")
    add("--name", help="log the score to MLflow, as this allocator's")
    add("--json", action="store_true", help="print the score as JSON")
    add("-o", "--output", type=Path, metavar="CSV", help=f"default: {FOLDER}/NAME.csv")
    add(
        "--time-limit",
        dest="time_limit_s",
        type=float,
        default=1.0,
        metavar="S",
        help="for a drop's optimum, and for the best shares of its links (default: 1)",
    )
    args = parser.parse_args(words)
    check_options("exact", {"time_limit_s": args.time_limit_s})
    if args.name is not None and not 0 < len(args.name.strip()) <= 200:
        raise InputError("--name needs 1 to 200 characters")
    stem = re.sub(r"[^\w.-]", "_", args.name or args.answers.stem)[:60]
    path = args.output or FOLDER / f"{stem}.csv"
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the table of scores goes into a .csv file")
    drop_set = read_set(args.set)
    if any(metric["function"] for metric in drop_set.settings.get("metrics", {}).values()):
        warn_once("the set's scenario has metrics of its own, but a score runs no code from a set")
    if models_in_use(build(Config, drop_set.settings)) != {"none"}:
        warn_once("the set's scenario has traffic, but a score judges rates and gives no delays")
    table = evaluate(drop_set, read_answers(args.answers, drop_set), args.time_limit_s)
    write_csv(table, path)
    score = _summary(drop_set, table, path)
    for fault in score["infeasible"][:MOST_FAULTS_SHOWN]:
        print_error(f"drop {fault['drop']} (row {fault['row']}): {fault['fault']}")
    aim = objective_name(drop_set.base.objective, "weight" in drop_set.priorities)
    if args.json:
        print(json.dumps(score, indent=2))
    else:
        print(*map(printable, _lines(score, table, aim)), sep="\n")
    if args.name:
        print(_track(args.name, args.set, drop_set, table, path), file=sys.stderr)
    return int(bool(score["infeasible"]))


def _means(table: pd.DataFrame) -> dict[str, float]:
    """And for each that leaves out undefined values, how many those are."""
    columns = [column for column in (*MEANS, GUARANTEES_MET) if column in table]
    summary = summarise(table[columns].assign(point=0))
    means: dict[str, float] = summary.drop(columns=["point", "drop_count"]).to_dict("records")[0]
    return means


def _summary(drop_set: DropSet, table: pd.DataFrame, path: Path) -> dict[str, Any]:
    faulty = table[~table["feasible"]]
    return {
        "drops": len(table),
        "objective": drop_set.base.objective,
        **{column: None if math.isnan(mean) else mean for column, mean in _means(table).items()},
        "drops_with_proven_optimum": int(table["optimum_proven"].sum()),
        "largest_shares_gap": float(table["shares_gap"].max()),
        "infeasible": [
            {"drop": row.drop, "row": row.Index + 1, "fault": row.fault}
            for row in faulty.itertuples()
        ],
        "table": str(path),
    }


def _lines(score: dict[str, Any], table: pd.DataFrame, aim: str) -> Iterator[str]:
    drops = score["drops"]
    if faults := len(score["infeasible"]):
        yield f"{faults} of {drops} answers are infeasible, and count as serving nobody."
    else:
        yield f"{drops} of {drops} answers are feasible."
    yield "Means over drops, with 95 % intervals:"
    columns = [column for column in (*HEADLINE, GUARANTEES_MET) if column in table]
    cells = {METRICS[column]: interval(mean_of(table, column)) for column in columns}
    if aim not in ("sum-rate", "satisfaction"):  # which are among those
        cells[AIMS[aim]] = interval(mean_of(table, "objective_value"))
    for what in ("optimum", "bound"):
        share = mean_of(table, f"share_of_{what}").within(0, 1)
        cells[f"Share of the {what} (%)"] = interval(share.scaled(100))
    width = max(map(len, cells))
    yield from (f"  {label:{width}}  {cell}" for label, cell in cells.items())
    yield f"The shares are of the objective, {aim}."
    if unproven := drops - score["drops_with_proven_optimum"]:
        yield f"In {unproven} drops the best known stands for the optimum; see --time-limit."
    if gap := score["largest_shares_gap"]:
        yield f"The links' shares may be up to {gap:.2%} below their best; see --time-limit."
    yield f"Each drop is in {score['table']}"


def _track(name: str, set_path: Path, drop_set: DropSet, table: pd.DataFrame, path: Path) -> str:
    from ..tracking.scores import log_score  # it loads SQLAlchemy

    means = _means(table)
    means |= {"infeasible_share": float((~table["feasible"]).mean()), "drop_count": len(table)}
    settings = {key: value for key, value in drop_set.settings.items() if key != "allocator"}
    settings |= {"drops": len(table), "set": set_path.name}
    arrays = drop_set.demand_mbps, drop_set.rate_per_ru_mbps
    priorities = drop_set.priorities.items()
    problems = fingerprint(drop_set.base.to_dict(), *arrays, drop_set.power, *priorities)
    return log_score(name, problems, settings, means, path)
