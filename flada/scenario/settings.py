"""Every config key, with its type, its allowed values, its default and its meaning.

`make docs` writes docs/reference/keys.md from this file. The model pages in docs/how-it-works/
give the sources of the defaults.
"""

from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from .. import limits
from ..allocators import ALGORITHMS, HYSTERESIS, MOST_THREADS, OPTION_RANGES, READINGS
from ..allocators.paper.relaxation import DEFAULT_SOLVER, SOLVERS
from ..channel import mac, mcs
from ..channel.capacity import EFFICIENCIES
from ..channel.materials import MATERIAL_NAMES
from ..handover import Handover
from ..problem import FAIRNESS_RULES, OBJECTIVES, TECHNOLOGIES
from .typed import Length, OneOf, Range, TextOrFunction

T = TypeVar("T")
Share = Annotated[float, Range(0, 1)]
Positive = Annotated[float, Range(0, 1e6, open_low=True)]
NonNegative = Annotated[float, Range(0, 1e6)]
Decibels = Annotated[float, Range(-300, 300)]
Rate = Annotated[float, Range(0, limits.MAX_RATE_MBPS)]
MeanDemand = Annotated[float, Range(limits.MIN_RATE_MBPS, 1e5)]
Units = Annotated[int, Range(0, limits.MAX_RESOURCE_UNITS)]
Count = Annotated[int, Range(0, limits.MAX_ACCESS_POINTS)]
Reuse = Annotated[int, Range(1, limits.MAX_ACCESS_POINTS)]
Streams = Annotated[int, Range(1, max(mac.TRAINING_SYMBOLS))]
AntennaGain = Annotated[float, Range(-50, 50)]
WallLoss = Annotated[float, Range(0, 300)]
Angle = Annotated[float, Range(-360, 360)]
PolarAngle = Annotated[float, Range(0, 180)]
# Under 1, so that the light in a closed room dies away.
Reflectivity = Annotated[float, Range(0, 0.99)]
Drops = Annotated[int, Range(1, limits.MAX_DROPS)]
TimeLimit = Annotated[float, Range(*OPTION_RANGES["time_limit_s"], open_low=True)]
RateModel = Annotated[str, OneOf(("mcs", *EFFICIENCIES))]
Grid = Annotated[list[Count], Length(2)]
Offset = Annotated[list[float], Length(2)]
BeforeAndAfter = Annotated[list[Annotated[float, Range(0, 100)]], Length(2)]
TrafficModel = Annotated[str, OneOf(("none", "video", "files", "trace"))]
FrameRate = Annotated[float, Range(0.001, 1e5)]
Jitter = Annotated[float, Range(0, 1000)]
FrameBytes = Annotated[int, Range(1, limits.MAX_FRAME_BYTES)]
# Hydra's schema has no type for a function.
Function = Annotated[Any, TextOrFunction()]


def items(*values: T) -> list[T]:
    return field(default_factory=lambda: list(values))


@dataclass
class Wall:
    """An inner wall: a thin line on the floor plan, from floor to ceiling."""

    from_m: Offset | None = None
    """One end of the wall, as x and y. It is required."""
    to_m: Offset | None = None
    """The other end of the wall. It is required."""
    loss_db: WallLoss | None = None
    """How much it weakens a WiFi signal that passes through it. If null, its `material` decides,
    or else `channel.wifi.wall_loss_db`."""
    opaque: bool | None = None
    """Whether it stops light. If it is not given, every wall does but one of glass."""
    door: bool = False
    """Whether users can walk through it. A door weakens WiFi and stops light as any other wall
    does."""
    material: Annotated[str, OneOf(MATERIAL_NAMES)] | None = None
    """What it is made of. That gives its loss at `channel.wifi.frequency_ghz`."""

    def __post_init__(self) -> None:
        # With a material it stays open, so that it follows a change of the material.
        if self.opaque is None and self.material is None:
            self.opaque = True


@dataclass
class Zone:
    """A named part of the floor. Results are also given for each zone."""

    name: str | None = None
    """Its name, which no other zone may have. It is required."""
    outline_m: list[Offset] | None = None
    """Its corners in order, each as x and y. They are required."""
    users: Annotated[int, Range(0, limits.MAX_USERS)] | None = None
    """How many users stay in it. If any zone has such a count, the zones' counts replace
    `room.users`."""
    demand_mbps: MeanDemand | None = None
    """The mean demand of its users. If null, the settings under `demand` apply."""
    class_shares: dict[str, NonNegative] = field(default_factory=dict)
    """Its own mix of `demand.classes`, given as `name: share`. A class that is not named has no
    users here. If it is empty, the classes' own shares apply."""


@dataclass
class Room:
    """The floor and its users. The origin is a corner of the floor, and z points up."""

    name: str = "small"
    """A label for tables and figures."""
    size_m: Annotated[list[Positive], Length(3)] = items(5.0, 5.0, 3.0)
    """The floor's extent along x and y, and the ceiling's height."""
    users: Annotated[int, Range(1, limits.MAX_USERS)] = 10
    """How many users there are. Each is placed uniformly at random."""
    device_height_m: NonNegative = 0.85
    """The height of the users' devices above the floor. It must be below the ceiling."""
    users_file: str | None = None
    """A table of users who stand at fixed places. It needs the columns `x_m` and `y_m`, and may
    have `name`, `z_m`, `demand_mbps`, `weight` and `min_rate_mbps`."""
    walls: list[Wall] = items()
    """The inner walls."""
    walls_file: str | None = None
    """A table of further walls. It needs the columns `from_x_m`, `from_y_m`, `to_x_m` and `to_y_m`,
    and may have `loss_db`, `opaque`, `door`, `material` and `name`."""
    outline_m: list[Offset] | None = None
    """The floor's corners in order, each as x and y within `size_m`. If null, the floor is the
    whole rectangle of `size_m`."""
    zones: list[Zone] = items()
    """The named parts of the floor."""


@dataclass
class LifiAps:
    """The lamps, which are the LiFi access points."""

    spacing_m: Positive = 2.5
    """The distance between lamps. It is rounded so that a whole number of equal cells fills the
    room."""
    grid: Grid | None = None
    """How many columns along x and rows along y the grid has. If it is set, `spacing_m` is
    ignored."""
    power_w: Positive = 3.0
    """A lamp's optical power, when it is not dimmed."""
    bandwidth_mhz: Positive = 40.0
    """The width of its channel. With `mac=ax`, it must be 20, 40, 80, 160 or 320."""
    backhaul_mbps: Rate = 200.0
    """The highest rate that its wired link, the backhaul, can carry."""
    resource_units: Units | None = None
    """How many resource units (RUs) it can hand out. If null, it has as many as IEEE 802.11ax gives
    a channel of its width, which is 9 in 20 MHz."""
    height_m: NonNegative | None = None
    """How high it hangs above the floor. If null, it is on the ceiling."""
    luminaire_file: str | None = None
    """An IES or EULUMDAT file, which gives its lumens and the pattern of its light and its signal.
    If null, the pattern is Lambertian."""
    turn_deg: Angle = 0.0
    """How far it is turned about its own axis, from x towards y. At 0, its file's 0° plane points
    along x."""
    tilt_deg: PolarAngle = 0.0
    """The angle between its axis and straight down."""
    azimuth_deg: Angle = 0.0
    """The direction towards which it is tilted, from x towards y."""
    dimming: Share = 1.0
    """The share of its full output at which it runs, so that 1 is undimmed and 0 is off. Its
    signal, its light and `power.lifi.illumination_w` follow."""


@dataclass
class WifiAps:
    """The WiFi access points."""

    spacing_m: Positive = 5.0
    """The distance between APs. It is rounded so that a whole number of equal cells fills the
    room."""
    grid: Grid | None = None
    """How many columns along x and rows along y the grid has. If it is set, `spacing_m` is
    ignored."""
    power_dbm: Decibels = 20.0
    """An AP's transmit power."""
    bandwidth_mhz: Positive = 20.0
    """The width of its channel. With `mac=ax`, it must be 20, 40, 80, 160 or 320."""
    backhaul_mbps: Rate = 100.0
    """The highest rate that its wired link, the backhaul, can carry."""
    resource_units: Units | None = None
    """How many resource units (RUs) it can hand out. If null, it has as many as IEEE 802.11ax gives
    a channel of its width, which is 9 in 20 MHz."""
    streams: Streams = 1
    """How many spatial streams it sends to a device. That is at most the device's number of
    antennas, which is 2 for most phones and laptops."""
    gain_dbi: AntennaGain = 0.0
    """The gain of its antennas, which is taken to be the same in all directions."""
    height_m: NonNegative | None = None
    """How high it is mounted above the floor. If null, it is on the ceiling."""


@dataclass
class ListedAp:
    """One access point. A key that is null takes its value from `ap.lifi` or `ap.wifi`."""

    technology: Annotated[str, OneOf(TECHNOLOGIES)] | None = None
    """Whether it is a WiFi AP or a lamp. It is required."""
    name: str | None = None
    """Its name. If null, it gets a numbered name."""
    position_m: list[float] | None = None
    """Its x and y, and also its z if that is not its technology's `height_m`. It is required,
    unless the AP is a column of a survey or of a map of SINR."""
    channel: Annotated[int, Range(0, 10**6)] | None = None
    """The number of its channel. APs of one technology on the same channel interfere. It is only a
    label, unless `channel.wifi.channels` is set. If null, the APs take the channels in turn."""
    power_w: Positive | None = None
    """Its power, in watts."""
    power_dbm: Decibels | None = None
    """Its power in dBm, which may be given in place of `power_w`."""
    bandwidth_mhz: Positive | None = None
    """The width of its channel."""
    backhaul_mbps: Rate | None = None
    """The highest rate that its wired link, the backhaul, can carry."""
    resource_units: Units | None = None
    """How many resource units (RUs) it can hand out."""
    streams: Streams | None = None
    """How many spatial streams a WiFi AP sends to a device."""
    gain_dbi: AntennaGain | None = None
    """The gain of a WiFi AP's antennas."""
    luminaire_file: str | None = None
    """A lamp's IES or EULUMDAT file."""
    turn_deg: Angle | None = None
    """How far a lamp is turned about its own axis."""
    tilt_deg: PolarAngle | None = None
    """The angle between a lamp's axis and straight down."""
    azimuth_deg: Angle | None = None
    """The direction towards which a lamp is tilted."""
    dimming: Share | None = None
    """The share of its full output at which a lamp runs."""


@dataclass
class Aps:
    """The access points (APs)."""

    name: str = "grid"
    """A label for tables and figures."""
    lifi: LifiAps = field(default_factory=LifiAps)
    wifi: WifiAps = field(default_factory=WifiAps)
    listed: list[ListedAp] = items()
    """APs at places of your choice. They replace the grid of their technology."""


@dataclass
class Traffic:
    """The frames that users are sent over time. They wait in queues, and so get a delay."""

    SHORT_FOR = "model"

    model: TrafficModel = "none"
    """With `none`, there are only rates. `video` sends frames at a frame rate, and `files` sends
    files at random times, each with the user's demand as its mean. `trace` replays the `file`,
    which also sets the demands."""
    file: str | None = None
    """The trace. It is a table with the columns `user`, `time_s` and `bytes`, or one stream with
    the columns `bytes` and `gap_s`."""
    deadline_ms: Positive | None = None
    """A frame is on time if its delay is at most this. If null, it is 300 ms for `files`, and
    otherwise 10 ms."""
    lifetime_ms: Positive | None = None
    """A frame that has waited for longer than this is dropped, and counts as lost. If null, it is
    1,000 ms, or the deadline if that is longer."""
    frame_rate_hz: FrameRate = 60.0
    """How many frames `video` sends in a second."""
    size_spread: Share = 0.105
    """The standard deviation of the size of those frames, as a share of their mean."""
    jitter_ms: Jitter = 2.0
    """The standard deviation of the time by which those frames come early or late."""
    file_bytes: FrameBytes = 500_000
    """The size of each file that `files` sends."""
    scheduler: Annotated[str, OneOf(("oldest-first", "shares"))] = "oldest-first"
    """Whom an AP serves next. `oldest-first` takes the user whose frame has waited longest.
    `shares` divides the AP's time among the waiting users as the allocation divides its RUs."""


@dataclass
class ClassTraffic:
    """The traffic of one class. A key that is null takes its value from `traffic`."""

    SHORT_FOR = "model"

    model: TrafficModel | None = None
    """What its users are sent."""
    file: str | None = None
    """Its trace."""
    deadline_ms: Positive | None = None
    """The longest delay with which its frames are on time."""
    lifetime_ms: Positive | None = None
    """The wait after which its frames are dropped."""
    frame_rate_hz: FrameRate | None = None
    """The frame rate of its video."""
    size_spread: Share | None = None
    """The standard deviation of the size of its video's frames, as a share of their mean."""
    jitter_ms: Jitter | None = None
    """The standard deviation of the time by which its video's frames come early or late."""
    file_bytes: FrameBytes | None = None
    """The size of each of its files."""


@dataclass
class Application:
    """One class of users, when the demand is a mix."""

    name: str = ""
    """A label for the class."""
    rate_mbps: Rate | None = None
    """The demand of each user of this class. It is required, unless its traffic is a trace."""
    share: Positive = 1.0
    """How common the class is, relative to the others."""
    weight: Annotated[float, Range(limits.MIN_WEIGHT, limits.MAX_WEIGHT)] = 1.0
    """How much each user of this class counts in the objective."""
    min_rate_mbps: Rate = 0.0
    """The rate that each user of this class should be guaranteed. The objective `guarantees` aims
    at it, and under any other it is only measured. One above the demand counts as the demand."""
    traffic: ClassTraffic = field(default_factory=ClassTraffic)


@dataclass
class Demand:
    """The rate that each user asks for. It is drawn once for each drop."""

    name: str = "poisson"
    """A label for tables and figures."""
    model: Annotated[str, OneOf(("poisson", "fixed", "mix", "gamma"))] = "poisson"
    """How demands are drawn. `poisson` draws whole Mbit/s from a Poisson distribution, `fixed`
    gives every user the mean, `mix` draws one of the `classes`, and `gamma` draws from a gamma
    distribution."""
    mean_mbps: MeanDemand = 100.0
    """A user's mean demand. The model `mix` does not use it."""
    classes: list[Application] = items()
    """The classes of users that the model `mix` draws from."""
    shape: Annotated[float, Range(0.01, 1e6)] = 1.0
    """The shape of the gamma distribution. A shape of 1 is the exponential distribution, and a
    larger one makes demands more alike."""
    range_mbps: Annotated[list[Rate], Length(2)] | None = None
    """The lowest and the highest demand, to which draws from the gamma distribution are clipped. If
    null, they are not clipped."""
    function: Function = None
    """A function of your own, written as `FILE.py:FUNCTION`, which gives the demands in place of
    the `model`."""
    options: dict[str, Any] = field(default_factory=dict)
    """The keyword arguments for that function."""


@dataclass
class LifiChannel:
    """How light gets from a lamp to a device."""

    reuse: Reuse = 4
    """How many different channels the lamps use. With 1, all lamps share one channel."""
    half_power_angle_deg: Annotated[float, Range(1, 89)] = 60.0
    """The angle off its axis at which a lamp without a `luminaire_file` is half as bright."""
    area_cm2: Positive = 1.0
    """The area of a device's detector."""
    fov_deg: Annotated[float, Range(1, 90)] = 90.0
    """The detector's field of view, as a half angle."""
    responsivity_a_per_w: Positive = 0.53
    """The detector's current for each watt of light."""
    filter_gain: Positive = 1.0
    """The gain of the detector's optical filter."""
    refractive_index: Annotated[float, Range(1, 10)] = 1.5
    """The refractive index of the detector's concentrator."""
    kappa: Positive = 3.0
    """The ratio of a lamp's mean optical power to its signal's amplitude."""
    noise_a2_per_hz: Positive = 1e-21
    """The power spectral density of the noise at the receiver."""
    reflections: bool = False
    """Whether light also arrives by one diffuse reflection off the walls."""
    wall_reflectivity: Share = 0.8
    """The share of light that a wall reflects, in the illuminance and with `reflections` in the
    links. The default is an assumption."""
    patch_m: Positive = 0.1
    """The side of the square patches into which walls are cut to sum their reflections."""
    rate: RateModel = "mcs"
    """How SINR becomes a rate. `mcs` uses the table in `channel.mcs`, `shannon` uses Shannon's
    capacity, and `intensity` uses a lower bound on the capacity of intensity-modulated light."""
    function: Function = None
    """A function of your own, written as `FILE.py:FUNCTION`, which is handed the optical gain and
    returns the gain to use."""
    options: dict[str, Any] = field(default_factory=dict)
    """The keyword arguments for that function."""


@dataclass
class WifiChannel:
    """How a radio signal gets from a WiFi AP to a device."""

    reuse: Reuse = 3
    """How many different channels the APs use. With 1, all APs share one channel."""
    frequency_ghz: Positive = 2.4
    """The carrier frequency."""
    noise_dbm_per_mhz: Decibels = -75.0
    """The power spectral density of the noise at the receiver. Thermal noise is -114."""
    breakpoint_m: Annotated[float, Range(0.1, 1e6)] = 5.0
    """The distance up to which the path loss is that of free space."""
    slope_db_per_decade: Annotated[float, Range(0, 200)] = 35.0
    """How much the path loss grows with each tenfold distance beyond the breakpoint."""
    shadowing_db: BeforeAndAfter = items(3.0, 5.0)
    """The standard deviation of shadowing, before and beyond the breakpoint."""
    rician_k: BeforeAndAfter = items(1.0, 0.0)
    """The K factor of Rician fading, before and beyond the breakpoint. A factor of 0 gives Rayleigh
    fading."""
    wall_loss_db: WallLoss = 5.0
    """The loss of a wall that has neither a `loss_db` nor a `material`. The default is that of the
    IEEE TGax model for homes."""
    rate: RateModel = "mcs"
    """How SINR becomes a rate. The choices are those of `channel.lifi.rate`."""
    function: Function = None
    """A function of your own, written as `FILE.py:FUNCTION`, which is handed the loss and returns
    the loss to use."""
    options: dict[str, Any] = field(default_factory=dict)
    """The keyword arguments for that function."""
    channels: list[Annotated[int, Range(1, 233)]] = items()
    """The channels that the APs use, by their numbers in IEEE 802.11, such as `[1, 6, 11]`. They
    replace `reuse`, and must lie in the band of `frequency_ghz`. APs then interfere as far as their
    channels overlap."""
    material_loss_db: dict[str, WallLoss] = field(default_factory=dict)
    """The loss of the walls of a material, given as `material: loss`, in place of the published
    one. It holds at any frequency."""
    extra_loss_db: Decibels = 0.0
    """A further loss on every path. `flada calibrate` fits it."""
    corrections_file: str | None = None
    """A table that `flada calibrate` wrote, which corrects the levels of the surveyed APs near the
    surveyed points."""
    corrections: str | None = None
    """The text of such a table, in place of a file. That is how `flada.calibrate` returns it."""


@dataclass
class Mcs:
    """The modulation and coding schemes, which turn SINR into a rate."""

    symbol_rate: Annotated[str, OneOf(tuple(mcs.SYMBOL_RATE_MHZ))] = "paper"
    """How many symbols one RU carries. `paper` is 2 million a second, and `802.11ax` is 24 tones
    every 13.6 µs."""
    lowest_sinr_db: list[Decibels] = items(*mcs.LOWEST_SINR_DB)
    """The lowest SINR at which each scheme works, in rising order. Below the first of them there is
    no link."""
    efficiency_bit_per_s_hz: list[Annotated[float, Range(0.001, 1000)]] = items(
        *map(float, mcs.EFFICIENCY_BIT_PER_S_HZ)
    )
    """The spectral efficiency of each of those schemes."""


@dataclass
class Channel:
    """The models of the LiFi and WiFi channels."""

    name: str = "reuse"
    """A label for tables and figures."""
    lifi: LifiChannel = field(default_factory=LifiChannel)
    wifi: WifiChannel = field(default_factory=WifiChannel)
    mcs: Mcs = field(default_factory=Mcs)


@dataclass
class Lighting:
    """The light that the lamps give to see by. It changes no link."""

    efficacy_lm_per_w: Annotated[float, Range(0, 683)] = 300.0
    """The lumens of each watt of optical power, for a lamp without a `luminaire_file`. With 0, such
    lamps are infrared and give no light. The default is an assumption, for white LEDs."""
    ceiling_reflectivity: Reflectivity = 0.7
    """The share of light that the ceiling reflects. The default is an assumption. That of the walls
    is `channel.lifi.wall_reflectivity`."""
    floor_reflectivity: Reflectivity = 0.2
    """The share of light that the ground reflects. The default is an assumption."""


@dataclass
class Mac:
    """The overhead of medium access control (MAC)."""

    model: Annotated[str, OneOf(("none", "ax"))] = "none"
    """With `none`, an RU carries the full rate of the physical layer. With `ax`, it carries its
    share of the goodput of IEEE 802.11ax, which is what remains after waiting, headers and
    acknowledgements."""
    guard_ns: int = 800
    """The guard interval of a symbol. It must be 800, 1600 or 3200."""
    payload_bytes: Annotated[int, Range(1, 11_000)] = 1500
    """The payload of a UDP packet."""
    block_ack_window: Annotated[int, Range(1, 1024)] = 256
    """The largest number of packets that are sent together, as one A-MPDU."""
    carrier_sense_dbm: Decibels | None = None
    """The signal level, within 20 MHz, from which WiFi APs on one channel hear each other and take
    turns. The standard's is -82. If null, all APs send at once."""


@dataclass
class Survey:
    """Measured WiFi signal levels, which replace the WiFi channel model."""

    file: str | None = None
    """The table of measurements. If null, there is no survey."""
    x_column: str = "x"
    """The name of the column that holds x."""
    y_column: str = "y"
    """The name of the column that holds y."""
    signal_columns: list[str] = items()
    """The columns that hold signal levels in dBm, one for each AP. A pattern such as `WAP*` stands
    for all columns that fit it."""
    scale_m: Positive = 1.0
    """How many metres one unit of the file's x and y stands for."""
    offset_m: Offset = items(0.0, 0.0)
    """What is added to x and y after scaling, to bring them into the room."""
    not_heard_dbm: float | None = None
    """The value that stands for an AP that was not heard."""
    ap_column: str | None = None
    """The column that holds the APs' names, if the table has a row for each AP that was heard."""
    where: dict[str, str] = field(default_factory=dict)
    """Which rows to keep, given as `column: value`. All rows are kept if it is empty."""


@dataclass
class SinrMap:
    """SINR over the floor, from a ray tracer or measured. It replaces all channel models."""

    file: str | None = None
    """The table, which has a row for each point. If null, there is no map."""
    x_column: str = "x"
    """The name of the column that holds x."""
    y_column: str = "y"
    """The name of the column that holds y."""
    wifi_columns: list[str] = items()
    """The columns that hold SINR in dB, one for each WiFi AP. A pattern such as `wifi*` stands for
    all columns that fit it."""
    lifi_columns: list[str] = items()
    """The columns that hold SINR in dB, one for each lamp. Patterns work here too."""
    scale_m: Positive = 1.0
    """How many metres one unit of the file's x and y stands for."""
    offset_m: Offset = items(0.0, 0.0)
    """What is added to x and y after scaling, to bring them into the room."""
    where: dict[str, str] = field(default_factory=dict)
    """Which rows to keep, given as `column: value`. All rows are kept if it is empty."""


@dataclass
class Blockage:
    """People who block the light. Each body is an upright cylinder."""

    model: Annotated[str, OneOf(("auto", "none", "expected", "sampled", "users"))] = "auto"
    """`expected` dims each line of sight by its chance of being blocked. `sampled` draws bodies at
    random places, and `users` takes the other users as the bodies. `auto` means `users` if users
    move, and otherwise `none`."""
    radius_m: Positive = 0.15
    """A body's radius."""
    height_m: Positive = 1.75
    """A body's height."""


@dataclass
class Tilt:
    """The direction in which a device's detector faces."""

    model: Annotated[str, OneOf(("flat", "fixed", "random"))] = "flat"
    """With `flat`, every detector faces straight up. With `fixed`, all face one direction, and with
    `random`, each device's direction is drawn."""
    polar_deg: PolarAngle = 29.67
    """The angle between that direction and straight up. If the tilt is random, this is its mean."""
    polar_std_deg: Annotated[float, Range(0, 90)] = 7.78
    """The standard deviation of that angle, if the tilt is random."""
    azimuth_deg: Angle = 0.0
    """The direction of a fixed tilt, from x towards y."""


@dataclass
class Tracks:
    """The recorded movement of real or simulated people."""

    file: str | None = None
    """A table with a row for each person and time, or an ns-2 movement trace."""
    header: bool = True
    """Whether the table has a header. Without one, the columns are named 1, 2 and so on."""
    id_column: str = "id"
    """The name of the column that tells people apart."""
    time_column: str = "time"
    """The name of the column that holds times, or the numbers of frames."""
    x_column: str = "x"
    """The name of the column that holds x."""
    y_column: str = "y"
    """The name of the column that holds y."""
    frame_rate_hz: Positive = 1.0
    """How many units of the time column make one second."""
    scale_m: Positive = 1.0
    """How many metres one unit of the file's x and y stands for."""
    offset_m: Offset = items(0.0, 0.0)
    """What is added to x and y after scaling, to bring them into the room."""
    longest_gap_s: Positive = 2.0
    """A person who has no sample for longer than this counts as absent meanwhile."""


@dataclass
class Movement:
    """How users move. For users who move, a drop is one walk."""

    model: Annotated[str, OneOf(("static", "waypoint", "tracks"))] = "static"
    """With `static`, users stand still. With `waypoint`, they walk from one random point to the
    next. With `tracks`, they follow the recording in `movement.tracks`."""
    speed_m_per_s: Annotated[float, Range(0, 100)] = 1.0
    """The speed at which users walk between random points."""
    pause_s: NonNegative = 0.0
    """How long a user waits at each of those points."""
    duration_s: NonNegative | None = None
    """How long a drop lasts, unless `duration_s` at the top level is set. With a `function` it may
    be 0, and users then stand where the function puts them."""
    step_s: Positive = 0.05
    """The time between two states of the channel."""
    update_s: Positive = 0.1
    """The time between two allocations. It must be a multiple of `step_s`."""
    frozen: bool = False
    """Whether shadowing, fading and tilt keep their first values throughout a walk."""
    shadowing_distance_m: Positive = 2.0
    """The distance over which the correlation of shadowing falls to 1/e. The default is an
    assumption."""
    fading_distance_m: Positive = 0.0625
    """The distance over which the correlation of fading falls to 1/e. The default is an
    assumption."""
    tilt_time_s: Positive = 0.5
    """The time over which the correlation of tilt falls to 1/e. The default is an assumption."""
    tracks: Tracks = field(default_factory=Tracks)
    function: Function = None
    """A function of your own, written as `FILE.py:FUNCTION`, which moves the users in place of the
    `model`."""
    options: dict[str, Any] = field(default_factory=dict)
    """The keyword arguments for that function."""
    bound: bool = False
    """Whether to prove a limit on what any controller could deliver on each walk. The limit ignores
    the cost of handovers."""

    @property
    def moves(self) -> bool:
        """Whether a drop is a walk."""
        return self.duration_s != 0 if self.function else self.model != "static"


@dataclass
class HandoverDelays:
    """The delays of a handover, in which a moving user changes from one AP to another."""

    within_s: NonNegative = Handover.within_s
    """How long a new link carries nothing, if its user already had a link of that technology."""
    across_s: NonNegative = Handover.across_s
    """How long a new link carries nothing, if its user had no link of that technology."""
    horizon_s: Positive = Handover.horizon_s
    """A handover-aware allocator changes a link only if the gain within this time makes up for the
    delay. A shorter time means fewer handovers."""
    standby: bool = False
    """Whether a user stays associated with APs that give it no RUs, so that it can use those links
    again without a delay."""


@dataclass
class ApPower:
    """The electrical power that one AP of this technology draws."""

    idle_w: NonNegative = 0.0
    """The power that it draws while it is awake."""
    asleep_w: NonNegative = 0.0
    """The power that it draws while it sleeps."""
    per_ru_w: NonNegative = 0.0
    """The further power that it draws for each RU in use."""
    illumination_w: NonNegative = 0.0
    """The power that it draws for lighting. This is reported apart, and is never part of the energy
    efficiency."""


@dataclass
class Power:
    """The power that the APs draw. It is an assumption that a sleeping AP draws a tenth."""

    name: str = "paper"
    """A label for tables and figures."""
    lifi: ApPower = field(default_factory=lambda: ApPower(idle_w=4.0, asleep_w=0.4))
    wifi: ApPower = field(default_factory=lambda: ApPower(idle_w=6.7, asleep_w=0.67))


@dataclass
class Sleep:
    """Putting APs to sleep, so that the network carries the most bits per joule."""

    keep_share: Share | None = None
    """The share of the sum rate with all APs awake that must be kept. If null, no AP sleeps."""


@dataclass
class Allocator:
    """What decides the allocation. An algorithm reads only its own options."""

    name: str = "flada"
    """A label for tables and figures. It also names the algorithm, unless `algorithm` or `function`
    is set."""
    algorithm: Annotated[str, OneOf(tuple(ALGORITHMS))] | None = None
    """The algorithm to run. If null, it is the one that `name` names."""
    function: Function = None
    """A function of your own, written as `FILE.py:FUNCTION`, which runs in place of an
    algorithm."""
    options: dict[str, Any] = field(default_factory=dict)
    """The keyword arguments for that function."""
    solver: Annotated[str, OneOf(tuple(SOLVERS))] = DEFAULT_SOLVER
    """The LP solver of `flada` and `base-flada`. `highs` ends at a vertex, and `ecos` at an
    interior point."""
    effort: Annotated[float, Range(*OPTION_RANGES["effort"], open_low=True)] = 1.0
    """How long `flada-plus` searches. Its run time grows about in proportion."""
    time_limit_s: TimeLimit = 60.0
    """When `ilp` and `exact` stop. They then return the best allocation so far, with its bound."""
    handover_aware: bool = False
    """Whether `flada-plus` starts from its last answer, and weighs the delay of each new link
    against its gain."""
    tie_break: bool = True
    """Whether the LP of `flada` and `base-flada` prefers users' better links when it has several
    optima."""
    rounding: Annotated[str, OneOf(READINGS["rounding"])] = "apportion"
    """How `flada` and `base-flada` round the LP's answer to whole RUs, in the paper's Algorithm
    1."""
    reallocation: Annotated[str, OneOf(READINGS["reallocation"])] = "lowest-rate"
    """Which reading of the paper's Algorithm 2 `flada` follows."""
    reserve: Annotated[str, OneOf(READINGS["reserve"])] = "one-unit"
    """What `greedy` sets aside for each user before it hands out the rest."""
    seed: Annotated[int, Range(0, 2**53)] = 0
    """The seed of `game-theory`. It is combined with the scenario's seed and the drop's number."""
    threshold: Annotated[float, Range(*OPTION_RANGES["threshold"], open_low=True)] = 0.5
    """Under `lifi-first`, users who get less than this share of their demand move to WiFi."""
    margin: Annotated[float, Range(*OPTION_RANGES["margin"])] = HYSTERESIS["margin"]
    """Under `hysteresis`, another AP must be better by this share before a user moves to it."""
    trigger_s: Annotated[float, Range(*OPTION_RANGES["trigger_s"])] = HYSTERESIS["trigger_s"]
    """Under `hysteresis`, another AP must have been better for this long before a user moves to
    it."""
    threads: Annotated[int, Range(1, MOST_THREADS)] = 1
    """How many cores `exact` uses. Studies and cluster jobs reserve as many."""


@dataclass
class Metric:
    """A metric of your own. `metrics.NAME=FILE.py:FUNCTION` is short for setting its `function`."""

    SHORT_FOR = "function"

    function: Function = None
    """The function that gives one number for each drop, written as `FILE.py:FUNCTION`. If null, the
    metric is left out."""
    options: dict[str, Any] = field(default_factory=dict)
    """The keyword arguments for that function."""


@dataclass
class Config:
    """The rules of the allocation problem, and how many drops are drawn."""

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
    """The fairness coefficient γ. Each admitted user gets at least this share of the highest rate
    that any user gets."""
    beta: Share = 0.8
    """The aggregation efficiency β. A user with several links receives this share of what they
    carry together."""
    aggregation: bool = True
    """Whether a user may hold several links at once."""
    fairness: Annotated[str, OneOf(FAIRNESS_RULES)] = "rate"
    """What γ compares. With `rate` it is the users' rates, and with `satisfaction` it is each
    user's rate divided by its demand."""
    drops: Drops = 20
    """How many drops a run or a study makes. A drop is one random draw of the users and their
    channels."""
    seed: Annotated[int, Range(0, 2**53)] = 1
    """The seed of all random numbers. Together with a drop's number, it fixes that drop."""
    objective: Annotated[str, OneOf(OBJECTIVES)] = "sum-rate"
    """What to maximise. `sum-rate` is the sum of the users' rates, `satisfaction` is the mean share
    of their demands that they get, and `proportional` is the geometric mean of their rates.
    `guarantees` first meets as many minimums as it can, and then shares out the rest. Under each,
    a user counts with its weight."""
    mac: Mac = field(default_factory=Mac)
    divisible: bool = False
    """Whether RUs may be handed out in fractions, so that an AP shares its airtime freely."""
    lamps_per_user: Annotated[int, Range(1, limits.MAX_LAMPS_PER_USER)] = 1
    """The largest number of lamps that may serve one user. More than 1 needs `divisible`, and users
    who stand still."""
    sinr_map: SinrMap = field(default_factory=SinrMap)
    metrics: dict[str, Metric] = field(default_factory=dict)
    """Metrics of your own, each under the name that its column is to have."""
    traffic: Traffic = field(default_factory=Traffic)
    duration_s: Positive | None = None
    """How long a drop lasts, if its users move or have traffic. If null, `movement.duration_s`
    applies. Without either, it lasts as long as its tracks or its table of frames, or else a
    minute."""
    lighting: Lighting = field(default_factory=Lighting)
