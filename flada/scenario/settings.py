"""Every config key, with its type, its allowed values and its default.

Defaults are the paper's unless a comment says otherwise; docs/model.md gives their sources.
"""

from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from .. import limits
from ..allocators import ALGORITHMS, HYSTERESIS, OPTION_RANGES, READINGS
from ..allocators.paper.relaxation import DEFAULT_SOLVER, SOLVERS
from ..channel import mcs
from ..handover import Handover
from ..problem import FAIRNESS_RULES, OBJECTIVES, TECHNOLOGIES
from .typed import Length, OneOf, Range

T = TypeVar("T")
Share = Annotated[float, Range(0, 1)]
Positive = Annotated[float, Range(0, 1e6, open_low=True)]
NonNegative = Annotated[float, Range(0, 1e6)]
Decibels = Annotated[float, Range(-300, 300)]
Rate = Annotated[float, Range(0, limits.MAX_RATE_MBPS)]
Units = Annotated[int, Range(0, limits.MAX_RESOURCE_UNITS)]
Count = Annotated[int, Range(0, limits.MAX_ACCESS_POINTS)]
Reuse = Annotated[int, Range(1, limits.MAX_ACCESS_POINTS)]
Drops = Annotated[int, Range(1, limits.MAX_DROPS)]
TimeLimit = Annotated[float, Range(*OPTION_RANGES["time_limit_s"], open_low=True)]
Grid = Annotated[list[Count], Length(2)]
Offset = Annotated[list[float], Length(2)]
BeforeAndAfter = Annotated[list[Annotated[float, Range(0, 100)]], Length(2)]


def items(*values: T) -> list[T]:
    return field(default_factory=lambda: list(values))


@dataclass
class Wall:
    from_m: Offset | None = None
    to_m: Offset | None = None
    loss_db: Annotated[float, Range(0, 300)] | None = None  # by default channel.wifi.wall_loss_db
    opaque: bool = True


@dataclass
class Room:
    name: str = "small"
    size_m: Annotated[list[Positive], Length(3)] = items(5.0, 5.0, 3.0)
    users: Annotated[int, Range(1, limits.MAX_USERS)] = 10
    device_height_m: NonNegative = 0.85
    users_file: str | None = None  # x_m, y_m, and optionally name, z_m, demand_mbps
    walls: list[Wall] = items()
    walls_file: str | None = None  # from_x_m, from_y_m, to_x_m, to_y_m; optionally loss_db, opaque


@dataclass
class LifiAps:
    spacing_m: Positive = 2.5
    grid: Grid | None = None  # columns and rows, in place of the spacing
    power_w: Positive = 3.0
    bandwidth_mhz: Positive = 40.0
    backhaul_mbps: Rate = 200.0
    resource_units: Units | None = None  # by default, from the bandwidth


@dataclass
class WifiAps:
    spacing_m: Positive = 5.0
    grid: Grid | None = None
    power_dbm: Decibels = 20.0
    bandwidth_mhz: Positive = 20.0
    backhaul_mbps: Rate = 100.0
    resource_units: Units | None = None


@dataclass
class ListedAp:
    """What is left out comes from `ap.lifi` or `ap.wifi`."""

    technology: Annotated[str, OneOf(TECHNOLOGIES)] | None = None
    name: str | None = None
    position_m: list[float] | None = None  # x, y, and z unless it is on the ceiling
    channel: Annotated[int, Range(0, 10**6)] | None = None
    power_w: Positive | None = None
    power_dbm: Decibels | None = None
    bandwidth_mhz: Positive | None = None
    backhaul_mbps: Rate | None = None
    resource_units: Units | None = None


@dataclass
class Aps:
    name: str = "grid"
    lifi: LifiAps = field(default_factory=LifiAps)
    wifi: WifiAps = field(default_factory=WifiAps)
    listed: list[ListedAp] = items()  # they replace the grid of their technology


@dataclass
class Application:
    name: str = ""
    rate_mbps: Rate | None = None
    share: Positive = 1.0


@dataclass
class Demand:
    name: str = "poisson"
    model: Annotated[str, OneOf(("poisson", "fixed", "mix"))] = "poisson"
    mean_mbps: Annotated[float, Range(limits.MIN_RATE_MBPS, 1e5)] = 100.0
    classes: list[Application] = items()


@dataclass
class LifiChannel:
    reuse: Reuse = 4
    half_power_angle_deg: Annotated[float, Range(1, 89)] = 60.0
    area_cm2: Positive = 1.0
    fov_deg: Annotated[float, Range(1, 90)] = 90.0
    responsivity_a_per_w: Positive = 0.53
    filter_gain: Positive = 1.0
    refractive_index: Annotated[float, Range(1, 10)] = 1.5
    kappa: Positive = 3.0
    noise_a2_per_hz: Positive = 1e-21
    reflections: bool = False
    wall_reflectivity: Share = 0.8  # assumption
    patch_m: Positive = 0.1


@dataclass
class WifiChannel:
    reuse: Reuse = 3
    frequency_ghz: Positive = 2.4
    noise_dbm_per_mhz: Decibels = -75.0
    breakpoint_m: Annotated[float, Range(0.1, 1e6)] = 5.0
    slope_db_per_decade: Annotated[float, Range(0, 200)] = 35.0
    shadowing_db: BeforeAndAfter = items(3.0, 5.0)
    rician_k: BeforeAndAfter = items(1.0, 0.0)
    wall_loss_db: Annotated[float, Range(0, 300)] = 5.0  # IEEE TGax, residential


@dataclass
class Mcs:
    symbol_rate: Annotated[str, OneOf(tuple(mcs.SYMBOL_RATE_MHZ))] = "paper"
    lowest_sinr_db: list[Decibels] = items(*mcs.LOWEST_SINR_DB)
    efficiency_bit_per_s_hz: list[Annotated[float, Range(0.001, 1000)]] = items(
        *map(float, mcs.EFFICIENCY_BIT_PER_S_HZ)
    )


@dataclass
class Channel:
    name: str = "reuse"
    lifi: LifiChannel = field(default_factory=LifiChannel)
    wifi: WifiChannel = field(default_factory=WifiChannel)
    mcs: Mcs = field(default_factory=Mcs)


@dataclass
class Mac:
    model: Annotated[str, OneOf(("none", "ax"))] = "none"
    guard_ns: int = 800
    payload_bytes: Annotated[int, Range(1, 11_000)] = 1500
    block_ack_window: Annotated[int, Range(1, 1024)] = 256


@dataclass
class Survey:
    file: str | None = None
    x_column: str = "x"
    y_column: str = "y"
    signal_columns: list[str] = items()  # dBm, one for each WiFi AP, or patterns such as WAP*
    scale_m: Positive = 1.0
    offset_m: Offset = items(0.0, 0.0)
    not_heard_dbm: float | None = None
    ap_column: str | None = None  # for a log with one row for each AP heard
    where: dict[str, str] = field(default_factory=dict)  # rows to keep, as column: value


@dataclass
class Blockage:
    model: Annotated[str, OneOf(("auto", "none", "expected", "sampled", "users"))] = "auto"
    radius_m: Positive = 0.15
    height_m: Positive = 1.75


@dataclass
class Tilt:
    model: Annotated[str, OneOf(("flat", "fixed", "random"))] = "flat"
    polar_deg: Annotated[float, Range(0, 180)] = 29.67
    polar_std_deg: Annotated[float, Range(0, 90)] = 7.78
    azimuth_deg: Annotated[float, Range(-360, 360)] = 0.0


@dataclass
class Tracks:
    file: str | None = None
    header: bool = True  # without one, the columns are named 1, 2, ...
    id_column: str = "id"
    time_column: str = "time"
    x_column: str = "x"
    y_column: str = "y"
    frame_rate_hz: Positive = 1.0  # counts of the time column in a second
    scale_m: Positive = 1.0
    offset_m: Offset = items(0.0, 0.0)
    longest_gap_s: Positive = 2.0


@dataclass
class Movement:
    model: Annotated[str, OneOf(("static", "waypoint", "tracks"))] = "static"
    speed_m_per_s: Annotated[float, Range(0, 100)] = 1.0
    pause_s: NonNegative = 0.0
    duration_s: Positive | None = None  # by default a minute, or the whole recording
    step_s: Positive = 0.05
    update_s: Positive = 0.1
    frozen: bool = False  # shadowing, fading and tilt keep their first values
    # Assumptions: the correlation falls to 1/e over these.
    shadowing_distance_m: Positive = 2.0
    fading_distance_m: Positive = 0.0625
    tilt_time_s: Positive = 0.5
    tracks: Tracks = field(default_factory=Tracks)


@dataclass
class HandoverDelays:
    within_s: NonNegative = Handover.within_s
    across_s: NonNegative = Handover.across_s
    horizon_s: Positive = Handover.horizon_s
    standby: bool = False


@dataclass
class ApPower:
    idle_w: NonNegative = 0.0
    asleep_w: NonNegative = 0.0
    per_ru_w: NonNegative = 0.0
    illumination_w: NonNegative = 0.0  # reported apart, never part of the efficiency


@dataclass
class Power:
    """That a sleeping AP draws a tenth of the paper's figure is an assumption."""

    name: str = "paper"
    lifi: ApPower = field(default_factory=lambda: ApPower(idle_w=4.0, asleep_w=0.4))
    wifi: ApPower = field(default_factory=lambda: ApPower(idle_w=6.7, asleep_w=0.67))


@dataclass
class Sleep:
    keep_share: Share | None = None  # of the sum rate; null keeps every AP awake


@dataclass
class Allocator:
    name: str = "flada"
    algorithm: Annotated[str, OneOf(tuple(ALGORITHMS))] | None = None  # by default, the name
    function: str | None = None  # FILE.py:FUNCTION, in place of an algorithm
    options: dict[str, Any] = field(default_factory=dict)  # for that function
    solver: Annotated[str, OneOf(tuple(SOLVERS))] = DEFAULT_SOLVER
    effort: Annotated[float, Range(*OPTION_RANGES["effort"], open_low=True)] = 1.0
    time_limit_s: TimeLimit = 60.0
    handover_aware: bool = False
    tie_break: bool = True
    rounding: Annotated[str, OneOf(READINGS["rounding"])] = "apportion"
    reallocation: Annotated[str, OneOf(READINGS["reallocation"])] = "lowest-rate"
    reserve: Annotated[str, OneOf(READINGS["reserve"])] = "one-unit"
    seed: Annotated[int, Range(0, 2**53)] = 0
    threshold: Annotated[float, Range(*OPTION_RANGES["threshold"], open_low=True)] = 0.5
    margin: Annotated[float, Range(*OPTION_RANGES["margin"])] = HYSTERESIS["margin"]
    trigger_s: Annotated[float, Range(*OPTION_RANGES["trigger_s"])] = HYSTERESIS["trigger_s"]


@dataclass
class Config:
    room: Room = field(default_factory=Room)
    ap: Aps = field(default_factory=Aps)
    demand: Demand = field(default_factory=Demand)
    channel: Channel = field(default_factory=Channel)
    survey: Survey = field(default_factory=Survey)
    blockage: Blockage = field(default_factory=Blockage)
    tilt: Tilt = field(default_factory=Tilt)
    movement: Movement = field(default_factory=Movement)
    handover: HandoverDelays = field(default_factory=HandoverDelays)
    power: Power = field(default_factory=Power)
    sleep: Sleep = field(default_factory=Sleep)
    allocator: Allocator = field(default_factory=Allocator)
    gamma: Share = 0.5
    beta: Share = 0.8
    aggregation: bool = True
    fairness: Annotated[str, OneOf(FAIRNESS_RULES)] = "rate"
    drops: Drops = 20
    seed: Annotated[int, Range(0, 2**53)] = 1
    objective: Annotated[str, OneOf(OBJECTIVES)] = "sum-rate"
    mac: Mac = field(default_factory=Mac)
