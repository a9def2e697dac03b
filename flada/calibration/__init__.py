"""Fitting the WiFi model to a survey.

This is regression kriging. A regression gives what holds for any AP, and kriging spreads what it
leaves unexplained over the floor, for each surveyed AP.

    calibrate.py      one run: the fit, its errors by cross-validation, and the new scenario
    observations.py   the survey's levels, beside what the model needs to know of each path
    regression.py     the level, the slope, the walls' losses and the shadowing
    kriging.py        the corrections
    doubts.py         the warnings
"""
