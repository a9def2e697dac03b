"""`Scenario`: checked settings, and the drops that they stand for."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..problem import Problem, counted_aps
from .channels import ChannelModel, Channels
from .checks import checked_setup
from .effects import warn_of_undone_fit, warn_of_unused
from .illuminance import illuminance_lx
from .points import checked_points_m
from .settings import Config
from .setup import Setup
from .typed import as_data, build
from .variants import with_changes


class Scenario:
    """A site, its users and their channels.

    A drop is one random draw of the users, their demands and their channels, fixed by the seed and
    its number. If users move, a drop has many time steps.

    Args:
        **settings: config keys, with a dict for each branch, such as
            `Scenario(room={"users": 20}, gamma=0.9)`. The files that they name are read once, now.
            A key that the others leave without effect gets a warning.
    """

    def __init__(self, **settings: Any) -> None:
        config = build(Config, settings)
        self._take(config, checked_setup(config))
        warn_of_unused(config, self._setup, settings)

    def _take(self, config: Config, setup: Setup) -> None:
        self._config = config
        self._setup = setup
        config.allocator.name = setup.method.name
        self._latest: tuple[int, Channels] | None = None

    @property
    def settings(self) -> dict[str, Any]:
        """Every key with its value. `Scenario(**settings)` makes the same scenario."""
        return as_data(self._config)

    @property
    def steps(self) -> int:
        """Time steps in a drop; 1 if users stand still."""
        return self._setup.crowd.time_grid.steps

    @property
    def ap_positions_m(self) -> Floats:
        """(APs, 3) x, y and z in metres, in the order of a problem's access points."""
        return self._setup.site.position_m.copy()

    def replace(self, **changes: Any) -> "Scenario":
        """A new scenario with some other settings. This one stays as it is.

        Branches are merged key by key, and a list is replaced whole. Another `function` starts
        without the `options` of the old one. Only files that are newly named are read.

        Args:
            **changes: config keys, as for `Scenario`, such as `gamma=0.9, room={"users": 20}`.
        """
        config = build(Config, with_changes(self._config, changes))
        variant = scenario_from(config, checked_setup(config, self._setup.inputs))
        warn_of_unused(config, variant._setup, changes)
        warn_of_undone_fit(self._config, config)
        return variant

    def problem(self, drop: int = 0, step: int = 0) -> Problem:
        """The `Problem` that an allocator is given. Users who are absent want nothing.

        Args:
            drop: the number of the drop, from 0.
            step: the time step, below `steps`.
        """
        channels = channels_of(self, drop)
        step = _index("step", step, self.steps)
        return self._setup.rules.problem_of_those_present(channels, 0, step)

    def positions_m(self, drop: int = 0, step: int = 0) -> Floats:
        """(users, 3) where the devices are, in metres; x and y are NaN while a user is absent.

        Args:
            drop: the number of the drop, from 0.
            step: the time step, below `steps`.
        """
        return np.array(channels_of(self, drop).position_m[0, _index("step", step, self.steps)])

    def sinr_db(self, drop: int = 0, step: int = 0) -> Floats:
        """(users, APs) the SINR of every link, in dB; -inf where there is no signal.

        Args:
            drop: the number of the drop, from 0.
            step: the time step, below `steps`.
        """
        return np.array(channels_of(self, drop).sinr_db[0, _index("step", step, self.steps)])

    def signal_dbm(self, points_m: ArrayLike) -> Floats:
        """(points, WiFi APs) the level of each one's signal, without shadowing or fading.

        With a survey, it is the median at the nearest surveyed point, and -inf if not heard.

        Args:
            points_m: (points, 2) x and y at the devices' height, or (points, 3) with z.
        """
        model = self._modelled("signal levels")
        return model.radio.signal_dbm(checked_points_m(points_m, model.floor))

    def illuminance_lx(self, points_m: ArrayLike, direct: bool = False) -> Floats:
        """(points,) the light on a level surface that faces up, in lux; 0 outside the outline.

        The room is empty, and has no daylight.

        Args:
            points_m: (points, 2) x and y at the devices' height, or (points, 3) with z.
            direct: whether to leave out what walls, ceiling and ground reflect.
        """
        floor = self._modelled("levels of light").floor
        return illuminance_lx(self._setup, checked_points_m(points_m, floor), direct=direct)

    def _modelled(self, what: str) -> ChannelModel:
        if self._setup.channel_model.sinr_map:
            raise InputError(f"sinr_map.file holds only SINR, so there are no {what}")
        return self._setup.channel_model

    def __repr__(self) -> str:
        setup = self._setup
        size = " x ".join(f"{side:g}" for side in setup.floor.size_m)
        motion = "standing" if self.steps == 1 else f"moving for {self.steps} steps"
        return (
            f"<Scenario: {size} m, {len(setup.crowd.names)} users {motion}, "
            f"{counted_aps(setup.site.technology)}, gamma {setup.rules.gamma:g}, "
            f"seed {setup.channel_model.seed}>"
        )


def scenario_from(config: Config, setup: Setup | None = None) -> Scenario:
    """Without warnings of unused keys, since a whole config does not tell which were given.

    With its checked setup, no file is read.
    """
    scenario = object.__new__(Scenario)
    scenario._take(config, setup or checked_setup(config))
    return scenario


def setup_of(scenario: Scenario) -> Setup:
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a flada.Scenario, not {type(scenario).__name__}")
    return scenario._setup


def config_of(scenario: Scenario) -> Config:
    """For labels and records. Results come from `setup_of`."""
    return scenario._config


def channels_of(scenario: Scenario, drop: int) -> Channels:
    """A batch of one drop. The latest is kept, since its steps are asked for one by one."""
    drop, latest = _index("drop", drop, 2**63), scenario._latest
    if latest is None or latest[0] != drop:
        latest = scenario._latest = drop, scenario._setup.channel_model.draw([drop])
    return latest[1]


def _index(name: str, value: object, count: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < count:
        raise InputError(f"{name} is {value!r}; allowed: a whole number from 0 to {count - 1:,}")
    return int(value)
