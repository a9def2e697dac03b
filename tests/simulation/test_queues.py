"""Delays against worked values, queueing theory and ns-3."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flada
from flada.estimate import mean_interval
from flada.metrics import delay_metrics
from flada.scenario.scenario import setup_of
from flada.simulation.queues import events
from helpers import DATA, cells, in_turn, ns3_frames_ms

pytestmark = pytest.mark.usefixtures("folder")
AX = {"model": "ax"}
SENSING = {"model": "ax", "carrier_sense_dbm": -82}
ONE_SCHEME = {"lowest_sinr_db": [2], "efficiency_bit_per_s_hz": [5]}


def trace(*frames, **settings):
    """The settings of traffic, from each frame's user, time and bytes."""
    pd.DataFrame(frames, columns=["user", "time_s", "bytes"]).to_csv("trace.csv", index=False)
    return {"model": "trace", "file": "trace.csv", **settings}


def delays_ms(scenario, allocator=None, **options):
    return flada.simulate(scenario, allocator, **options).frames["delay_ms"]


def delivered_mbps(result, from_s, to_s):
    """(users,) in the frames that arrive within this time."""
    frames = pd.DataFrame(result.frames)
    arrived = (frames["time_s"] + frames["delay_ms"] / 1e3).between(from_s, to_s)
    total_bytes = (frames["bytes"] * arrived).groupby(frames["user"], sort=False).sum()
    return total_bytes[result.users["user"]].to_numpy() * 8e-6 / (to_s - from_s)


def test_a_frame_has_the_whole_channel_and_waits_for_older_ones():
    # At 90 Mbit/s, 90,000 bytes take 8 ms, which is more than one exchange may.
    traffic = trace((0, 0, 90_000), (1, 0.002, 45_000), (0, 0.003, 11_250), (1, 0.5, 11_250))
    assert delays_ms(cells(2, traffic=traffic)) == pytest.approx([8, 10, 10, 1])


def test_the_timing_of_802_11ax_worked_by_hand():
    """A symbol of 13.6 µs has 1,170 bits. The wait and the preamble take 153.7 µs."""
    one_packet = 153.7 + 13.6 * 11  # 12,576 + 22 bits
    three_packets = 153.7 + 13.6 * 23  # of which the last has 100 bytes: 26,550 bits
    # 37 packets fit into 400 symbols. The acknowledgement takes 16 + 40 µs.
    two_exchanges = (153.7 + 13.6 * 398) + 56 + one_packet
    traffic = trace((0, 0, 1500), (0, 0.1, 3100), (0, 0.2, 38 * 1500))
    expected_us = [one_packet, three_packets, two_exchanges]
    assert 1e3 * delays_ms(cells(1, mac=AX, traffic=traffic)) == pytest.approx(expected_us)


def test_two_streams_halve_the_symbols_and_double_the_training():
    scenario = cells(1, streams=2, mac=AX, traffic=trace((0, 0, 1500)))
    assert 1e3 * delays_ms(scenario) == pytest.approx([153.7 + 7.2 + 13.6 * 6])


def test_an_ampdu_takes_all_that_its_user_has_waiting():
    traffic = trace((0, 0, 1500), (1, 1e-5, 1500), (0, 2e-5, 1500))
    first, other, second = delays_ms(cells(2, mac=AX, traffic=traffic))
    assert second == pytest.approx(first + 11 * 0.0136 - 0.02)
    assert other > second + 0.15


@pytest.mark.parametrize("backhaul_mbps", [40, 70, 1e6])
def test_plain_rates_follow_the_recursion_of_two_queues_in_a_row(backhaul_mbps):
    rng = np.random.default_rng(1)
    user, time_s = rng.integers(3, size=400), np.sort(rng.uniform(0, 4, 400))
    size_bytes = rng.integers(1, 80_000, 400)
    Path("users.csv").write_text("x_m,y_m\n2.5,2.5\n9,9\n19,19")
    scenario = flada.Scenario(
        room={"size_m": [20, 20, 3], "users_file": "users.csv"},
        ap={
            "listed": [
                {"technology": "wifi", "position_m": [2, 2], "backhaul_mbps": backhaul_mbps}
            ],
            "lifi": {"grid": [0, 0]},
        },
        channel={"wifi": {"rate": "shannon", "noise_dbm_per_mhz": -82}},
        traffic=trace(*zip(user, time_s, size_bytes, strict=True)),
    )
    radio_mbps = 9 * scenario.problem().rate_per_ru_mbps[:, 0]
    assert radio_mbps.min() < 70 < radio_mbps.max()
    wire_s = radio_s = 0.0
    expected_ms = []
    for own, at_s, mbit in zip(user, time_s, size_bytes * 8e-6, strict=True):
        begin_s = max(wire_s, at_s)
        wire_s = begin_s + mbit / backhaul_mbps
        radio_s = max(max(radio_s, begin_s) + mbit / radio_mbps[own], wire_s)
        expected_ms.append(1e3 * (radio_s - at_s))
    assert delays_ms(scenario, "strongest-signal") == pytest.approx(expected_ms, abs=1e-3)


@pytest.mark.parametrize("load", [0.3, 0.6, 0.8])
def test_random_arrivals_have_the_mean_delay_of_pollaczek_and_khinchine(load):
    sizes_bytes = np.array([5_000, 60_000])
    classes = [
        {"rate_mbps": 90 * load / 4, "traffic": {"model": "files", "file_bytes": size}}
        for size in sizes_bytes
    ]
    scenario = cells(4, demand={"model": "mix", "classes": classes}, duration_s=100)
    ratios = []
    for drop in range(20):
        result = flada.simulate(scenario, drop=drop)
        is_large = np.array(result.users["class"]) == "class-1"
        service_s = 8e-6 * sizes_bytes[is_large.astype(int)] / 90
        arrivals_hz = load / 4 / service_s
        waiting_s = (arrivals_hz @ service_s**2) / (2 * (1 - load))
        expected_s = waiting_s + np.average(service_s, weights=arrivals_hz)
        ratios.append(result.frames["delay_ms"].mean() / 1e3 / expected_s)
    estimate = mean_interval(ratios)
    assert 0.95 < estimate.low < 1 < estimate.high < 1.05


def test_delays_are_near_those_of_ns3():
    errors = []
    for _, case in pd.read_csv(DATA / "ns3_frames.csv").groupby("case"):
        both_ms = np.array([ns3_frames_ms(case, "trace.csv"), case["delay_ms"]])
        figures_ms = np.array([both_ms.mean(axis=1), np.percentile(both_ms, 95, axis=1)])
        errors.append(abs(figures_ms[:, 0] / figures_ms[:, 1] - 1))
    assert len(errors) == 12
    assert (np.median(errors, axis=0) <= 0.08).all() and np.max(errors) <= 0.25


def saturated(users, **settings):
    overload = {"model": "fixed", "mean_mbps": 2000}
    traffic = {"model": "video", "frame_rate_hz": 2000, "lifetime_ms": 50}
    return cells(users, demand=overload, traffic=traffic, gamma=0, **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"mac": AX},
        {"mac": AX, "bandwidth_mhz": 160, "efficiency": 10},
        {"mac": AX | {"guard_ns": 3200, "payload_bytes": 500, "block_ack_window": 16}},
        {"mac": AX, "backhaul_mbps": 30},
        {"backhaul_mbps": 30},
    ],
)
def test_an_overloaded_ap_carries_the_rate_of_the_allocation_and_loses_the_rest(settings):
    result = flada.simulate(saturated(1, duration_s=5, **settings))
    rate_mbps = result.metrics["sum_rate_mbps"]
    assert delivered_mbps(result, 0.5, 4.5) == pytest.approx([rate_mbps], rel=0.02)
    assert result.metrics["lost_share"] == pytest.approx(1 - rate_mbps / 2000, abs=0.01)
    assert result.metrics["delay_p95_ms"] == np.inf
    assert np.nanmax(result.frames["delay_ms"]) < 50 + 1.5e3 / rate_mbps + 6


@pytest.mark.parametrize("mac", [{}, AX])
def test_an_ap_with_fewer_rus_uses_only_their_share_of_the_channel(mac):
    result = flada.simulate(
        saturated(1, duration_s=5, mac=mac).replace(ap={"wifi": {"resource_units": 3}})
    )
    assert delivered_mbps(result, 0.5, 4.5) == pytest.approx(result.users["rate_mbps"], rel=0.05)


@pytest.mark.parametrize("mac", [SENSING, {"carrier_sense_dbm": -82}])
@pytest.mark.parametrize(("aps", "length_m"), [(2, 5), (3, 5), (3, 150), (5, 250)])
def test_busy_neighbours_share_the_channel_as_the_model_of_rates_says(aps, length_m, mac):
    """50 m apart, only the next AP is heard."""
    scenario = saturated(aps, aps=aps, mac=mac, duration_s=60)
    scenario = scenario.replace(room={"size_m": [length_m, 5, 3]}, traffic={"frame_rate_hz": 500})
    scenario = scenario.replace(demand={"mean_mbps": 150})
    assert setup_of(scenario).rules.radio.defers.sum() == (
        2 * aps - 2 if length_m > 5 else aps**2 - aps
    )
    expected_mbps = 9 * np.diag(scenario.problem().rate_per_ru_mbps)
    found_mbps = delivered_mbps(flada.simulate(scenario, in_turn), 1, 59)
    assert found_mbps == pytest.approx(expected_mbps, abs=3)


def test_a_neighbour_delays_a_frame_only_while_it_sends():
    traffic = trace((0, 0, 1500), (1, 0.1, 37 * 1500), (0, 0.101, 1500))
    alone, long, behind = delays_ms(cells(2, aps=2, mac=SENSING, gamma=0, traffic=traffic), in_turn)
    assert alone == pytest.approx(0.3033)
    assert behind == pytest.approx(long - 1 + 0.056 + alone, abs=0.0675)  # its backoff is random


def hybrid(**settings):
    """One user under one lamp of 180 Mbit/s, with WiFi of 90."""
    ap = {"wifi": {"backhaul_mbps": 1e6}, "lifi": {"grid": [1, 1], "backhaul_mbps": 1e6}}
    usual = {"room": {"users": 1}, "ap": ap, "channel": {"mcs": ONE_SCHEME}, "gamma": 0}
    return flada.Scenario(**usual | settings)


def with_flows(*flows_mbps):
    """An allocator for one user, which gives these flows in turn and then keeps the last."""

    def allocator(problem, previous=None):
        update = 0 if previous is None else previous.state + 1
        flow_mbps = np.array([flows_mbps[min(update, len(flows_mbps) - 1)]], float)
        flow_mbps *= problem.rate_per_ru_mbps > 0
        return flada.Allocation(problem, flow_mbps > 0, flow_mbps / 1e3, state=update)

    return allocator


def in_the_middle(users, times_s):
    return np.full((len(times_s), users, 2), 2.5)


def dark_from(step):
    return lambda gain: gain * (np.arange(len(gain)) < step)[:, None]


STILL = {"function": in_the_middle, "duration_s": 1, "frozen": True}


def test_a_frame_is_split_as_the_flows_are_and_arrives_with_its_last_part():
    """β = 0.8 makes 1 Mbit of 0.8."""
    scenario = hybrid(traffic=trace((0, 0, 100_000)), movement=STILL | {"duration_s": 0})
    found_ms = [delays_ms(scenario, with_flows(f))[0] for f in ([1, 0], [1, 3], [1, 1], [1, 2])]
    assert found_ms == pytest.approx([800 / 90, 750 / 180, 500 / 90, 1000 / 270], rel=1e-4)


def test_frames_wait_for_a_handover_unless_the_link_is_on_standby():
    traffic = trace((0, 0, 11_250), (0, 0.15, 11_250), (0, 0.7, 11_250))
    scenario = hybrid(traffic=traffic, movement=STILL)
    to_wifi = with_flows([0, 1], [1, 0])
    assert delays_ms(scenario, to_wifi) == pytest.approx([0.5, 450 + 1, 1])
    on_standby = scenario.replace(handover={"standby": True})
    assert delays_ms(on_standby, to_wifi) == pytest.approx([0.5, 1, 1])
    impatient = flada.simulate(scenario.replace(traffic={"lifetime_ms": 400}), to_wifi)
    assert np.isnan(impatient.frames["delay_ms"]).tolist() == [False, True, False]


def test_a_handover_that_outlasts_the_walk_is_completed():
    scenario = hybrid(traffic=trace((0, 0.15, 11_250)), movement=STILL | {"duration_s": 0.2})
    assert delays_ms(scenario, with_flows([0, 1], [1, 0])) == pytest.approx([450 + 1])


def test_what_waits_for_a_blocked_lamp_goes_over_the_other_link():
    """The lamp begins ten exchanges of 5.484 ms. The rest has no extra load on WiFi alone."""
    scenario = hybrid(traffic=trace((0, 0, 2_000_000)), movement=STILL)
    scenario = scenario.replace(channel={"lifi": {"function": dark_from(1)}})
    left_mbit = 0.8 * (20 - 0.05484 * 270)
    assert delays_ms(scenario, with_flows([1, 2])) == pytest.approx(
        [54.84 + left_mbit / 0.09], rel=1e-4
    )
    assert np.isnan(delays_ms(scenario, with_flows([0, 1]))).all()


@pytest.mark.parametrize("mac", [{}, AX])
@pytest.mark.parametrize("backhaul_mbps", [50, 1e6])
def test_shares_keep_a_modest_user_from_a_greedy_one(mac, backhaul_mbps):
    Path("users.csv").write_text("x_m,y_m,demand_mbps\n1,1,8\n2,2,300")
    scenario = cells(
        2, backhaul_mbps=backhaul_mbps, mac=mac, traffic="video", duration_s=5,
        room={"users_file": "users.csv"}, gamma=0, objective="satisfaction",
    )  # fmt: skip
    assert flada.simulate(scenario, "exact").users["delay_p50_ms"][0] > 900
    fair = flada.simulate(scenario.replace(traffic={"scheduler": "shares"}), "exact")
    assert fair.users["rate_mbps"][0] == pytest.approx(8)
    assert fair.users["lost_share"][0] == 0 and fair.users["delay_p99_ms"][0] < 40
    assert delivered_mbps(fair, 1, 5)[1] >= 0.97 * fair.users["rate_mbps"][1]


def test_busy_users_get_the_shares_of_their_rus_and_a_lone_one_gets_all():
    def two_and_six(problem):
        units = np.array([[2], [6]])
        return flada.Allocation(problem, units, units * 1e-3)

    scenario = saturated(2, duration_s=5).replace(traffic={"scheduler": "shares"})
    found_mbps = delivered_mbps(flada.simulate(scenario, two_and_six), 0.5, 4.5)
    assert found_mbps == pytest.approx([22.5, 67.5], rel=0.02)
    traffic = trace((0, 0, 90_000), (1, 1, 90_000), scheduler="shares")
    assert delays_ms(cells(2, gamma=0, traffic=traffic), two_and_six) == pytest.approx([8, 8])


def test_a_frame_that_overtakes_others_is_no_faster_than_the_backhaul():
    """The far user's file is fetched faster than its radio sends it."""
    Path("users.csv").write_text("x_m,y_m\n0.2,0.2\n2.5,2.5")
    scenario = flada.Scenario(
        room={"users_file": "users.csv"},
        ap={"wifi": {"grid": [0, 0]}, "lifi": {"grid": [1, 1], "backhaul_mbps": 100}},
        traffic=trace((0, 0, 2_000_000), (1, 0.104, 50_000), scheduler="shares"),
    )
    assert delays_ms(scenario, "flada-plus")[1] == pytest.approx(4)


def test_overloaded_users_get_their_allocated_rates_over_two_links_too():
    scenario = flada.Scenario(
        demand={"model": "fixed", "mean_mbps": 200},
        traffic={"model": "video", "scheduler": "shares"},
        duration_s=12,
    )
    aggregating = 0
    for drop in range(5):
        result = flada.simulate(scenario, drop=drop)
        users = pd.DataFrame(result.users)
        assert (delivered_mbps(result, 3, 12) >= 0.97 * users["rate_mbps"]).all()
        assert np.nanmax(result.frames["delay_ms"]) < 2500
        aggregating += (users["wifi_mbps"] * users["lifi_mbps"] > 0).sum()
    assert aggregating


def random_settings(seed):
    rng = np.random.default_rng(seed)

    def maybe(settings):
        return settings if rng.random() < 0.5 else {}

    moves = seed % 2
    return {
        "seed": seed,
        "room": {"users": int(rng.integers(1, 12))},
        "ap": {"wifi": {"grid": [2, 1], "backhaul_mbps": rng.choice([20, 1000])}},
        "channel": {"wifi": {"reuse": 1}, **maybe({"lifi": {"rate": "intensity"}})},
        "demand": {"mean_mbps": rng.choice([1, 30, 200])},
        "mac": {"model": rng.choice(["none", "ax"]), "carrier_sense_dbm": -82},
        "beta": rng.choice([0.5, 0.8, 1]),
        "gamma": rng.choice([0, 0.5]),
        "allocator": {"name": rng.choice(["flada", "greedy", "hysteresis"])},
        "tilt": {"model": "random"},
        **({"movement": {"model": "waypoint", "speed_m_per_s": 3}} if moves else {}),
        **maybe({"handover": {"standby": True}} if moves else {"sleep": {"keep_share": 0.8}}),
        **maybe({"divisible": True, "lamps_per_user": 1 if moves else 3}),
        "duration_s": 1.5,
        "traffic": {
            "model": rng.choice(["video", "files"]),
            "scheduler": rng.choice(["oldest-first", "shares"]),
            "lifetime_ms": rng.choice([300, 1000]),
        },
    }


def run_and_count(state, until_s):
    """As `events.run`, but it stops on the way to compare three counts of the bytes."""
    sizes_bytes = state.frames["unsplit_bytes"].copy()
    slots = state.part_bytes.shape[1]
    for stop_s in [*np.linspace(0, 2, 23), until_s]:
        RUN(state, stop_s)
        totals = state.totals[0]
        offered_bytes = sizes_bytes[state.frames["time_us"] <= 1e6 * stop_s].sum()
        counted_bytes = totals["sent_bytes"] + totals["lost_bytes"] + state.part_bytes.sum()
        assert counted_bytes == offered_bytes + totals["extra_bytes"]
        assert 0 <= totals["extra_bytes"] <= offered_bytes + len(sizes_bytes)
        assert (state.part_bytes >= 0).all()
        ap = state.queues["ap"].reshape(-1, slots)[state.frames["user"]]
        by_ap = np.bincount(ap.ravel() + 1, state.part_bytes.ravel(), len(state.aps) + 1)
        assert by_ap[1:].tolist() == state.aps["waiting_bytes"].tolist()
    assert not state.aps["waiting_bytes"].any()


RUN = events.run


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_bytes_add_up_no_frame_beats_its_links_and_rates_stay_the_same(seed, monkeypatch):
    monkeypatch.setattr(events, "run", run_and_count)
    scenario = flada.Scenario(**random_settings(seed))
    result = flada.simulate(scenario)
    frames = pd.DataFrame(result.frames).dropna()
    setup = setup_of(scenario)
    sinr_db = np.array([scenario.sinr_db(0, step) for step in range(scenario.steps)])
    top_mbps = (setup.rules.unshared_rates_mbps(sinr_db) * setup.site.resource_units).max(axis=0)
    top_mbps = np.minimum(top_mbps, setup.site.backhaul_mbps)
    # A frame need not wait for its last acknowledgement, which the goodput counts.
    top_mbps = 1.02 * np.sort(top_mbps)[:, -1 - setup.rules.lamps_per_user :].sum(axis=1)
    by_user = dict(zip(result.users["user"], top_mbps, strict=True))
    assert (8e-3 * frames["bytes"] / frames["delay_ms"] <= frames["user"].map(by_user)).all()

    plain = flada.simulate(scenario.replace(traffic={"model": "none"}))
    assert not len(plain.frames["user"]) and "lost_share" not in plain.metrics
    np.testing.assert_equal({name: result.users[name] for name in plain.users}, plain.users)
    np.testing.assert_equal(flada.simulate(scenario).frames, result.frames)


def test_bytes_that_do_not_add_up_are_an_error(monkeypatch):
    def leaking(state, until_s):
        RUN(state, until_s)
        state.totals["sent_bytes"] -= 1

    monkeypatch.setattr(events, "run", leaking)
    with pytest.raises(flada.FladaError, match="do not add up"):
        flada.simulate(cells(1, traffic=trace((0, 0, 100))))


def test_percentiles_count_lost_frames_as_infinitely_late():
    rng = np.random.default_rng(0)
    group = np.repeat([0, 1, 3, 4], [1, 20, 100, 777])
    delay_ms = np.where(rng.random(len(group)) < 0.03, np.nan, rng.exponential(5, len(group)))
    order = rng.permutation(len(group))
    found = delay_metrics(delay_ms[order], np.full(len(group), 8.0), group[order], 5)
    for number in (0, 1, 3, 4):
        own_ms = np.nan_to_num(delay_ms[group == number], nan=np.inf)
        expected_ms = np.percentile(own_ms, [50, 95, 99], method="inverted_cdf")
        assert [found[f"delay_p{k}_ms"][number] for k in (50, 95, 99)] == expected_ms.tolist()
        assert found["on_time_share"][number] == pytest.approx((own_ms <= 8).mean())
        assert found["lost_share"][number] == pytest.approx(np.isinf(own_ms).mean())
    assert found["delay_p99_ms"][4] == np.inf
    assert np.isnan([values[2] for name, values in found.items() if name != "frame_count"]).all()


def test_a_user_without_a_link_loses_every_frame_and_an_idle_one_has_none():
    Path("users.csv").write_text("x_m,y_m,demand_mbps\n2.5,2.5,10\n0,0,10\n2.5,2.4,0")
    scenario = flada.Scenario(
        room={"users_file": "users.csv"},
        ap={"wifi": {"grid": [0, 0]}, "lifi": {"grid": [1, 1]}},
        channel={"lifi": {"fov_deg": 20}},
        traffic={"model": "video", "jitter_ms": 0},
        duration_s=1,
    )
    result = flada.simulate(scenario)
    assert result.users["frame_count"] == [60, 60, 0]
    np.testing.assert_equal(result.users["lost_share"], [0, 1, np.nan])
    assert result.metrics["on_time_share"] == 0.5 and result.metrics["delay_p95_ms"] == np.inf
