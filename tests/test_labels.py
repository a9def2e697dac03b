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
        ({"rate_per_ru_mbps": RATES.T}, "rate_per_ru_mbps has the access points of resource_units"),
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


@pytest.mark.parametrize("coords", [{}, {"ue": [1, 2], "bs": [1, 2]}])
def test_a_later_arguments_dimension_shows_that_a_table_is_transposed(coords):
    data = xr.Dataset(
        {"rate": (("ue", "bs"), [[10, 0], [1, 2]]), "want": ("ue", [150, 15])}, coords
    )
    given = PLAIN | {"rate_per_ru_mbps": data.rate, "demand_mbps": data.want}
    assert flada.Problem(**given).rate_per_ru_mbps.tolist() == [[10, 0], [1, 2]]
    with pytest.raises(flada.InputError, match="transpose it"):
        flada.Problem(**given | {"rate_per_ru_mbps": data.rate.T})


def test_an_index_called_like_the_other_axis_is_known_by_its_labels():
    rates = RATES.rename_axis(index="name", columns="station")
    given = {"rate_per_ru_mbps": rates, "resource_units": APS.units.rename_axis("name")}
    assert rates_by_name(**LABELLED | given) == {"laptop": 150, "phone": 15}


@pytest.mark.parametrize("ids", [[7, 3], [b"u7", b"u3"]])
def test_a_coordinate_of_integers_or_bytes_labels_its_dimension(ids):
    rates = xr.DataArray(RATES.to_numpy(), {"id": ("user", ids)}, ["user", "ap"])
    demand = xr.DataArray([15, 150], {"id": ("user", ids[::-1]), "x": ("user", [0.5, 1])}, "user")
    found = rates_by_name(**PLAIN | {"rate_per_ru_mbps": rates, "demand_mbps": demand})
    assert {name.lstrip("u"): rate for name, rate in found.items()} == {"7": 150, "3": 15}


def test_two_coordinates_that_could_be_the_labels_are_refused():
    coords = {"name": ("user", ["phone", "laptop"]), "zone": ("user", ["a", "b"])}
    demand = xr.DataArray([15, 150], coords, "user")
    with pytest.raises(flada.InputError, match=re.escape(".set_index(user='name')")):
        flada.Problem(**LABELLED | {"demand_mbps": demand})
    chosen = {"demand_mbps": demand.set_index(user="name")}
    assert rates_by_name(**LABELLED | chosen) == {"laptop": 150, "phone": 15}


@pytest.mark.parametrize(("names", "labels"), [([7, 3], [3.0, 7.0]), (["a", "b"], ["B", "A "])])
def test_names_in_another_spelling_and_order_are_no_renaming(names, labels):
    with pytest.raises(flada.InputError, match="use the same labels"):
        flada.Problem(**PLAIN | {"user_names": names, "demand_mbps": pd.Series([15, 150], labels)})


def test_labels_that_share_nothing_with_the_names_go_by_position_with_a_warning(warned):
    links = (RATES > 0).set_axis(["x", "y"])
    assert flada.share_out(flada.Problem(**LABELLED), links).rate_mbps == pytest.approx([150, 15])
    assert ["taken by position" in message for message in warned] == [True]


def test_polars_rows_as_structs_and_a_table_of_technologies():
    given = {
        "rate_per_ru_mbps": pl.DataFrame({"router": [0, 2], "lamp": [10, 0]}).to_struct(),
        "technology": pl.DataFrame({"ap": ["router", "lamp"], "kind": ["wifi", "lifi"]}),
    }
    problem = flada.Problem(**PLAIN | given, ap_names=["lamp", "router"])
    assert problem.rate_per_ru_mbps.tolist() == [[10, 0], [0, 2]]
    assert problem.technology == ("lifi", "wifi")
