"""How well a calibrated site predicts levels that it was not fitted to.

    python benchmarks/calibration.py SITE.yaml SURVEY.csv CHECK.csv [REPEATS]

The two tables have the same columns. Errors are root mean squares over the second one's levels.
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from common import FRESH_SEED, row, timed

import flada

FEW_POINTS, AP_FOLDS = 30, 4


def errors_db(scenario: flada.Scenario, check: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in scenario.problem().ap_names if name in check]
    return check[names] - scenario.signal_dbm(check[["x", "y"]])[:, : len(names)]


def rms(errors: pd.DataFrame) -> float:
    return float(np.sqrt(np.nanmean(errors**2)))


def main(site: str, survey_file: str, check_file: str, repeats: int, scratch: Path) -> None:
    scenario = flada.Scenario(**yaml.safe_load(Path(site).read_bytes()))
    survey, check = pd.read_csv(survey_file), pd.read_csv(check_file)
    rng = np.random.default_rng(FRESH_SEED)

    def after(part: pd.DataFrame) -> pd.DataFrame:
        part.to_csv(scratch, index=False)
        return errors_db(flada.calibrate(scenario, scratch).scenario, check)

    fit, time_s = timed(flada.calibrate, scenario, survey_file)
    print(f"{fit}\nThat took {time_s:.1f} s.\n")
    logging.disable()
    row("Fitted to", "Median error, dB", "Worst error, dB")
    row("Nothing", f"{rms(errors_db(scenario, check)):.2f}", "")
    row("The whole survey", f"{rms(errors_db(fit.scenario, check)):.2f}", "")
    few_db = [rms(after(survey.sample(FEW_POINTS, random_state=rng))) for _ in range(repeats)]
    row(f"{FEW_POINTS} random points", f"{np.median(few_db):.2f}", f"{max(few_db):.2f}")
    new_db = []
    for _ in range(max(1, repeats // 10)):
        folds = np.array_split(rng.permutation(survey.columns[2:]), AP_FOLDS)
        new_db.append(
            rms(pd.concat([after(survey.drop(columns=aps))[aps] for aps in folds], axis=1))
        )
    row("Other APs", f"{np.median(new_db):.2f}", f"{max(new_db):.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        repeats = int(sys.argv[4]) if sys.argv[4:] else 50
        main(*sys.argv[1:4], repeats, Path(folder) / "survey.csv")
