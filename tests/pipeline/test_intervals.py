import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import flada
from flada.estimate import Estimate, mean_interval
from flada.metrics import HEADLINE
from flada_pipeline.report.cells import interval, number
from flada_pipeline.report.intervals import (
    DIFFERS,
    HOLDS,
    NOT_RUN,
    UNCLEAR,
    difference_interval,
    quantile_interval,
    ratio_of_means,
    ratio_of_medians,
    share_interval,
    verdict,
)
from flada_pipeline.report.results import difference_of, mean_of

LAWS = {"normal": stats.norm(10, 2), "exponential": stats.expon(), "log-normal": stats.lognorm(1)}
# For a law: the interval of two independent samples from it, and the truth.
EXACT_KINDS = {
    "median": lambda law: (lambda a, _: quantile_interval(a), law.median()),
    "95th percentile": lambda law: (lambda a, _: quantile_interval(a, 0.95), law.ppf(0.95)),
    "ratio of medians": lambda law: (lambda a, b: ratio_of_medians(2 * a, b), 2),
}


@pytest.fixture
def _unpaired(monkeypatch):
    """Pairing has its own test, and would take most of the time."""
    monkeypatch.setattr("flada_pipeline.report.intervals.paired", lambda *s: np.array(s))


@pytest.mark.usefixtures("_unpaired")
@pytest.mark.parametrize("kind", EXACT_KINDS)
@pytest.mark.parametrize("law", LAWS)
def test_intervals_of_quantiles_cover_the_truth_under_any_law(kind, law):
    (estimate, truth), rng = EXACT_KINDS[kind](LAWS[law]), np.random.default_rng(0)
    assert math.isnan(estimate(*LAWS[law].rvs((2, 7), random_state=rng)).low)
    for drops in (8, 10, 14, 20, 30, 50, 72, 200):
        found = [estimate(*pair) for pair in LAWS[law].rvs((300, 2, drops), random_state=rng)]
        assert np.mean([each.low <= truth <= each.high for each in found]) >= 0.93, drops


@pytest.mark.usefixtures("_unpaired")
def test_intervals_cover_the_means_of_a_long_run():
    def long_run(aggregation):
        scenario = flada.Scenario(aggregation=aggregation)
        return pd.DataFrame(
            flada.simulate(scenario, "flada-plus", drop=k).metrics for k in range(300)
        )

    both, single, rng = long_run(True), long_run(False), np.random.default_rng(0)
    rates = both["sum_rate_mbps"].to_numpy(), single["sum_rate_mbps"].to_numpy()
    assert np.isclose(*rates).mean() > 0.5  # aggregation gains nothing in most drops
    cases = [(mean_interval, [both[name].to_numpy()], both[name].mean()) for name in HEADLINE]
    cases.append((difference_interval, rates, np.subtract(*rates).mean()))
    cases.append((ratio_of_means, rates, rates[0].mean() / rates[1].mean()))
    for estimate, columns, truth in cases:
        printed_in_all = 0
        for drops in (8, 20, 50, 150):
            found = [
                estimate(*(column[rows] for column in columns))
                for rows in rng.integers(300, size=(1000, drops))
            ]
            covering = [each.low <= truth <= each.high for each in found if each.differing is None]
            printed_in_all += len(covering)
            assert len(covering) < 50 or np.mean(covering) >= 0.9, (estimate, drops)
        assert printed_in_all > 900


@pytest.mark.parametrize("drops", [1, 2, 8, 30, 200])
def test_a_shares_interval_covers_any_true_share(drops):
    ends = [share_interval(pd.Series(np.arange(drops) < k)) for k in range(drops + 1)]
    for truth in (0.01, 0.1, 0.5):
        covering = [k for k, each in enumerate(ends) if each.low <= truth <= each.high]
        assert stats.binom(drops, truth).pmf(covering).sum() >= 0.95


@pytest.mark.parametrize("drops", [8, 30, 400])
def test_means_and_differences_have_students_interval(drops):
    first, second = map(pd.Series, np.random.default_rng(0).exponential(50, (2, drops)))
    assert mean_interval(first)[1:3] == pytest.approx(
        stats.ttest_1samp(first, 0).confidence_interval()
    )
    expected = stats.ttest_rel(first, second).confidence_interval()
    assert difference_interval(first, second)[1:3] == pytest.approx(expected)


def test_a_ratio_of_means_by_the_delta_method():
    top, bottom = np.random.default_rng(0).uniform(1, 2, (2, 20))
    slopes = np.array([1 / top.mean(), -1 / bottom.mean()])
    reach = stats.t.ppf(0.975, 19) * np.sqrt(slopes @ np.cov(top, bottom) @ slopes / 20)
    expected = top.mean() / bottom.mean() * np.exp([0, -reach, reach])
    assert ratio_of_means(pd.Series(top), pd.Series(bottom))[:3] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("gains", "text"),
    [
        ([0] * 8, "0 (no spread)"),
        ([0] * 7 + [1e-13], "0 (no spread)"),
        ([0] * 7 + [8], "1.00 (1 of 8 drops differs)"),
        ([0] * 4 + [1, 2, 3, 10], "2.00 (4 of 8 drops differ)"),
        ([0] * 3 + [1, 2, 3, 4, 6], "2.00 [0.157, 3.84]"),
        ([0] * 41 + [50] * 9, "9.00 (9 of 50 drops differ)"),
        ([0] * 40 + [50] * 10, "10.0 [4.26, 15.7]"),
    ],
)
def test_where_few_drops_differ_their_number_stands_for_the_interval(gains, text):
    before = pd.Series(100 + np.arange(len(gains)) / 7)
    estimate = difference_interval(before + gains, before)
    assert interval(estimate) == text
    assert (verdict(estimate, -100, 100) == HOLDS) == ("[" in text)
    assert ("[" in interval(ratio_of_means(before + gains, before))) == ("[" in text)


@pytest.mark.parametrize(
    ("value", "text"),
    [(1e-13, "0"), (-1e-8, "0"), (1e-4, "0.000"), (100 - 1e-8, "100"), (99.99, "100.0")],
)
def test_rounding_noise_adds_no_digits(value, text):
    assert number(value) == text


def test_no_spread_is_said_only_of_data_without_any():
    assert interval(quantile_interval(np.ones(30))) == "1.00 (no spread)"
    counts = pd.Series([0, 0, 1, 2, 3, 4, 5, 6])
    assert interval(ratio_of_means(counts, counts)) == "1.00 (no spread)"
    nearly = pd.Series([1.0] * 29 + [0.5])
    assert interval(quantile_interval(nearly)) == "1.00 [1.00, 1.00]"
    assert interval(ratio_of_medians(nearly, nearly)) == "1.00 [1.00, 1.00]"


@pytest.mark.parametrize(
    ("column", "objective", "highest"),
    [
        ("outage_share", "sum-rate", 1),
        ("objective_value", "satisfaction", 1),
        ("objective_value", "proportional", pytest.approx(1.153, abs=1e-3)),
    ],
)
def test_ends_stay_within_the_quantitys_range(column, objective, highest):
    values = np.array([0, *np.linspace(0.97, 1, 7)])
    high, low = (
        pd.DataFrame({"drop": range(8), "objective": objective, column: each})
        for each in (values, 1 - values)
    )
    assert (mean_of(low, column).low, mean_of(high, column).high) == (0, highest)
    assert (difference_of(high, low, column).high == 1) == (highest == 1)


def test_too_few_drops_are_called_so():
    assert interval(mean_interval([5.0])) == "5.00 (too few drops)"
    assert quantile_interval(np.arange(71.0), 0.95).high == math.inf
    assert quantile_interval(np.arange(72.0), 0.95).high == 71


def test_comparisons_are_paired_by_drop_not_by_position():
    first = pd.Series(np.random.default_rng(0).normal(0, 100, 30))
    found = difference_interval(first, (first - 1)[:9:-1])
    assert (found.value, found.drops, found.differing) == (pytest.approx(1), 20, 0)


def test_a_share_that_was_never_seen_still_has_an_upper_end():
    assert share_interval(pd.Series([False] * 200)).high == pytest.approx(1 - 0.025 ** (1 / 200))


@pytest.mark.parametrize(
    ("low", "high", "drops", "expected"),
    [
        (4, 6, 50, HOLDS),
        (8, 9, 50, DIFFERS),
        (6, 8, 50, UNCLEAR),
        (8, 9, 3, UNCLEAR),
        (0, 0, 0, NOT_RUN),
    ],
)
def test_verdicts(low, high, drops, expected):
    assert verdict(Estimate((low + high) / 2, low, high, drops), 3, 7) == expected
