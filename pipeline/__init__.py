"""Experiments: configs, stages, tracking, figures, the report and the command line."""
