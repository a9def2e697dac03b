"""`flada solve`."""

import csv
import json
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from tqdm import tqdm

from flada import allocate, check_allocation, load_problem
from flada.allocators import ALGORITHMS, READINGS
from flada.allocators.paper.relaxation import SOLVERS
from flada.errors import warn_once
from flada.explain import limits_of
from flada.missed import misses_of, remedies_for
from flada.problem import FAIRNESS_RULES, LATER_RULES, OBJECTIVES
from flada.scenario.priorities import warn_of_minimums_above_demands

from ..store.output import printable, spreadsheet_safe
from . import parser_for
from .answer import access_point_use, describe, user_rows


def main(words: list[str]) -> None:
    parser = parser_for("solve")
    add = parser.add_argument
    add_number = partial(add, type=float)
    add_off_switch = partial(add, action="store_false", default=None)
    add("problem", help="a JSON or YAML problem, or a CSV file of users")
    add("--access-points", metavar="CSV", help="the access points that go with a CSV of users")
    add("--sinr-db", action="store_true", help="the users' AP columns hold SINR in dB")
    add("--encoding", help="the files' code page, if it is neither Unicode nor Windows-1252")
    add("--algorithm", default="flada-plus", choices=ALGORITHMS, help="default: flada-plus")
    add_number("--gamma", help="fairness, from 0 to 1 (default: the file's, or 0.5)")
    add_number("--beta", help="what aggregation keeps, 0 to 1 (default: the file's, or 0.8)")
    add("--fairness", choices=FAIRNESS_RULES, help="what gamma compares")
    add("--objective", choices=OBJECTIVES, help="default: the file's, or sum-rate")
    add_off_switch("--no-aggregation", dest="aggregation", help="one link each")
    add("--divisible", action="store_true", default=None, help="resource units may be fractions")
    add("--lamps-per-user", type=int, metavar="N", help="1 to 4; above 1 it needs --divisible")
    add_number("--time-limit", dest="time_limit_s", metavar="S", help="ilp, exact (default: 60)")
    add("--threads", type=int, metavar="N", help="exact: the cores that it uses (default: 1)")
    add_number("--effort", help="flada-plus: more takes longer and finds more (default: 1)")
    add("--seed", type=int, help="game-theory (default: 0)")
    add_number("--threshold", help="lifi-first: a share of demand (default: 0.5)")
    add("--solver", choices=SOLVERS, help="flada, base-flada: the LP solver")
    add_off_switch("--no-tie-break", dest="tie_break", help="their LP as printed")
    add("--rounding", choices=READINGS["rounding"], help="flada, base-flada: of resource units")
    add("--reallocation", choices=READINGS["reallocation"], help="flada: its Algorithm 2")
    add("--reserve", choices=READINGS["reserve"], help="greedy: what each user holds at first")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the allocation as JSON")
    form.add_argument("--csv", action="store_true", help="print one CSV row for each user")
    args = parser.parse_args(words)

    def given(*names: str) -> dict[str, Any]:
        return {name: vars(args)[name] for name in names if vars(args)[name] is not None}

    problem = load_problem(
        args.problem, args.access_points, sinr_db=args.sinr_db, encoding=args.encoding
    )
    problem = replace(problem, **given("gamma", "beta", "fairness", "aggregation", *LATER_RULES))
    if problem.objective == "guarantees" and not problem.min_rate_mbps.any():
        warn_once("the objective is guarantees, but no user has a min_rate_mbps")
    options = given("time_limit_s", "threads", "effort", "seed", "threshold", *READINGS)
    with _showing_elapsed_time():
        allocation = allocate(problem, args.algorithm, **options)
        check_allocation(allocation)
        answer = allocation.to_dict() | {
            "algorithm": args.algorithm,
            "access_points": access_point_use(allocation),
        }
        if not args.csv:
            answer["held_back_by"] = [limit._asdict() for limit in limits_of(allocation)]
        warn_of_minimums_above_demands(problem.min_rate_mbps, problem.demand_mbps)
        if not args.csv and problem.min_rate_mbps.any():
            answer["missed_minimums"] = [miss._asdict() for miss in misses_of(allocation)]
            answer["would_help"] = [remedy._asdict() for remedy in remedies_for(allocation)]
    if args.json:
        print(json.dumps(answer, indent=2))
    elif args.csv:
        rows = (map(spreadsheet_safe, row) for row in user_rows(allocation, answer))
        csv.writer(sys.stdout, lineterminator="\n").writerows(rows)
    else:
        print(*map(printable, describe(allocation, answer)), sep="\n")


@contextmanager
def _showing_elapsed_time() -> Iterator[None]:
    """Show the time passing on a terminal, once a solve takes a while."""
    done = threading.Event()
    form = "solving, {elapsed} so far (the first run compiles, which takes about half a minute)"
    with tqdm(bar_format=form, delay=3, leave=False, disable=None, miniters=0) as bar:

        def tick() -> None:
            while not done.wait(0.5):
                bar.update(0)

        threading.Thread(target=tick, daemon=True).start()
        try:
            yield
        finally:
            done.set()
