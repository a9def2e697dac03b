"""The wait for the README's first snippet while nothing is compiled yet."""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import row, timed

ROOT = Path(__file__).parent.parent


def cold_run_s(checkout: Path, snippet: str) -> tuple[float, float]:
    """The wall time, and the CPU time of all its processes."""
    with tempfile.TemporaryDirectory() as cache:
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-c", snippet]  # imports flada from the working folder
        _, wall_s = timed(
            subprocess.run, command, cwd=checkout, env=env, check=True, capture_output=True
        )
        return wall_s, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="another checkout, which is run in turn")
    parser.add_argument("--repeats", type=int, default=3)
    args, ratios = parser.parse_args(), []
    snippet = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text())[0]
    row("Checkout", "Wall time, s", "CPU time, s", "Load average")
    for _ in range(args.repeats):
        walls_s = []
        for checkout in filter(None, (ROOT, args.beside)):
            wall_s, cpu_s = cold_run_s(checkout, snippet)
            row(checkout, f"{wall_s:.1f}", f"{cpu_s:.1f}", f"{os.getloadavg()[0]:.1f}")
            walls_s.append(wall_s)
        ratios.append(walls_s[0] / walls_s[-1])
    if args.beside:
        print(f"The median ratio of wall times is {median(ratios):.2f}.")


if __name__ == "__main__":
    main()
