"""A study, from its YAML file to results/<study>/ and MLflow.

    snakemake -j8 [--config study=paper overrides="beta=0.9 drops=50"]

    compile    flada-plus and exact, once
    channels   users and SINR
    allocate   the missing drops, in a few jobs of equal cost
    timing     run times, with the machine to itself
    metrics    the study's own, if it has any
    tables     drops.parquet, users.parquet, summary.csv, config.yaml, inputs/
    figures    PNG and PDF
    runs       MLflow's runs, meanwhile, if a CPU is free and the database is the folder's own
    report     report.html, tables for LaTeX, differences.csv
    track      all that MLflow still lacks

The rules ship with the package, so that `flada study` runs the same workflow in any folder.
"""


include: "pipeline/workflow/study.smk"


rule study:
    input:
        rules.all.input,
