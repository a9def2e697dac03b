"""Run a study and a sweep on a real scheduler: `make cluster-check`. It is not part of CI."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from slurm import NODES, ask, cluster, ended_jobs, wait_for

FLADA = [sys.executable, "-m", "flada_pipeline.cli"]
ON_SLURM = [
    *("--profile", "slurm", "--jobs", "4", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
]
STUDY = """
set: {drops: 40}
axes: {gamma: [0.1, 0.5, 0.9]}
sweeps:
  main:
    allocators: [flada, flada-plus, {name: own, function: "own.py:held_up"}]
  two-threads:
    set: {room.users: 1}
    allocators: [{name: exact, threads: 2}]
timing: {sweep: main, drops: 2}
"""
# While the file `hold` exists, a job that comes to γ = 0.9 gives its number and waits.
OWN = """
import os, pathlib, time
import flada

def held_up(problem):
    while problem.gamma == 0.9 and pathlib.Path("hold").exists():
        pathlib.Path("held-" + os.environ["SLURM_JOB_ID"]).touch()
        time.sleep(0.2)
    return flada.allocate(problem, "greedy")
"""


def new_project(folder):
    folder.mkdir()
    (folder / "mine.yaml").write_text(STUDY)
    (folder / "own.py").write_text(OWN)
    return folder


def run(project, *words):
    subprocess.run([*FLADA, *words], cwd=project, check=True)


def passed(what):
    print(f"Passed: {what}.", flush=True)


def stored_blocks(project):
    blocks = project.glob("results/.store/allocations/*/[0-9]*")
    return {block: block.stat().st_mtime_ns for block in blocks}


def check_same_tables(first, second, names):
    for name in names:
        tables = [pd.read_parquet(folder / f"{name}.parquet") for folder in (first, second)]
        untimed = [table.drop(columns="runtime_s", errors="ignore") for table in tables]
        pd.testing.assert_frame_equal(*untimed, check_exact=True)


def cancel_a_job(project):
    (project / "hold").touch()
    study = subprocess.Popen([*FLADA, "study", "mine", *ON_SLURM], cwd=project)
    try:
        held = wait_for(lambda: list(project.glob("held-*")), "a job to start allocating")
        job = held[0].name.removeprefix("held-")
        ask("scancel", job)
        wait_for(lambda: job not in ask("squeue", "-h", "-o%i"), "that job to end")
        (project / "hold").unlink()
        assert study.wait(600) != 0
    finally:
        study.kill()
    assert not (project / "results/mine/drops.parquet").exists()
    passed("a cancelled job fails its study, which writes no table")


def check_study(local, project, slurm_folder):
    run(local, "study", "mine")
    cancel_a_job(project)
    kept = stored_blocks(project)
    run(project, "study", "mine", *ON_SLURM)
    assert kept
    assert kept.items() < stored_blocks(project).items()
    passed("the next run does the cancelled work, and keeps what was finished")
    results = [folder / "results/mine" for folder in (local, project)]
    check_same_tables(*results, ["drops", "users", "timings"])
    assert (results[1] / "report.html").exists()
    passed("the tables equal a local run's, but for the run times")
    jobs = [job for job in ended_jobs(slurm_folder) if job["JobState"] == "COMPLETED"]
    assert {job["NodeList"] for job in jobs} == set(NODES)
    passed("both nodes did work")
    assert [job["ProcCnt"] for job in jobs].count("2") == 2
    passed("the job with two threads and the timing job got two CPUs, and all others one")


def check_sweep(local, project, slurm_folder):
    sweep = ["run", "-m", "allocator=exact", "allocator.threads=2", "room.users=1", "gamma=0.1,0.9"]
    run(local, *sweep)
    earlier = len(ended_jobs(slurm_folder))
    run(project, *sweep, "hydra/launcher=submitit_slurm")
    (combined,) = local.glob("results/sweep-*")
    check_same_tables(combined, project / "results" / combined.name, ["drops", "users"])
    jobs = wait_for(lambda: ended_jobs(slurm_folder)[earlier + 1 :], "the sweep's second job")
    assert {job["ProcCnt"] for job in jobs} == {"2"}
    passed("Hydra's jobs get a CPU for each thread, and give a local sweep's tables")


def main():
    folder = Path(tempfile.mkdtemp(prefix="flada-slurm-"))
    print(f"Working in {folder}, which stays if a check fails.", flush=True)
    local, project = new_project(folder / "local"), new_project(folder / "on-slurm")
    with cluster(folder):
        check_study(local, project, folder)
        check_sweep(local, project, folder)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
