"""From a config to objects that hold all that a drop's results follow from.

Files are read here and nowhere later. Stored results are named by a hash of these objects, so a
setting takes effect, and counts for that name, by becoming a field of one of them.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..floor.floor import Floor
from ..handover import Handover
from ..plugins.function import UserFunction
from ..plugins.slot import Slot
from ..power import PowerModel
from ..problem import checked_lamps_per_user
from .access_points import site_of
from .building import floor_of
from .channels import ChannelModel, Correlation
from .crowd import Crowd, read_crowd
from .inputs import Inputs
from .links import Light, Radio
from .measurements.sinr_map import load_sinr_map
from .measurements.survey import load_survey
from .method import Method, method_of
from .own_metrics import metric_slots
from .priorities import read_priorities
from .rules import Rules
from .settings import Config, Lighting, Power
from .site import Site
from .sources import read_sources
from .traffic import TrafficSources, traffic_of


@dataclass(frozen=True, eq=False)
class Setup:
    channel_model: ChannelModel
    rules: Rules
    method: Method
    handover: Handover
    power: PowerModel
    illumination_w: float  # of all APs together
    keep_share: float | None  # None keeps every AP awake
    bounds_walks: bool
    traffic: TrafficSources | None
    # They are applied to the results afterwards, so a change to them solves nothing again.
    metrics: dict[str, Slot] = field(compare=False)
    lighting: Lighting = field(compare=False)  # no drop depends on it
    inputs: Inputs = field(compare=False)  # what counts of them is in the fields above

    @property
    def floor(self) -> Floor:
        return self.channel_model.floor

    @property
    def crowd(self) -> Crowd:
        return self.channel_model.crowd

    @property
    def site(self) -> Site:
        return self.rules.site

    @property
    def functions(self) -> list[UserFunction]:
        """All of the user's."""
        slots = [*self.channel_model.slots, *self.metrics.values()]
        algorithm = self.method.algorithm
        allocator = [] if isinstance(algorithm, str) else [algorithm]
        return [*(slot.function for slot in slots), *allocator]

    @property
    def steps_per_update(self) -> int:
        return max(1, round(self.handover.update_s / self.crowd.time_grid.step_s))

    @property
    def last_update(self) -> int:
        """Its step."""
        return range(0, self.crowd.time_grid.steps, self.steps_per_update)[-1]


def prepare(config: Config, earlier: Inputs | None = None) -> Setup:
    """What takes long, such as the routes among walls, is worked out on first use.

    Files that are among the `earlier` inputs are not read again.
    """
    inputs = Inputs(earlier)
    room = config.room
    floor = floor_of(room, config.channel.wifi, inputs)
    if config.survey.file and config.sinr_map.file:
        raise InputError("survey.file and sinr_map.file are both set; allowed: one of them")
    measured: dict[str, list[str]] = {}
    scans = sinr_map = None
    if config.survey.file:
        measured, scans = load_survey(inputs, config.survey.file, config.survey, room.size_m)
    if config.sinr_map.file:
        mapped = config.sinr_map
        measured, sinr_map = load_sinr_map(inputs, config.sinr_map.file, mapped, room.size_m)
    site = site_of(config, floor, measured, inputs)
    movement = config.movement
    sources = read_sources(config, inputs)
    crowd = read_crowd(config, floor, sources, inputs)
    if traffic := traffic_of(config, sources, crowd):
        crowd = replace(crowd, traced_mbps=traffic.traced_mbps(len(crowd.names)))
    blockage = config.blockage
    if blockage.model == "auto":
        has_bodies = crowd.time_grid.moving and sinr_map is None
        blockage = replace(blockage, model="users" if has_bodies else "none")
    radio = Radio(
        floor=floor,
        aps=site.transmitters("wifi"),
        settings=config.channel.wifi,
        survey=scans,
        carrier_sense_dbm=config.mac.carrier_sense_dbm,
        own=inputs.slot("channel.wifi.function", config.channel.wifi, config.seed),
    )
    own_light = inputs.slot("channel.lifi.function", config.channel.lifi, config.seed)
    channel_model = ChannelModel(
        floor=floor,
        crowd=crowd,
        radio=radio,
        light=Light(floor, site.transmitters("lifi"), config.channel.lifi, own_light),
        sinr_map=sinr_map,
        blockage=blockage,
        tilt=config.tilt,
        correlation=Correlation(
            frozen=movement.frozen,
            shadowing_distance_m=movement.shadowing_distance_m,
            fading_distance_m=movement.fading_distance_m,
            tilt_time_s=movement.tilt_time_s,
        ),
        seed=config.seed,
    )
    rules = Rules(
        site=site,
        radio=radio,
        user_names=crowd.names,
        priorities=read_priorities(config, crowd.demand, inputs),
        rate_models={"wifi": config.channel.wifi.rate, "lifi": config.channel.lifi.rate},
        mcs=config.channel.mcs,
        mac=config.mac,
        beta=config.beta,
        gamma=config.gamma,
        aggregation=config.aggregation,
        fairness=config.fairness,
        objective=config.objective,
        divisible=config.divisible,
        lamps_per_user=checked_lamps_per_user(config.lamps_per_user, config.divisible),
    )
    return Setup(
        channel_model=channel_model,
        rules=rules,
        method=method_of(config.allocator, inputs),
        handover=Handover(**vars(config.handover), update_s=movement.update_s),
        power=power_model(config.power, site.is_wifi),
        illumination_w=_illumination_w(config.power, site),
        keep_share=config.sleep.keep_share,
        bounds_walks=movement.bound and movement.moves,
        traffic=traffic,
        metrics=metric_slots(config, inputs),
        lighting=config.lighting,
        inputs=inputs,
    )


def with_aps(setup: Setup, config: Config) -> Setup:
    """As `prepare`, for a config that differs from the setup's in `ap` alone, and has no map."""
    model = setup.channel_model
    surveyed = [setup.site.names[ap] for ap in setup.site.aps_of("wifi")]
    measured = {"wifi": surveyed} if model.radio.survey else {}
    site = site_of(config, setup.floor, measured, setup.inputs)
    radio = replace(model.radio, aps=site.transmitters("wifi"))
    light = replace(model.light, lamps=site.transmitters("lifi"))
    return replace(
        setup,
        channel_model=replace(model, radio=radio, light=light),
        rules=replace(setup.rules, site=site, radio=radio),
        power=power_model(config.power, site.is_wifi),
        illumination_w=_illumination_w(config.power, site),
    )


def _illumination_w(power: Power, site: Site) -> float:
    return float((site.dimming * _per_ap_w(power, "illumination_w", site.is_wifi)).sum())


def power_model(power: Power, is_wifi: Bools) -> PowerModel:
    return PowerModel(
        idle_w=_per_ap_w(power, "idle_w", is_wifi),
        asleep_w=_per_ap_w(power, "asleep_w", is_wifi),
        per_ru_w=_per_ap_w(power, "per_ru_w", is_wifi),
    )


def _per_ap_w(power: Power, key: str, is_wifi: Bools) -> Floats:
    return np.asarray(np.where(is_wifi, getattr(power.wifi, key), getattr(power.lifi, key)))
