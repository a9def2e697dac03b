"""The allocation problem: all that an allocator may know."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from .arrays import Bools, Floats, Ints
from .errors import InputError, unknown
from .labels import Axis, aligned, unmasked

FORMAT_VERSION = 1
TECHNOLOGIES = ("wifi", "lifi")
NOUNS = {"lifi": "lamp", "wifi": "WiFi AP"}  # in the order in which answers list them
FAIRNESS_RULES = ("rate", "satisfaction")
OBJECTIVES = ("sum-rate", "satisfaction", "proportional", "guarantees")
# Files leave these out at their defaults, so that releases without them can read the rest.
LATER_RULES = {"objective": "sum-rate", "divisible": False, "lamps_per_user": 1}
USER_DEFAULTS = {"weight": 1.0, "min_rate_mbps": 0.0}  # likewise
UNITS_RANGE = f"a whole number from 0 to {limits.MAX_RESOURCE_UNITS}"
RATE_RANGE = f"0, or from {limits.MIN_RATE_MBPS} to {limits.MAX_RATE_MBPS:,.0f} Mbit/s"
WEIGHT_RANGE = f"from {limits.MIN_WEIGHT} to {limits.MAX_WEIGHT:,.0f}"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Users, access points (APs) and the links between them.

    It is immutable: `dataclasses.replace(problem, gamma=0.9)` makes a variant.
    Each argument is also an attribute. Objects of pandas, xarray, polars and Arrow are aligned by
    their labels, and a masked link is no link.

    Args:
        rate_per_ru_mbps: (users, APs) the Mbit/s that one resource unit (RU) carries; 0 is no link.
        demand_mbps: (users,) the most that each user wants, in Mbit/s.
        resource_units: (APs,) whole RUs that each AP can hand out.
        backhaul_mbps: (APs,) the most that each AP can carry, in Mbit/s.
        technology: (APs,) "wifi" or "lifi".
        beta: from 0 to 1, the share of aggregated links' traffic that reaches the user.
        gamma: from 0 to 1; the lowest admitted user gets at least this share of the highest.
        aggregation: whether a user may hold several links at once.
        fairness: whether gamma compares each user's "rate" or "satisfaction" (rate / demand).
        objective: what to maximise over the admitted users: the "sum-rate", their mean
            "satisfaction", the geometric mean of their rates ("proportional"), or the share of
            them who get their minimum ("guarantees"). Each user counts with its `weight`.
        user_names: (users,) by default "user-0", "user-1" and so on.
        ap_names: (APs,) by default "wifi-0", "lifi-0" and so on.
        divisible: whether RUs may be handed out in fractions, so that airtime is shared freely.
        lamps_per_user: from 1 to 4, the most lamps that serve one user; above 1 it needs
            `divisible`.
        weight: (users,) how much each counts in the objective; by default 1.
        min_rate_mbps: (users,) the rate that each should be guaranteed; by default 0. It is an
            aim and not a rule, and one above the demand counts as the demand.
    """

    rate_per_ru_mbps: Floats
    demand_mbps: Floats
    resource_units: Ints
    backhaul_mbps: Floats
    technology: tuple[str, ...]
    beta: float
    gamma: float
    aggregation: bool
    fairness: str
    user_names: tuple[str, ...]
    ap_names: tuple[str, ...]
    objective: str
    divisible: bool
    lamps_per_user: int
    weight: Floats
    min_rate_mbps: Floats

    def __init__(
        self,
        *,
        rate_per_ru_mbps: ArrayLike,
        demand_mbps: ArrayLike,
        resource_units: ArrayLike,
        backhaul_mbps: ArrayLike,
        technology: Sequence[str],
        beta: float = 0.8,
        gamma: float = 0.5,
        aggregation: bool = True,
        fairness: str = "rate",
        user_names: Sequence[str] | None = None,
        ap_names: Sequence[str] | None = None,
        objective: str = "sum-rate",
        divisible: bool = False,
        lamps_per_user: int = 1,
        weight: ArrayLike | None = None,
        min_rate_mbps: ArrayLike | None = None,
    ) -> None:
        by_user = Axis("user", user_names)
        by_ap = Axis("access point", ap_names)
        rate_per_ru_mbps = aligned("rate_per_ru_mbps", rate_per_ru_mbps, by_user, by_ap)
        resource_units = aligned("resource_units", resource_units, by_ap)
        backhaul_mbps = aligned("backhaul_mbps", backhaul_mbps, by_ap)
        demand = frozen_array("demand_mbps", aligned("demand_mbps", demand_mbps, by_user), None)
        weight = _user_values("weight", weight, by_user, len(demand))
        minimum = _user_values("min_rate_mbps", min_rate_mbps, by_user, len(demand))
        technology = tuple(str(name) for name in aligned("technology", technology, by_ap))
        shape = (len(demand), len(technology))
        limits.check_size(*shape)
        for name in technology:
            if name not in TECHNOLOGIES:
                raise InputError(unknown("technology", name, TECHNOLOGIES))
        if fairness not in FAIRNESS_RULES:
            raise InputError(unknown("fairness", fairness, FAIRNESS_RULES))
        if objective not in OBJECTIVES:
            raise InputError(unknown("objective", objective, OBJECTIVES))
        users = _names("user", by_user.names, ["user"] * shape[0])
        aps = _names("access point", by_ap.names, technology)
        per_ru = frozen_array("rate_per_ru_mbps", rate_per_ru_mbps, shape, masked=0)
        backhaul = frozen_array("backhaul_mbps", backhaul_mbps, shape[1:])
        units = frozen_array("resource_units", resource_units, shape[1:])
        _check_channel(per_ru, demand, users, aps)
        _check_rates(backhaul, lambda j: f"backhaul_mbps of {aps[j]!r}")
        _check_rates(minimum, lambda i: f"min_rate_mbps of {users[i]!r}")
        _check_weights(weight, users)
        vars(self).update(
            rate_per_ru_mbps=per_ru,
            demand_mbps=demand,
            resource_units=_whole_units(units, aps),
            backhaul_mbps=backhaul,
            technology=technology,
            beta=_share("beta", beta),
            gamma=_share("gamma", gamma),
            aggregation=_switch("aggregation", aggregation),
            fairness=fairness,
            user_names=users,
            ap_names=aps,
            objective=objective,
            divisible=_switch("divisible", divisible),
            lamps_per_user=checked_lamps_per_user(lamps_per_user, divisible),
            weight=weight,
            min_rate_mbps=minimum,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles of earlier releases lack these.
        users = len(state["user_names"])
        usual = {name: np.full(users, value) for name, value in USER_DEFAULTS.items()}
        restore_frozen(self, usual | state)

    def __repr__(self) -> str:
        parts = [
            f"{len(self.user_names)} users wanting {self.demand_mbps.sum():.1f} Mbit/s",
            counted_aps(self.technology),
            f"gamma {self.gamma:g} on {self.fairness}",
            f"beta {self.beta:g}" if self.aggregation else "no aggregation",
        ]
        if self.objective != "sum-rate":
            parts.append(f"objective {self.objective}")
        if (self.weight != 1).any():
            parts.append("weighted")
        if minimums := np.count_nonzero(self.min_rate_mbps):
            parts.append(f"{minimums} with a minimum")
        if self.divisible:
            parts.append("divisible")
        if self.lamps_per_user > 1:
            parts.append(f"{self.lamps_per_user} lamps a user")
        return f"<Problem: {', '.join(parts)}>"

    @property
    def is_wifi(self) -> Bools:
        """(APs,) which access points are WiFi."""
        return np.array([name == "wifi" for name in self.technology], bool)

    def to_dict(self) -> dict[str, Any]:
        """The problem file's content, ready for `json.dump`."""
        aps = zip(
            self.ap_names, self.technology, self.resource_units, self.backhaul_mbps, strict=True
        )
        users = zip(self.user_names, self.demand_mbps, self.rate_per_ru_mbps, strict=True)
        rules = {key: getattr(self, key) for key in LATER_RULES}
        further = given_user_values(self)
        return {
            "format": FORMAT_VERSION,
            "beta": self.beta,
            "gamma": self.gamma,
            "aggregation": self.aggregation,
            "fairness": self.fairness,
            **{key: rules[key] for key, usual in LATER_RULES.items() if rules[key] != usual},
            "access_points": [
                {"name": n, "technology": t, "resource_units": int(u), "backhaul_mbps": float(b)}
                for n, t, u, b in aps
            ],
            "users": [
                {
                    "name": name,
                    "demand_mbps": float(demand),
                    **{key: float(values[i]) for key, values in further.items()},
                    "rate_per_ru_mbps": {self.ap_names[j]: float(row[j]) for j in row.nonzero()[0]},
                }
                for i, (name, demand, row) in enumerate(users)
            ],
        }


def given_user_values(problem: Problem) -> dict[str, Floats]:
    """The (users,) weights and minimums by name, each unless all users have the default."""
    return unless_usual({name: getattr(problem, name) for name in USER_DEFAULTS})


def unless_usual(values: dict[str, Floats]) -> dict[str, Floats]:
    return {name: own for name, own in values.items() if (own != USER_DEFAULTS[name]).any()}


def restore_frozen(copy: object, state: dict[str, Any], *, but: str = "") -> None:
    """For `deepcopy` and `pickle`, whose copies of read-only arrays are writable."""
    vars(copy).update(state)
    for name, value in state.items():
        if isinstance(value, np.ndarray) and name != but:
            value.flags.writeable = False


def counted_aps(technology: tuple[str, ...]) -> str:
    return f"{technology.count('wifi')} WiFi and {technology.count('lifi')} LiFi APs"


def with_channel(problem: Problem, rate_per_ru_mbps: Floats, demand_mbps: Floats) -> Problem:
    """As `replace`, for arrays that flada has made itself: checking them again would take long."""
    rate_per_ru_mbps.flags.writeable = demand_mbps.flags.writeable = False
    return _unchecked_variant(problem, rate_per_ru_mbps=rate_per_ru_mbps, demand_mbps=demand_mbps)


def _unchecked_variant(problem: Problem, **frozen: Floats) -> Problem:
    variant = object.__new__(Problem)
    vars(variant).update(vars(problem), **frozen)
    return variant


def with_checked_channel(
    problem: Problem, rate_per_ru_mbps: Floats, demand_mbps: Floats
) -> Problem:
    """As `replace`, but only what is replaced is checked."""
    per_ru_mbps = frozen_array("rate_per_ru_mbps", rate_per_ru_mbps, problem.rate_per_ru_mbps.shape)
    demand_mbps = frozen_array("demand_mbps", demand_mbps, problem.demand_mbps.shape)
    _check_channel(per_ru_mbps, demand_mbps, problem.user_names, problem.ap_names)
    return with_channel(problem, per_ru_mbps, demand_mbps)


def with_priorities(problem: Problem, values: dict[str, Floats]) -> Problem:
    """With these (users,) weights and minimums by name, which are known to be valid."""
    if not values:
        return problem
    frozen = {name: frozen_array(name, own, None) for name, own in values.items()}
    return _unchecked_variant(problem, **frozen)


def with_links(problem: Problem, links: Bools) -> Problem:
    """The problem in which only these (users, APs) links exist."""
    return with_channel(problem, problem.rate_per_ru_mbps * links, problem.demand_mbps)


def serves_everyone(problem: Problem) -> bool:
    """Whether each admitted user needs a rate above 0."""
    return problem.gamma > 0 or problem.objective == "proportional"


def aggregation_pays(problem: Problem) -> bool:
    """Whether several links can deliver more than the best of them alone."""
    return problem.aggregation and problem.beta * (1 + problem.lamps_per_user) > 1


def same_problem(first: Problem, second: Problem) -> bool:
    return all(np.array_equal(value, vars(second)[name]) for name, value in vars(first).items())


def fairness_factors(problem: Problem) -> Floats:
    """(users,) φ such that fairness means γ·T·φ <= rate <= T·φ for one level T."""
    demand = problem.demand_mbps
    if problem.fairness == "rate" or not demand.any():
        return np.ones(len(demand))
    # Dividing by the largest demand keeps T in Mbit/s, where the solvers' tolerances are set.
    return demand / float(demand.max())


def lone_rates_mbps(rate_per_ru_mbps: Floats, units: Ints, backhaul_mbps: Floats) -> Floats:
    """(..., APs) what each AP could give a user who has it alone."""
    return np.minimum(rate_per_ru_mbps * units, backhaul_mbps)


def is_valid_rate(rate_mbps: Any) -> Any:
    """Elementwise: is this within `RATE_RANGE`? NaN is not."""
    in_range = (rate_mbps >= limits.MIN_RATE_MBPS) & (rate_mbps <= limits.MAX_RATE_MBPS)
    return (rate_mbps == 0) | in_range


def is_valid_weight(weight: Any) -> Any:
    """Elementwise: is this within `WEIGHT_RANGE`? NaN is not."""
    return (weight >= limits.MIN_WEIGHT) & (weight <= limits.MAX_WEIGHT)


def is_valid_units(count: float) -> bool:
    """Is this within `UNITS_RANGE`? NaN is not."""
    return 0 <= count <= limits.MAX_RESOURCE_UNITS and float(count).is_integer()


def link_array(problem: Problem, name: str, values: ArrayLike) -> Floats:
    """A read-only (users, APs) copy in the problem's order, with 0 for what is masked."""
    if type(values) is not np.ndarray:  # as it nearly always is
        by_user = Axis("user", problem.user_names)
        values = aligned(name, values, by_user, Axis("access point", problem.ap_names))
    return frozen_array(name, values, problem.rate_per_ru_mbps.shape, masked=0)


def frozen_array(
    name: str, values: ArrayLike, shape: tuple[int, ...] | None, masked: float | None = None
) -> Floats:
    """A read-only float copy of the given shape; None stands for any length."""
    try:
        array = np.array(unmasked(name, values, masked), float, order="C")
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    shape = (array.size,) if shape is None else shape
    if array.size == 0 and 0 in shape:
        array = array.reshape(shape)
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}; expected {shape}")
    array.flags.writeable = False
    return array


def _user_values(name: str, values: ArrayLike | None, by_user: Axis, users: int) -> Floats:
    """Another problem's defaults count as not given, so that `replace` can change the users."""
    usual = USER_DEFAULTS[name]
    is_frozen = isinstance(values, np.ndarray) and not values.flags.writeable
    if values is None or (is_frozen and (np.asarray(values) == usual).all()):
        return frozen_array(name, np.full(users, usual), None)
    return frozen_array(name, aligned(name, values, by_user), (users,))


def _check_weights(weight: Floats, users: tuple[str, ...]) -> None:
    for i in np.flatnonzero(~is_valid_weight(weight)):
        raise InputError(f"weight of {users[i]!r} is {weight[i]:g}; allowed: {WEIGHT_RANGE}")


def _check_channel(
    per_ru_mbps: Floats, demand_mbps: Floats, users: tuple[str, ...], aps: tuple[str, ...]
) -> None:
    _check_rates(demand_mbps, lambda i: f"demand_mbps of {users[i]!r}")
    _check_rates(per_ru_mbps, lambda i, j: f"rate_per_ru_mbps of {users[i]!r} on {aps[j]!r}")


def _check_rates(rates_mbps: Floats, place: Callable[..., str]) -> None:
    valid = is_valid_rate(rates_mbps)
    if not valid.all():
        index = tuple(np.argwhere(~valid)[0])
        raise InputError(f"{place(*index)} is {rates_mbps[index]:g}; allowed: {RATE_RANGE}")


def _whole_units(units: Floats, ap_names: tuple[str, ...]) -> Ints:
    for name, count in zip(ap_names, units.tolist(), strict=True):
        if not is_valid_units(count):
            raise InputError(f"resource_units of {name!r} is {count:g}; allowed: {UNITS_RANGE}")
    whole = units.astype(np.int64)
    whole.flags.writeable = False
    return whole


def checked_lamps_per_user(count: object, divisible: bool) -> int:
    most = limits.MAX_LAMPS_PER_USER
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= int(count) <= most:
        raise InputError(f"lamps_per_user is {count!r}; allowed: a whole number from 1 to {most}")
    if int(count) > 1 and not divisible:
        raise InputError(
            f"lamps_per_user is {count}; with whole resource units a user has one lamp, "
            "so set divisible to true"
        )
    return int(count)


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}; allowed: true or false")
    return bool(value)


def _share(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} is {value!r}; allowed: a number from 0 to 1")
    return float(value)


def numbered(kinds: Sequence[str]) -> tuple[str, ...]:
    """Default names: wifi-0, lifi-0, lifi-1, ..."""
    seen: Counter[str] = Counter()
    names = []
    for kind in kinds:
        names.append(f"{kind}-{seen[kind]}")
        seen[kind] += 1
    return tuple(names)


def _names(what: str, given: Sequence[str] | None, kinds: Sequence[str]) -> tuple[str, ...]:
    if given is None:
        return numbered(kinds)
    names = tuple(str(name) for name in given)
    if len(names) != len(kinds):
        raise InputError(f"{len(names)} {what} names for {len(kinds)} {what}s")
    if len(set(names)) < len(names):
        raise InputError(f"duplicate {what} name {Counter(names).most_common(1)[0][0]!r}")
    return names
