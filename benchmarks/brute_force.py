"""Check allocators on seeded small problems against brute force.

A third of the problems have rates from 0.001 to 1,000,000 Mbit/s.
"""

import argparse
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from oracle import faults, small_problem, with_minimums


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs=2, help="the first, and one past the last")
    parser.add_argument("--algorithms", nargs="+", default=["flada", "flada-plus", "exact"])
    parser.add_argument("--objective", default="sum-rate")
    args, found = parser.parse_args(), Counter[str]()
    for seed in tqdm(range(*args.seeds), disable=None):
        problem = replace(small_problem(seed), objective=args.objective)
        if args.objective == "guarantees":
            problem = with_minimums(problem, seed)
        for fault in faults(problem, args.algorithms, time_limit_s=0.5):
            found[fault.partition(" (")[0]] += 1
            tqdm.write(f"seed {seed}: {fault}")
    print(f"{len(range(*args.seeds)):,} problems; findings: {dict(found) or 'none'}")
    return any("not proven" not in fault for fault in found)


if __name__ == "__main__":
    sys.exit(main())
