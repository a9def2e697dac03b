"""The steps of a study. Snakemake and Hydra call the same functions."""
