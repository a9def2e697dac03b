"""Labels and NumPy masks are followed, or refused."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import flada
from oracle import random_problem

RATES = pd.DataFrame([[10, 0], [0, 2]], ["laptop", "phone"], ["lamp", "router"])
APS = pd.DataFrame(
    {"units": [9, 18], "mbps": [100, 200], "kind": ["wifi", "lifi"]}, ["router", "lamp"]
)
LABELLED = {
    "rate_per_ru_mbps": RATES,
    "demand_mbps": pd.Series({"phone": 15, "laptop": 150}),
    "resource_units": APS.units,
    "backhaul_mbps": APS.mbps,
    "technology": APS.kind,
    "gamma": 0,
}
PLAIN = {
    "rate_per_ru_mbps": [[10, 0], [0, 2]],
    "demand_mbps": [150, 15],
    "resource_units": [18, 9],
    "backhaul_mbps": [200, 100],
    "technology": ["lifi", "wifi"],
    "gamma": 0,
}


def rates_by_name(**keys):
    allocation = flada.allocate(flada.Problem(**keys))
    return dict(zip(allocation.problem.user_names, allocation.rate_mbps.tolist(), strict=True))


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"user_names": ["phone", "laptop"], "ap_names": ["router", "lamp"]},
        {"user_names": ["phone", "laptop"], "demand_mbps": [15, 150]},
        {"demand_mbps": pd.Series([150, 15])},
        {"rate_per_ru_mbps": [RATES.loc["phone"], RATES.loc["laptop"].iloc[::-1]]},
        {
            "user_names": pd.Series(["phone", "laptop"], [7, 3]),
            "demand_mbps": pd.Series([150, 15], [3, 7]),
        },
    ],
)
def test_labelled_tables_by_hand(change):
    assert rates_by_name(**LABELLED | change) == {"laptop": 150, "phone": 15}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"rate_per_ru_mbps": RATES, "user_names": ["a", "b"]}, {"a": 150, "b": 15}),
        ({"demand_mbps": pd.Series([150, 15]), "user_names": ["1", "0"]}, {"1": 150, "0": 15}),
        ({"demand_mbps": pd.Series([150, 15], ["a", "a"])}, {"user-0": 150, "user-1": 15}),
        (
            {
                "rate_per_ru_mbps": pd.DataFrame(RATES.to_numpy()),
                "demand_mbps": pd.Series([15, 150], [1, 0]),
            },
            {"user-0": 150, "user-1": 15},
        ),
    ],
    ids=["renamed", "numbers as names", "labels that repeat", "a sorted column"],
)
def test_labels_that_are_no_names(change, expected):
    assert rates_by_name(**PLAIN | change) == expected


@pytest.mark.parametrize("seed", range(20))
def test_shuffling_each_labelled_argument_changes_nothing(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    users, aps = list(problem.user_names), list(problem.ap_names)

    def table(values):
        return pd.DataFrame(values, users, aps).loc[rng.permutation(users), rng.permutation(aps)]

    def column(name, labels):
        return pd.Series(getattr(problem, name), labels).loc[rng.permutation(labels)]

    shuffled = replace(
        problem,
        rate_per_ru_mbps=table(problem.rate_per_ru_mbps),
        demand_mbps=column("demand_mbps", users),
        **{name: column(name, aps) for name in ("resource_units", "backhaul_mbps", "technology")},
    )
    assert shuffled.to_dict() == problem.to_dict()
    answer = flada.allocate(problem, "flada")
    again = flada.Allocation(problem, table(answer.resource_units), table(answer.link_rate_mbps))
    assert again.to_dict()["users"] == answer.to_dict()["users"]
    links = answer.resource_units > 0
    assert (
        flada.share_out(problem, table(links)).to_dict()
        == flada.share_out(problem, links).to_dict()
    )
    watts = pd.Series(rng.random(len(aps)), aps)
    assert flada.PowerModel(idle_w=watts.iloc[::-1]).draw_w(answer, sleep=True) == pytest.approx(
        watts.to_numpy() @ links.any(axis=0)
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"demand_mbps": pd.Series({"phone": 15, "tablet": 150})},
            "demand_mbps labels the users ['phone', 'tablet'], but rate_per_ru_mbps ['laptop',",
        ),
        ({"rate_per_ru_mbps": RATES.T}, "resource_units labels the access points"),
        ({"user_names": ["phone", "tablet"]}, "but the user names ['phone', 'tablet']"),
        ({"technology": ["wifi", "lifi"]}, "the order of technology is unclear"),
        ({"demand_mbps": np.ma.array([1, 2], mask=[0, 1])}, "demand_mbps has masked entries"),
    ],
)
def test_what_cannot_be_aligned_is_refused(change, message):
    with pytest.raises(flada.InputError, match=re.escape(message)):
        flada.Problem(**LABELLED | change)


@pytest.mark.parametrize("as_rows", [False, True])
def test_a_masked_link_is_no_link(as_rows):
    rates = np.ma.masked_invalid([[10, np.nan], [50, 2]])
    rates[1, 0] = np.ma.masked
    problem = flada.Problem(**PLAIN | {"rate_per_ru_mbps": list(rates) if as_rows else rates})
    assert problem.rate_per_ru_mbps.tolist() == [[10, 0], [0, 2]]
    links = np.ma.array([[1, 0], [0, 1]], mask=[[0, 0], [0, 1]])
    assert flada.share_out(problem, links).rate_mbps == pytest.approx([150, 0])


def text_column(table):
    return table.rename_axis("name").reset_index().to_dict("list")


@pytest.mark.parametrize(
    "convert",
    [
        xr.DataArray,
        lambda table: xr.DataArray(table).rename(dim_0="row").reset_index("row").rename(row="name"),
        lambda table: pl.DataFrame(text_column(table)),
        lambda table: pa.table(text_column(table)),
        lambda table: pa.RecordBatch.from_pandas(pd.DataFrame(table).rename(columns=str)),
        lambda table: pd.DataFrame(table).to_records(),
    ],
    ids=["xarray", "a coordinate of xarray", "polars", "Arrow", "Arrow from pandas", "records"],
)
def test_other_libraries_labels_count_too(convert):
    tables = {"rate_per_ru_mbps": RATES, "demand_mbps": LABELLED["demand_mbps"].rename("mbps")}
    converted = {name: convert(table) for name, table in tables.items()}
    assert rates_by_name(**LABELLED | converted) == {"laptop": 150, "phone": 15}
    problem = flada.Problem(**LABELLED)
    links = convert(RATES.iloc[::-1, ::-1] > 0)
    assert flada.share_out(problem, links).rate_mbps == pytest.approx([150, 15])


@pytest.mark.parametrize("table", [pl.DataFrame, pa.table])
def test_a_table_without_names_of_rows_is_aligned_by_its_columns(table):
    rates = table({"router": [0, 2], "lamp": [10, 0]})
    named = PLAIN | {"rate_per_ru_mbps": rates, "ap_names": ["lamp", "router"]}
    assert rates_by_name(**named) == {"user-0": 150, "user-1": 15}


@pytest.mark.parametrize("column", [xr.DataArray, pl.Series, pa.array])
def test_other_libraries_columns_serve_as_names(column):
    texts = {"user_names": column(["a", "b"]), "technology": column(PLAIN["technology"])}
    assert rates_by_name(**PLAIN | texts) == {"a": 150, "b": 15}


@pytest.mark.parametrize(
    "change",
    [
        {"rate_per_ru_mbps": RATES.T, "user_names": RATES.index, "ap_names": RATES.columns},
        {"rate_per_ru_mbps": RATES.T, "ap_names": ["lamp", "router"]},
        {"rate_per_ru_mbps": xr.DataArray(RATES.to_numpy().T, dims=["ap", "user"])},
        {"rate_per_ru_mbps": pl.DataFrame({"a": [10, 0], "b": [0, 2]}), "user_names": ["a", "b"]},
    ],
)
def test_a_square_table_that_is_transposed_is_refused(change):
    with pytest.raises(flada.InputError, match="transpose it"):
        flada.Problem(**PLAIN | change)
