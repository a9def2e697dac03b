"""What the pipeline costs beside its allocators. Each part runs in an empty folder."""

import argparse
import io
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
from itertools import product
from pathlib import Path

from common import row, timed

import flada_pipeline

ROOT = Path(__file__).parent.parent
STUDY = """
set: {drops: %d}
axes:
  room.users: [5, 10, 15, 20, 30]
  gamma: [0.1, 0.3, 0.5, 0.7, 0.9]
  beta: [0.8, 0.95]
allocators: [flada, flada-plus]
"""


def command(checkout: Path, folder: str | Path, *words: str) -> float:
    """Run a checkout's `flada`, and return the CPU time of all its processes."""

    def used_s() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before_s, program = used_s(), checkout / ".venv/bin/flada"
    subprocess.run([program, *words], cwd=folder, check=True, capture_output=True)
    return used_s() - before_s


def overhead(drop_counts: list[int], checkouts: list[Path]) -> None:
    for checkout in checkouts:
        with tempfile.TemporaryDirectory() as folder:
            command(checkout, folder, "run", "allocator=flada-plus", "drops=1")  # to compile it
    row("checkout", "drops", "allocating, s", "other CPU time, s", "ratio")
    for drops, checkout in product(drop_counts, checkouts):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "load.yaml").write_text(STUDY % drops)
            total_s = command(checkout, folder, "study", "load", "-j8")
            own_s = flada_pipeline.load_results(f"{folder}/results/load").drops["runtime_s"].sum()
        row(
            checkout.name, drops, f"{own_s:.1f}", f"{total_s - own_s:.1f}", f"{total_s / own_s:.2f}"
        )


def sweep(point_counts: list[int], checkouts: list[Path]) -> None:
    row("checkout", "points", "CPU a point, s")
    for points, checkout in product(point_counts, checkouts):
        with tempfile.TemporaryDirectory() as folder:
            total_s = command(checkout, folder, "run", "-m", "drops=1", f"seed=range({points})")
        row(checkout.name, points, f"{total_s / points:.3f}")


def fresh_clone(revisions: list[str]) -> None:
    row("revision", "install, s", "default study, s", "lines printed")
    for revision in revisions:
        with tempfile.TemporaryDirectory() as folder:
            archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(folder, filter="tar")
            options = {"cwd": folder, "check": True, "capture_output": True}
            options["env"] = os.environ | {
                "UV_CACHE_DIR": f"{folder}/cache",
                "PIP_NO_CACHE_DIR": "1",
            }
            install_s = timed(subprocess.run, ["make", ".venv/.installed"], **options)[1]
            done, study_s = timed(subprocess.run, ["make", "run"], **options)
        row(
            revision, f"{install_s:.0f}", f"{study_s:.0f}", (done.stdout + done.stderr).count(b"\n")
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--drops", nargs="*", type=int, default=[], help="a study of 100 configurations")
    add("--points", nargs="*", type=int, default=[], help="flada run -m")
    add("--revisions", nargs="*", default=[], help="make run in a fresh clone")
    add("--beside", nargs="*", type=Path, default=[], help="other checkouts, each with its .venv")
    args = parser.parse_args(sys.argv[1:] or ["--drops", "50", "500", "--points", "50", "1000"])
    checkouts = [checkout.resolve() for checkout in (ROOT, *args.beside)]
    if args.drops:
        overhead(args.drops, checkouts)
    if args.points:
        sweep(args.points, checkouts)
    if args.revisions:
        fresh_clone(args.revisions)


if __name__ == "__main__":
    main()
