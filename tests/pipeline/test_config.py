import re
import sys
from dataclasses import asdict

import pytest
import yaml

from flada import InputError
from flada.scenario.settings import Config
from flada.scenario.setup import prepare
from flada_pipeline.cli import main
from flada_pipeline.config.compose import Composer
from flada_pipeline.config.options import GROUPS
from flada_pipeline.config.overrides import parse_overrides, spell, split_overrides
from flada_pipeline.config.points import short_names
from flada_pipeline.config.study import load_study
from helpers import EXAMPLES, ROOT, config_of, setup_of


def test_the_shipped_defaults_are_the_schemas():
    assert asdict(config_of()) == asdict(Config())


def test_a_config_pieced_together_from_earlier_ones_equals_its_own_composition():
    composer = Composer()
    for site in ([], [("site", "gat-hetnet")]):
        composer.resolve([*site, ("channel", "shared"), ("allocator", "exact")])
        composer.resolve([*site, ("tilt", "random"), ("demand", "mix")])
        mixed = [*site, ("channel", "shared"), ("demand", "mix")]
        assert asdict(composer.resolve(mixed)) == asdict(Composer().resolve(mixed))


@pytest.mark.long
def test_every_shipped_option_composes():
    composer = Composer()
    options = [(g, o) for g in GROUPS for o in composer.options[g] if o not in ("tracks", "trace")]
    configs = {repr(composer.resolve([option])) for option in options}
    assert len(configs) == len(options) - 10  # eleven groups, each with a default


@pytest.mark.parametrize(("room", "wifi", "lifi"), [("small", 1, 4), ("large", 3, 12)])
def test_the_papers_sites(room, wifi, lifi):
    site = setup_of(f"room={room}").site
    assert site.resource_units.tolist() == [9] * wifi + [18] * lifi
    assert site.backhaul_mbps.tolist() == [100] * wifi + [200] * lifi
    assert site.position_m[:wifi].tolist() == [[2.5 + 5 * k, 2.5, 3] for k in range(wifi)]


def test_listed_access_points_replace_only_their_technologys_grid():
    listed = "{technology:Wi-Fi,name:a,position_m:[1,2],channel:6,power_dbm:10,bandwidth_mhz:80}"
    site = setup_of(f"ap.listed=[{listed}] ap.wifi.backhaul_mbps=55").site
    assert site.names == ("a", "lifi-0", "lifi-1", "lifi-2", "lifi-3")
    first = [site.channel[0], site.power_w[0], site.resource_units[0], site.backhaul_mbps[0]]
    assert first == pytest.approx([6, 0.01, 37, 55])
    assert site.position_m[0].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("gamma=1.5", "gamma is 1.5; allowed: at least 0 and at most 1"),
        ("gamma=nan", "gamma is nan; allowed: a number"),
        ("gama=0.5", "unknown key 'gama' (did you mean 'gamma'?)"),
        ("ap.lifi.bandwith_mhz=4", "unknown key 'ap.lifi.bandwith_mhz'"),
        ("ap.lifi.bandwidth_mhz=-4", "ap.lifi.bandwidth_mhz is -4; allowed: above 0"),
        (
            "ap.listed=[{technology:lifi,position_m:[6,1]}]",
            "ap.listed[0]: position_m is [6.0, 1.0]",
        ),
        ("room=huge", "unknown room 'huge'; allowed: large, small"),
        ("room.size_m=[5,5]", "room.size_m has 2 values; allowed: 3"),
        ("room.device_height_m=3", "below the ceiling"),
        ("room.users=2.5", "allowed: a whole number"),
        ("drops=100001", "at most 100,000"),
        ("ap.lifi.spacing_m=0.001", "ap.lifi: 25,000,000 access points; the limit is 5,000"),
        ("ap=wifi-only ap.wifi.grid=[0,0]", "there is no access point"),
        ("blockage=sampled room.users=200", "blockers per m² do not fit"),
        ("movement=waypoint movement.update_s=0.07", "a multiple of movement.step_s"),
        ("movement=waypoint movement.duration_s=1e6", "20,000,000 steps"),
        ("movement=tracks", "movement.tracks.file is missing"),
        ("allocator.handover_aware=true", "only for flada-plus"),
        ("allocator.function=none.py:f", "none.py: cannot be read"),
        ("beta=${nothing}", "beta: Interpolation key 'nothing' not found"),
    ],
)
def test_wrong_values_stop_with_one_line(overrides, message):
    with pytest.raises(InputError, match=re.escape(message)) as error:
        config_of(overrides)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("where", ["folder", "checkout"])
def test_own_options_are_read_as_people_save_them(where, request):
    folder = request.getfixturevalue(where)
    (folder / "conf/room").mkdir(parents=True, exist_ok=True)
    (folder / "conf/site").mkdir(exist_ok=True)
    (folder / "conf/room/lab.yaml").write_text('Size M: [10, "7,5", 3]\n', "utf-16")
    (folder / "conf/site/mine.yaml").write_text("ap.wifi.grid: [0, 0]\ngamma: 0.2\n")
    config = config_of("room=lab site=mine")
    assert (config.room.name, config.room.size_m, config.gamma) == ("lab", [10, 7.5, 3], 0.2)
    assert prepare(config).site.technology == ("lifi",) * 12
    (folder / "conf/room/lab.yaml").write_text("sise_m: [1, 1, 3]")
    with pytest.raises(InputError, match=r"lab.yaml: unknown key 'room.sise_m'"):
        config_of("room=lab")
    assert config_of("room=large").room.users == 30


@pytest.mark.parametrize("file", ["mine.yaml", "mine.yml", "2026.yaml"])
def test_hydra_is_handed_a_site_in_a_checkout_as_it_was_read(file, checkout, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [])  # which `flada run` sets
    (checkout / "conf/site" / file).write_text("room.users: 7", "utf-16")
    assert main(["run", f"site={file.partition('.')[0]}", "--cfg", "job"]) == 0
    assert yaml.safe_load(capsys.readouterr().out)["room"]["users"] == 7


def test_overrides_win_over_a_studys_settings_axes_and_allocators(folder):
    text = "set: {beta: 0.6}\naxes: {gamma: [0.1, 0.2], room: [small, large]}\nallocators: [ilp]"
    (folder / "mine.yaml").write_text(text)
    study = load_study("mine", ["beta=0.9", "room=large", "allocator=greedy,flada"])
    assert [point.name for point in study.points] == [
        f"{name} room=large channel=reuse gamma={gamma} beta=0.9"
        for gamma in (0.1, 0.2)
        for name in ("greedy", "flada")
    ]
    assert {point.config.beta for point in study.points} == {0.9}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("axis: {gamma: [1]}", "unknown key 'axis' (did you mean 'axes'?)"),
        ("axes: {gamma: [0.5, 2]}", "gamma is 2"),
        ("axes: {gamma: 0.5}", "axes.gamma is 0.5; allowed: a list"),
        ("axes: {gamma: [0.5, 0.5]}", "each once"),
        ("axes: {gamma: [0.5", "line 1: not valid YAML"),
        ("set: {beta: 1}\nset: {}", "line 2: duplicate key 'set'"),
        ("allocators: [flada, flada]", "duplicate name 'flada'"),
        ("allocators: [{algorithm: ilp}]", "needs a name"),
        ("format: 2", "format 2 is newer"),
        ("extends: mine", "extends itself"),
    ],
)
def test_wrong_studies_name_their_file(folder, text, message):
    (folder / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=f"^mine.yaml: .*{re.escape(message)}"):
        load_study("mine")


@pytest.mark.long
def test_the_shipped_studies_and_examples_load(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = ("quick", "paper", "mobility", "energy", "dimming")
    assert [load_study(name).points[0].config.drops for name in names] == [8, 200, 8, 30, 30]
    assert len(load_study(str(EXAMPLES / "office.yaml")).points) == 6


def test_a_function_without_a_name_is_not_labelled_flada(monkeypatch):
    monkeypatch.chdir(ROOT)
    config = config_of("allocator.function=examples/fair_share.py:fair_share")
    assert config.allocator.name == "fair_share.fair_share"


def test_overrides_split_outside_quotes_and_brackets():
    text = "a=1  b=[1, 2] c='x y'"
    assert split_overrides(text) == ["a=1", "b=[1, 2]", "c='x y'"]


def test_labels_keep_their_types_and_names_hold_what_differs(folder):
    (folder / "s.yaml").write_text(
        "axes: {room.users: [5, 9], channel: [reuse, shared], beta: [1]}"
    )
    points = load_study("s").points
    assert points[0].axes == {"room.users": 5, "channel": "reuse", "beta": 1.0}
    assert short_names(points)[1:3] == ["flada users=5 shared", "flada users=9 reuse"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("gamma=range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("gamma=sort(range(4,11,3),reverse=true)", [10, 7, 4]),
        ("gamma=sort(range(0.9,0,-0.3))", [0.3, 0.6, 0.9]),
        ("gamma=range(3)", [0, 1, 2]),
        ("gamma=float(range(start=int(2.5), stop=4))", [2.0, 3.0]),
        ("gamma='range(3)',\"it's range(2)\"", ["range(3)", "it's range(2)"]),
        ("gamma=[büro.csv,{é:'ü'}],東京", [["büro.csv", {"é": "ü"}], "東京"]),
        ("+hydra.sweeper.params.gamma='0.1,0.5'", [0.1, 0.5]),
        ("hydra.sweeper.params={gamma:'range(2)'}", [0, 1]),
    ],
)
def test_sweeps_hold_the_values_that_were_typed(text, values):
    assert parse_overrides([text]) == {"gamma": values}
    assert parse_overrides([f"gamma={','.join(map(spell, values))}"]) == {"gamma": values}


def test_a_glob_picks_among_the_options():
    options = {"channel": ["reuse", "tgax-a", "tgax-b"]}
    assert parse_overrides(["channel=glob(tgax*,exclude=*b)"], options) == {"channel": ["tgax-a"]}


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        ("range(0)", "gives no value"),
        ("range(1,2,0)", "has no end"),
        ("range(inf)", "has no end"),
        ("range(1e9)", "limit of 10,000"),
        ("range(2),5", "beside other values"),
        ("{a:[choice(1,2)]}", "inside a list"),
    ],
)
def test_a_sweep_that_cannot_be_run_is_refused(sweep, cause):
    with pytest.raises(InputError, match=cause):
        parse_overrides([f"allocator.options={sweep}"])


@pytest.mark.parametrize("override", ["room=large", "ap=wifi-only", "ap=lifi-only", "demand=fixed"])
def test_an_option_replaces_what_the_study_wrote_out(override):
    group = override.split("=")[0]
    for point in load_study(str(EXAMPLES / "office.yaml"), [override]).points:
        assert getattr(point.config, group) == getattr(config_of(override), group)
        assert override in point.name.split()


def test_an_axis_of_options_wins_on_what_makes_them_so(folder):
    text = "set: {room: {size_m: [9, 9, 3], users: 7}}\naxes: {room: [small, large]}"
    (folder / "s.yaml").write_text(text)
    rooms = [point.config.room for point in load_study("s").points]
    assert [(r.name, r.size_m[0], r.users) for r in rooms] == [("small", 5, 7), ("large", 15, 7)]


def test_a_site_that_is_given_replaces_a_studys_rooms(folder):
    (folder / "conf/site").mkdir(parents=True)
    (folder / "conf/site/lab.yaml").write_text("room: {name: lab, size_m: [9, 9, 3]}")
    (folder / "conf/site/quiet.yaml").write_text("demand.mean_mbps: 5")
    (folder / "s.yaml").write_text("axes: {room: [small, large]}")
    for site, widths_m in (("lab", [9]), ("quiet", [5, 15])):
        assert [
            p.config.room.size_m[0] for p in load_study("s", [f"site={site}"]).points
        ] == widths_m


def test_a_chosen_option_wins_over_a_site(folder):
    (folder / "conf/site").mkdir(parents=True)
    (folder / "conf/site/lab.yaml").write_text("room: {name: lab, size_m: [9, 9, 3]}\ngamma: 0.2")
    config = config_of("site=lab room=large")
    assert (config.room.name, config.room.size_m, config.gamma) == ("large", [15, 5, 3], 0.2)


@pytest.mark.parametrize(
    ("overrides", "key", "label"),
    [
        ("room.size_m=[9,9,3]", "room", "small-modified"),
        ("room=large room.size_m=[9,9,3]", "room", "large-modified"),
        ("room=large room.users=3", "room", "large"),
        ("channel.lifi.reuse=1", "channel", "reuse-modified"),
        ("tilt=flat tilt.model=random", "tilt", "flat-modified"),
        ("ap=lifi-only ap.listed=[{technology:wifi,position_m:[1,1]}]", "ap", "lifi-only-modified"),
    ],
)
def test_a_label_tells_the_truth(folder, overrides, key, label):
    (folder / "s.yaml").write_text("report: sweep")
    assert load_study("s", overrides.split()).points[0].labels[key] == label


@pytest.mark.parametrize(
    "overrides",
    [
        "demand=mix demand.mean_mbps=5",
        "movement.speed_m_per_s=2",
        "tilt.polar_deg=40",
        "ap.lifi.grid=[1,1] ap.lifi.spacing_m=1",
    ],
)
def test_an_override_that_would_only_change_the_label_is_refused(overrides):
    with pytest.raises(InputError, match="has no effect, since"):
        config_of(overrides)


def test_an_option_that_no_allocator_reads_is_named(folder, warned):
    (folder / "s.yaml").write_text("allocators: [flada, ilp]")
    load_study("s", ["allocator.effort=2", "allocator.time_limit_s=1"])
    assert warned == {"allocator.effort has no effect, since flada has no such option"}


def test_numbers_on_an_axis_stay_numbers_where_their_key_holds_text(folder):
    rows = [f"{tilt},{x},{x},20" for tilt in (0, 5, 7.5, 40) for x in range(6)]
    (folder / "map.csv").write_text("\n".join(["tilt,x,y,wifi", *rows]))
    (folder / "tilts.yaml").write_text(
        "set: {sinr_map: {file: map.csv, wifi_columns: [wifi]}}\n"
        "axes: {sinr_map.where.tilt: [5, 40, 0, 7.5]}"
    )
    labels = [point.axes["sinr_map.where.tilt"] for point in load_study("tilts").points]
    assert sorted(labels) == [0, 5, 7.5, 40]


def test_a_report_on_light_refuses_a_map_of_sinr(folder):
    (folder / "map.csv").write_text("x,y,a\n1,1,20\n")
    study = "report: lighting\nset: {sinr_map: {file: map.csv, lifi_columns: [a]}}"
    (folder / "mine.yaml").write_text(study)
    with pytest.raises(InputError, match="report: lighting needs the lamps' light"):
        load_study("mine")
