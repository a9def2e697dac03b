"""channels -> allocate -> (timing) -> (metrics) -> tables -> figures and runs -> report -> track

The schedule knows what is missing, from hashes of settings, data and code. It asks for a mark
from each job that has to run, so no decision rests on the age of a file.
"""

from flada_pipeline.workflow.interpreter import collect_rarely
from flada_pipeline.workflow.session import JOB, Session, or_exit

collect_rarely()
session = or_exit(lambda: Session(workflow, config))
jobs = session.schedule
OUT = jobs.results
RUN = "{JOB} {output.mark:q} 2>&1 | tee {log:q} >&2"


def of_job(stage, name):
    return lambda wildcards: session.resource(name, "-".join([stage, *wildcards]))


def needs(stage):
    names = {"cpu_slots": "threads", "mem_mb": "memory_mb", "runtime": "minutes"}
    return {resource: of_job(stage, name) for resource, name in names.items()}


onstart:
    or_exit(session.start)


onsuccess:
    session.finish()


onerror:
    session.stop()


# MLflow's SQLite file must not be written from several machines.
localrules:
    all,
    runs,
    track,


rule all:
    default_target: True
    input:
        OUT / "report.html",
        jobs.marks("tables", "figures", "report", "track"),


rule compile:
    input:
        lambda w: jobs.inputs(f"compile-{w.part}"),
    output:
        mark=jobs.mark("compile-{part}"),
    log:
        jobs.folder / "compile-{part}.log",
    priority: 1
    resources:
        **needs("compile"),
    shell:
        RUN


rule channels:
    input:
        lambda w: jobs.inputs(f"channels-{w.part}"),
    output:
        mark=jobs.mark("channels-{part}"),
    log:
        jobs.folder / "channels-{part}.log",
    priority: 2
    resources:
        **needs("channels"),
    shell:
        RUN


rule allocate:
    input:
        lambda w: jobs.inputs(f"allocate-{w.part}"),
    output:
        mark=jobs.mark("allocate-{part}"),
    log:
        jobs.folder / "allocate-{part}.log",
    priority: lambda w: session.priority(f"allocate-{w.part}")
    threads: of_job("allocate", "threads")
    resources:
        **needs("allocate"),
    shell:
        RUN


rule timing:
    input:
        lambda w: jobs.inputs(f"timing-{w.part}"),
    output:
        mark=jobs.mark("timing-{part}"),
    log:
        jobs.folder / "timing-{part}.log",
    threads: of_job("timing", "threads")
    resources:
        **needs("timing"),
    shell:
        RUN


rule metrics:
    input:
        jobs.marks("allocate", "timing"),
    output:
        mark=jobs.mark("metrics"),
    log:
        jobs.folder / "metrics.log",
    resources:
        **needs("metrics"),
    shell:
        RUN


rule tables:
    input:
        jobs.marks("allocate", "timing", "metrics"),
    output:
        [OUT / name for name in ("drops.parquet", "users.parquet", "summary.csv", "config.yaml")],
        mark=jobs.mark("tables"),
    params:
        key=jobs.keys["tables"],
    log:
        jobs.folder / "tables.log",
    resources:
        **needs("tables"),
    shell:
        RUN


rule figures:
    input:
        OUT / "drops.parquet",
        jobs.marks("tables"),
    output:
        OUT / "figures/index.json",
        mark=jobs.mark("figures"),
    params:
        key=jobs.keys["figures"],
    log:
        jobs.folder / "figures.log",
    resources:
        **needs("figures"),
    shell:
        RUN


rule report:
    input:
        OUT / "figures/index.json",
        jobs.marks("figures"),
    output:
        OUT / "report.html",
        mark=jobs.mark("report"),
    params:
        key=jobs.keys["report"],
    log:
        jobs.folder / "report.log",
    resources:
        **needs("report"),
    shell:
        RUN


rule runs:
    input:
        OUT / "drops.parquet",
        jobs.marks("tables"),
    output:
        mark=jobs.mark("runs"),
    log:
        jobs.folder / "runs.log",
    resources:
        **needs("runs"),
    shell:
        RUN


rule track:
    input:
        OUT / "report.html",
        jobs.marks("report", "runs"),
    output:
        mark=jobs.mark("track"),
    params:
        key=jobs.keys["track"],
    log:
        jobs.folder / "track.log",
    resources:
        **needs("track"),
    shell:
        RUN
