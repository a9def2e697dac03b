"""The frames that each model of traffic gives, and the files and settings behind them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import flada
from flada.gym import AssociationEnv
from flada.scenario.scenario import setup_of

pytestmark = pytest.mark.usefixtures("folder")
FIXED = {"model": "fixed", "mean_mbps": 30}
TABLE = "user,time_s,bytes\n1,0.25,5000\n0,0.1,20000\n0,0.45,5000\n"
GAPS_S = np.random.default_rng(0).uniform(0.01, 0.03, 500).round(5)
STREAM = "".join(f"{1000 + k},{gap_s}\n" for k, gap_s in enumerate(GAPS_S))
STREAM_MBPS = 8e-6 * 1249.5 / GAPS_S.mean()


def frames_of(drop=0, allocator="strongest-signal", **settings):
    return pd.DataFrame(flada.simulate(flada.Scenario(**settings), allocator, drop=drop).frames)


def traced(text, **settings):
    Path("trace.csv").write_text(text)
    return {"traffic": {"model": "trace", "file": "trace.csv"}, "room": {"users": 2}} | settings


def test_video_has_the_sizes_and_the_jitter_of_3gpp():
    frames = frames_of(room={"users": 1}, demand=FIXED, traffic="video", duration_s=300)
    assert len(frames) == pytest.approx(18_000, abs=1)
    size = frames["bytes"] / 62_500
    assert (
        stats.kstest(size, stats.truncnorm(-0.5 / 0.105, 0.5 / 0.105, 1, 0.105).cdf).pvalue > 0.01
    )
    jitter_ms = 1e3 * (frames["time_s"] - np.arange(len(frames)) / 60)
    jitter_ms -= (jitter_ms.max() + jitter_ms.min()) / 2
    assert stats.kstest(jitter_ms, stats.truncnorm(-2, 2, 0, 2).cdf).pvalue > 0.01


def test_video_without_chance_is_regular_and_users_do_not_begin_together():
    traffic = {"model": "video", "frame_rate_hz": 90, "size_spread": 0, "jitter_ms": 0}
    frames = frames_of(demand=FIXED | {"mean_mbps": 36}, traffic=traffic, duration_s=2)
    times_s = frames.groupby("user")["time_s"]
    assert set(frames["bytes"]) == {50_000} and set(times_s.size()) == {180}
    np.testing.assert_allclose(times_s.diff().dropna(), 1 / 90)
    assert times_s.min().nunique() == 10


def test_files_arrive_as_a_poisson_process_with_the_demand_as_their_mean():
    frames = frames_of(room={"users": 1}, demand=FIXED, traffic="files", duration_s=2000)
    assert set(frames["bytes"]) == {500_000}
    assert stats.kstest(np.diff(frames["time_s"]), stats.expon(scale=4 / 30).cdf).pvalue > 0.01


def test_a_drop_has_the_same_frames_under_any_allocator_and_others_than_the_next_drop():
    settings = {"traffic": "files", "duration_s": 1}
    offered = ["user", "time_s", "bytes"]
    first = frames_of(**settings)[offered]
    assert first.equals(frames_of(allocator="greedy", gamma=0.1, **settings)[offered])
    assert not set(first["time_s"]) & set(frames_of(drop=1, **settings)["time_s"])


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "User;Time (s);Bytes;delay_ms\nuser-1;0,25;5000;\nuser-0;0,1;20000;1\nUser 0;0,45;5000;2\n",
    ],
)
def test_a_table_is_replayed_and_sets_the_demands_and_the_duration(text, warned):
    settings = traced(text, room={"users": 3})
    assert frames_of(**settings).iloc[:, :3].to_numpy().tolist() == [
        ["user-0", 0.1, 20_000],
        ["user-1", 0.25, 5000],
        ["user-0", 0.45, 5000],
    ]
    assert flada.Scenario(**settings).problem().demand_mbps == pytest.approx([0.4, 0.08, 0])
    assert "trace.csv: 1 of 3 users have no frames, and want nothing" in warned
    assert flada.Scenario(**settings, movement={"model": "waypoint"}).steps == 10


def test_a_table_that_is_cut_short_gives_the_demands_of_what_is_left(warned):
    scenario = flada.Scenario(**traced(TABLE, duration_s=0.2))
    assert scenario.problem().demand_mbps == pytest.approx([0.8, 0])
    assert any("lasts 0.5 s, but a drop lasts 0.2 s" in message for message in warned)


def test_names_win_over_numbers():
    Path("users.csv").write_text("name,x_m,y_m\n1,1,1\n0,2,2\n")
    scenario = flada.Scenario(**traced(TABLE, room={"users_file": "users.csv"}))
    assert scenario.problem().demand_mbps == pytest.approx([0.08, 0.4])


def test_the_frames_of_a_result_can_be_replayed():
    frames = frames_of(room={"users": 2}, demand=FIXED, traffic="video", duration_s=1)
    again = frames_of(**traced(frames.to_csv()))
    pd.testing.assert_frame_equal(again.iloc[:, :3], frames.iloc[:, :3])


@pytest.mark.parametrize(
    "opening",
    [
        "",
        "bytes,gap_s\n",
        "# Rate: 30 Mbps\n# CSV Format: burstSizeBytes, timeToNextFrameSeconds\n",
        "burstSizeBytes, timeToNextFrameSeconds\n",
    ],
)
def test_each_user_gets_its_own_stretch_of_a_stream(opening):
    settings = traced(opening + STREAM, room={"users": 5}, duration_s=25)
    assert flada.Scenario(**settings).problem().demand_mbps == pytest.approx([STREAM_MBPS] * 5)
    frames = frames_of(**settings)
    for _, own in frames.groupby("user"):
        rows = own["bytes"].to_numpy() - 1000
        assert (np.diff(rows) % 500 == 1).all()
        np.testing.assert_allclose(np.diff(own["time_s"]), GAPS_S[rows[:-1]], atol=1e-9)
        assert own["time_s"].min() < 0.03 and own["time_s"].max() > 25 - 0.03
    assert frames.groupby("user")["bytes"].first().nunique() == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("user,time_s\n0,1\n", "no column 'bytes'.*a trace needs the columns"),
        ("user,time (ms),bytes\n0,1,5\n", "no column 'time_s'"),
        ("user,time_s,bytes\n-,ms,-\n0,1,5\n", "column 'time_s' is in ms"),
        ("user,time_s,bytes\n", "no rows below the header"),
        ("user,time_s,bytes\n0,-1,5\n", "line 2, column 'time_s': a time is -1 s"),
        ("user,time_s,bytes\n0,1798761600,5\n", "a time is 1798761600 s; allowed: 0 to"),
        ("user,time_s,bytes\n0,1,0\n", "line 2, column 'bytes': the size is 0"),
        ("user,time_s,bytes\n0,1,1.5\n", "allowed: whole bytes"),
        ("user,time_s,bytes\n,1,5\n", "a user is missing"),
        ("user,time_s,bytes\n2,1,5\n", "frames for user 2, but the scenario's 2 users"),
        ("user,time_s,bytes\nvr,1,5\n", "unknown user 'vr'; allowed: user-0, user-1"),
        ("size_kb,gap_ms\n70,16\n71,17\n", "a trace needs the columns"),
        ("0,0.1,500\n1,0.2,500\n", "a trace needs the columns"),
        ("0.016,70000\n0.017,71000\n", "allowed: whole bytes"),
        ("bytes,gap_s\n5,0\n", "all gaps are 0"),
        ("bytes,gap_s\n5000000,1e-9\n", "its rate is over"),
        ("user,bytes,gap_s\n0,5,1\n1,5,1\n", "gaps, but several users"),
        ("".join(f"500,{k / 60:.4f}\n" for k in range(20)), "they look like times"),
    ],
)
def test_a_wrong_trace_is_refused_by_name(text, message):
    with pytest.raises(flada.InputError, match=f"^trace.csv: .*{message}"):
        flada.Scenario(**traced(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("70000,16.7\n71000,16.6\n", "gaps count in seconds"),
        ("user,time_s,bytes\n0,3600,5\n1,3601,5\n", "let the times count from 0"),
    ],
)
def test_times_that_look_wrong_are_warned_of(text, message, warned):
    flada.Scenario(**traced(text))
    assert [message in each for each in warned] == [True]


def test_each_class_has_its_own_traffic_and_deadline(warned):
    Path("stream.csv").write_text(STREAM)
    classes = [
        {"name": "vr", "traffic": {"model": "trace", "file": "stream.csv", "deadline_ms": 1e-3}},
        {"name": "call", "rate_mbps": 2.4, "traffic": {"frame_rate_hz": 30}},
        {"name": "download", "rate_mbps": 20, "traffic": "files"},
        {"name": "silent", "rate_mbps": 5, "traffic": "none"},
    ]
    scenario = flada.Scenario(
        room={"users": 16},
        demand={"model": "mix", "classes": classes},
        traffic={"model": "video", "size_spread": 0, "deadline_ms": 900},
        duration_s=4,
    )
    result = flada.simulate(scenario, "strongest-signal")
    users = pd.DataFrame(result.users).set_index("user")
    frames = pd.DataFrame(result.frames)
    sizes = frames.groupby(frames["user"].map(users["class"]))["bytes"].agg(["min", "max"])
    assert sizes.loc["call"].tolist() == [10_000] * 2 and sizes.loc["vr", "max"] < 1500
    assert sizes.loc["download"].tolist() == [500_000] * 2 and "silent" not in sizes.index
    means = users.groupby("class")[["demand_mbps", "on_time_share"]].mean()
    np.testing.assert_allclose(means, [[2.4, 1], [20, 1], [5, np.nan], [STREAM_MBPS, 0]])
    assert ["the class 'silent' has no traffic" in each for each in warned] == [True]


def test_a_user_has_frames_only_while_it_is_there():
    Path("tracks.csv").write_text("id,time,x,y\na,0,1,1\na,2,2,2\nb,0.5,3,3\nb,1,3,3.2\n")
    movement = {"model": "tracks", "tracks": {"file": "tracks.csv"}}
    spans_s = frames_of(movement=movement, traffic="video").groupby("user")["time_s"]
    np.testing.assert_allclose(spans_s.agg(["min", "max"]), [[0, 2], [0.5, 1.05]], atol=0.025)


def test_a_table_gives_a_user_the_demand_of_its_stay(warned):
    Path("tracks.csv").write_text("id,time,x,y\na,0,1,1\na,2,2,2\nb,0.5,3,3\nb,0.95,3,3.2\n")
    movement = {"model": "tracks", "tracks": {"file": "tracks.csv"}}
    text = "user,time_s,bytes\na,1.95,500000\nb,0.7,125000\nb,1.5,999\n"
    scenario = flada.Scenario(**traced(text, movement=movement, room={}))
    assert flada.simulate(scenario).users["demand_mbps"] == pytest.approx([2, 2])
    assert warned == {"trace.csv: 1 frames are for users who are absent, and are left out"}


def test_a_stream_without_a_header_may_end_its_rows_with_a_comma():
    scenario = flada.Scenario(**traced(STREAM.replace("\n", ",\n")))
    assert scenario.problem().demand_mbps == pytest.approx([STREAM_MBPS] * 2)


@pytest.mark.parametrize(
    ("settings", "duration_s"),
    [
        ({}, 60),
        ({"duration_s": 3}, 3),
        ({"movement": {"duration_s": 2}}, 2),
        ({"movement": {"model": "waypoint"}, "duration_s": 3}, 3),
        ({"movement": {"function": lambda users: None, "duration_s": 0}, "duration_s": 3}, 3),
    ],
)
def test_time_passes_whether_users_move_or_not(settings, duration_s, warned):
    setup = setup_of(flada.Scenario(traffic="video", **settings))
    assert setup.traffic.duration_s == pytest.approx(duration_s) and not warned


MIX = {"model": "mix", "classes": [{"rate_mbps": 5, "traffic": {"file_bytes": 9}}]}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"duration_s": 5}, "duration_s has no effect, since movement is static"),
        (
            {"traffic": {"deadline_ms": 5}},
            "traffic.deadline_ms has no effect, since traffic is none",
        ),
        ({"traffic": {"model": "files", "jitter_ms": 1}}, "jitter_ms has no effect"),
        ({"traffic": "video", "demand": MIX}, "classes[0].traffic.file_bytes has no effect"),
        ({"traffic": {"model": "video", "lifetime_ms": 5}}, "is under the deadline of 10 ms"),
        (
            {"traffic": "video", "duration_s": 5, "movement": {"duration_s": 3}},
            "movement.duration_s has no effect, since duration_s is set",
        ),
        (
            {"traffic": {"model": "trace", "file": "stream.csv"}, "demand": {"mean_mbps": 5}},
            "demand.mean_mbps has no effect, since a trace gives the demands",
        ),
    ],
)
def test_settings_that_do_not_act_as_they_read_are_warned_of(settings, message, warned):
    Path("stream.csv").write_text(STREAM)
    flada.Scenario(**settings)
    assert [message in each for each in warned] == [True]


def test_a_missing_file_and_too_much_load_are_refused():
    with pytest.raises(flada.InputError, match="beta is 1e-16; allowed with traffic"):
        flada.Scenario(traffic="video", beta=1e-16)
    with pytest.raises(flada.InputError, match=r"traffic\.file is missing"):
        flada.Scenario(traffic="trace")
    with pytest.raises(flada.InputError, match="the limit is 10,000,000 a drop"):
        frames_of(traffic={"model": "files", "file_bytes": 1})


def test_what_goes_by_rates_alone_says_so(warned):
    scenario = flada.Scenario(room={"users": 2}, traffic="video")
    AssociationEnv(scenario)
    assert "rewards come from rates, not from the delays of traffic" in warned
