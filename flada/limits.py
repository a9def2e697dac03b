"""Sizes beyond which input is refused at once."""

from .errors import InputError

MAX_FILE_BYTES = 200_000_000
MAX_USERS = 10_000
MAX_ACCESS_POINTS = 5_000
MAX_USER_AP_PAIRS = 20_000_000
MAX_LINK_SAMPLES = 50_000_000  # drops or steps, times users, times APs
MAX_RESOURCE_UNITS = 1_000
MAX_LAMPS_PER_USER = 4
MAX_DROPS = 100_000
# Studies use drops from 0 up, so those from here on can be trained on and never be tested on.
FIRST_TRAINING_DROP = 2**32
MAX_STEPS = 1_000_000
MAX_DURATION_S = 1e6
MAX_FRAMES = 10_000_000  # in one drop
MAX_FRAME_BYTES = 10**10
MAX_WALLS = 2_000
MAX_ZONES = 1_000
MAX_CORNERS = 2_000  # of one outline
MAX_DXF_BYTES = 50_000_000
MAX_LUMINAIRE_BYTES = 10_000_000
MAX_DRAWING_LINES = 2_000_000  # on all layers
MAX_WALL_LINES = 20_000  # that walls are traced from
MAX_MODEL_ELEMENTS = 5_000  # of one kind, whose shapes are worked out
MAX_PATCHES = 1_000_000
# The solvers work in Mbit/s to about 1e-7, so a non-zero rate must stay well above that.
MIN_RATE_MBPS = 1e-3
MAX_RATE_MBPS = 1e6
MIN_WEIGHT = 1e-3
MAX_WEIGHT = 1e6


def check_size(users: int, access_points: int) -> None:
    """Refuse a network that is too large, before any array of its size is made."""
    for count, limit, what in (
        (users, MAX_USERS, "users"),
        (access_points, MAX_ACCESS_POINTS, "access points"),
        (users * access_points, MAX_USER_AP_PAIRS, "pairs of user and access point"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what}; the limit is {limit:,}")


def check_array_size(name: str, size: int) -> None:
    """Refuse an array in a file before it is unpacked."""
    if size > MAX_LINK_SAMPLES:
        raise InputError(f"{name} has {size:,} values; the limit is {MAX_LINK_SAMPLES:,}")
