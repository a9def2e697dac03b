"""What flada asks of Snakemake beyond its manual still has its effect."""

import json
import subprocess
import sys
from pathlib import Path

SNAKEFILE = """
import json
from flada_pipeline.workflow import snakemake_internals as internals

with open("seen.jsonl", "a") as seen:
    print(json.dumps(vars(internals.invocation_of(workflow)), default=sorted), file=seen)
internals.limit_resource(workflow, "slots", 1)
internals.filter_terminal(lambda record: "Building DAG" not in str(record.msg))

rule both:
    input: "a", "b"

rule alone:
    output: touch("{name}")
    resources: slots=1
    shell: "mkdir busy && sleep 0.2 && rmdir busy"
"""


def snakemake(arguments, snakefile=SNAKEFILE):
    """What the Snakefile saw each time that it was read, and what Snakemake printed."""
    Path("Snakefile").write_text(snakefile)
    command = [sys.executable, "-m", "snakemake", "--scheduler", "greedy", *arguments.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return list(map(json.loads, Path("seen.jsonl").read_text().splitlines())), done.stderr


def test_a_local_run_is_seen_limited_and_filtered(folder):
    (seen,), printed = snakemake("-j3 --forcerun alone --config study=2025_06 ab=c=d")
    assert seen == {
        "config_as_typed": {"study": "2025_06", "ab": "c=d"},
        "is_main_process": True,
        "forced_rules": ["alone"],
        "forces_all": False,
        "cores": 3,
        "nodes": None,
        "is_silent": False,
        "wants_details": False,
    }
    assert "Job stats" in printed
    assert "Building DAG" not in printed
    assert "Building DAG" in next(folder.glob(".snakemake/log/*")).read_text()


def test_a_clusters_dry_run_is_seen(folder):
    (seen,), _ = snakemake("--executor dryrun --cores 2 --jobs 50 --forceall --quiet all -p")
    assert (seen["forces_all"], seen["is_silent"], seen["wants_details"]) == (True, True, True)
    assert seen["nodes"] == 50


def test_a_job_that_reads_the_snakefile_again_is_told_apart(folder):
    in_python = SNAKEFILE.partition("shell:")[0] + "run: pass"
    seen, _ = snakemake("-j1 a", in_python)
    assert [each["is_main_process"] for each in seen] == [True, False]
