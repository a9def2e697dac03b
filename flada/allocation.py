"""The result of every allocator."""

from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .admission import admit, statuses
from .arrays import Bools, Floats, Ints
from .errors import InfeasibleAllocationError
from .objective import (
    has_weights,
    is_met,
    is_plain_sum_rate,
    minimums_mbps,
    objective_name,
    objective_value,
)
from .problem import (
    FORMAT_VERSION,
    TECHNOLOGIES,
    Problem,
    given_user_values,
    link_array,
    restore_frozen,
)

if TYPE_CHECKING:
    import pandas as pd

OPTIMALITY_GAP = 1e-4
# Solvers stop just inside the gap, so that cleaning their answer cannot undo the proof.
STOPPING_GAP = 0.99 * OPTIMALITY_GAP
# What a solver's note says when it has not finished.
TIME_LIMIT, NO_PROOF = "time limit reached", "rounding errors stopped the proof"
FELL_BACK = "HiGHS had nothing better than flada's allocation"
# And what a result's note says of a user's function that gave two answers to one problem.
UNREPEATABLE = "its answers depend on earlier calls"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Allocation:
    """Resource units and rates on the links of a problem.

    Each argument is also an attribute. Feasibility is left to `check_allocation`.

    Args:
        problem: the `Problem` that this answers.
        resource_units: (users, APs) resource units, which are whole unless the problem is
            divisible. A link is in use if it has any.
        link_rate_mbps: (users, APs) the Mbit/s that each link carries, before the
            aggregation loss.
        upper_bound_mbps: a proven limit on the sum rate of any allocation, in Mbit/s, or None.
        note: what the allocator has to say, such as that it ran out of time.
        objective_bound: a proven limit on the problem's objective. For the sum rate without
            weights, it is `upper_bound_mbps`.
        associated: (users, APs) links that are set up, with resource units or on standby.
        wait_s: (users, APs) the seconds that each associated link still needs before it can
            carry anything.
        state: anything that a controller wants to remember. Its next call gets this allocation as
            `previous`, and can read it there.
    """

    problem: Problem
    resource_units: Ints | Floats
    link_rate_mbps: Floats
    upper_bound_mbps: float | None
    note: str
    objective_bound: float | None
    state: Any
    # `dataclasses.replace` leaves these out, so that other units do not keep old links set up.
    associated: Bools = field(init=False)
    wait_s: Floats = field(init=False)

    def __init__(
        self,
        problem: Problem,
        resource_units: ArrayLike,
        link_rate_mbps: ArrayLike,
        *,
        upper_bound_mbps: float | None = None,
        note: str = "",
        objective_bound: float | None = None,
        associated: ArrayLike | None = None,
        wait_s: ArrayLike | None = None,
        state: Any = None,
    ) -> None:
        shape = problem.rate_per_ru_mbps.shape
        units = _checked_units(problem, link_array(problem, "resource_units", resource_units))
        held = units > 0
        if associated is not None:
            held |= link_array(problem, "associated", associated) != 0
        held.flags.writeable = False
        if is_plain_sum_rate(problem):
            upper_bound_mbps = objective_bound if upper_bound_mbps is None else upper_bound_mbps
            objective_bound = upper_bound_mbps
        vars(self).update(
            problem=problem,
            resource_units=units,
            link_rate_mbps=link_array(problem, "link_rate_mbps", link_rate_mbps),
            upper_bound_mbps=None if upper_bound_mbps is None else float(upper_bound_mbps),
            note=note,
            associated=held,
            wait_s=np.broadcast_to(0.0, shape)
            if wait_s is None
            else link_array(problem, "wait_s", wait_s),
            objective_bound=None if objective_bound is None else float(objective_bound),
            state=state,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        restore_frozen(self, state, but="state")

    def __repr__(self) -> str:
        rates, gap = self.rate_mbps, self.gap
        parts = [f"{rates.sum():.1f} Mbit/s to {np.count_nonzero(rates)} of {len(rates)} users"]
        if not is_plain_sum_rate(self.problem):
            name = objective_name(self.problem.objective, has_weights(self.problem))
            parts.append(f"{name} {self.objective_value:.4g}")
        if gap is not None:
            parts.append("proven optimal" if self.proven_optimal else f"gap at most {gap:.2%}")
        return f"<Allocation: {', '.join(filter(None, [*parts, self.note]))}>"

    @property
    def rate_mbps(self) -> Floats:
        """(users,) what each user receives, in Mbit/s."""
        return delivered_mbps(self.link_rate_mbps, self.resource_units > 0, self.problem.beta)

    @property
    def sum_rate_mbps(self) -> float:
        """What all users receive together, in Mbit/s."""
        return float(self.rate_mbps.sum())

    @property
    def objective_value(self) -> float:
        """What the problem asks to maximise, in Mbit/s. Satisfaction and guarantees are shares."""
        return objective_value(self.problem, self.rate_mbps, admit(self.problem))

    @property
    def gap(self) -> float | None:
        """The most by which the objective can miss its optimum, as a share of the bound.

        It is None if the allocator proved no bound.
        """
        bound = self.objective_bound
        if bound is None:
            return None
        return max(0.0, 1 - self.objective_value / bound) if bound > 0 else 0.0

    @property
    def proven_optimal(self) -> bool:
        """Whether the gap is at most 1e-4."""
        gap = self.gap
        return gap is not None and gap <= OPTIMALITY_GAP

    def to_frame(self) -> "pd.DataFrame":
        """A row for each user, with its name as the index.

        The columns are `demand_mbps`, `rate_mbps` and `status`, and then `wifi_ap`, `wifi_units`
        and `wifi_mbps`, and the same for `lifi`. A link's rate is counted before the aggregation
        loss. `status` is "admitted", or why not: "idle", "outage" or "no-resource-unit". Where
        users may have several lamps, `lifi` lists them and adds them up, and `lamp1`, `lamp2` and
        so on give each one. If the problem has weights or minimums, `weight`, `min_rate_mbps` and
        `minimum_met` follow `status`.
        """
        import pandas as pd  # it takes long to load

        columns = {
            "demand_mbps": self.problem.demand_mbps,
            "rate_mbps": self.rate_mbps,
            "status": statuses(self.problem),
        }
        users = pd.Index(self.problem.user_names, name="user")
        return pd.DataFrame(columns | priority_columns(self) | link_columns(self), users)

    def to_dict(self) -> dict[str, Any]:
        """The allocation file's content, ready for `json.dump`."""
        problem = self.problem
        users: list[dict[str, Any]] = [
            {"name": name, "rate_mbps": rate, "status": status, "links": []}
            for name, rate, status in zip(
                problem.user_names, self.rate_mbps.tolist(), statuses(problem), strict=True
            )
        ]
        for name, values in priority_columns(self).items():
            for user, value in zip(users, values, strict=True):
                user[name] = value
        for i, j in np.argwhere(self.resource_units).tolist():
            users[i]["links"].append(
                {
                    "access_point": problem.ap_names[j],
                    "resource_units": self.resource_units[i, j].item(),
                    "rate_mbps": float(self.link_rate_mbps[i, j]),
                }
            )
        return {
            "format": FORMAT_VERSION,
            "sum_rate_mbps": self.sum_rate_mbps,
            "upper_bound_mbps": self.upper_bound_mbps,
            "objective": problem.objective,
            "objective_value": self.objective_value,
            "objective_bound": self.objective_bound,
            "proven_optimal": self.proven_optimal,
            "note": self.note,
            "users": users,
        }


def _checked_units(problem: Problem, units: Floats) -> Ints | Floats:
    valid = np.isfinite(units) & (units >= 0)
    if not problem.divisible:
        valid &= units == np.rint(units)
    if not valid.all():
        user, ap = np.argwhere(~valid)[0]
        raise InfeasibleAllocationError(
            f"resource units must be {'' if problem.divisible else 'whole '}numbers, 0 or more: "
            f"{problem.user_names[user]!r} has {units[user, ap]:.10g} on {problem.ap_names[ap]!r}"
        )
    if problem.divisible:
        return units
    whole = units.astype(np.int64)
    whole.flags.writeable = False
    return whole


def priority_columns(allocation: Allocation) -> dict[str, list[Any]]:
    """The weights and minimums that its problem has, and whether each minimum is met."""
    problem = allocation.problem
    columns = {name: values.tolist() for name, values in given_user_values(problem).items()}
    if "min_rate_mbps" in columns:
        columns["minimum_met"] = is_met(allocation.rate_mbps, minimums_mbps(problem)).tolist()
    return columns


def link_columns(allocation: Allocation) -> dict[str, list[Any]]:
    """For each technology, every user's APs or None, and their resource units and rate in all."""
    problem = allocation.problem
    units = allocation.resource_units
    columns: dict[str, list[Any]] = {}
    for kind, aps in zip(TECHNOLOGIES, (problem.is_wifi, ~problem.is_wifi), strict=True):
        names: list[list[str]] = [[] for _ in problem.user_names]
        for user, ap in np.argwhere(units * aps).tolist():
            names[user].append(problem.ap_names[ap])
        columns[f"{kind}_ap"] = [", ".join(own) if own else None for own in names]
        columns[f"{kind}_units"] = (units @ aps).tolist()
        columns[f"{kind}_mbps"] = (allocation.link_rate_mbps @ aps).tolist()
    return columns | _lamp_columns(allocation) if problem.lamps_per_user > 1 else columns


def _lamp_columns(allocation: Allocation) -> dict[str, list[Any]]:
    """The same for each user's first lamp, its second and so on, by what they carry."""
    problem = allocation.problem
    lamps: list[list[tuple[str | None, float, float]]] = [[] for _ in problem.user_names]
    for user, ap in np.argwhere(allocation.resource_units * ~problem.is_wifi).tolist():
        units, rate_mbps = allocation.resource_units[user, ap], allocation.link_rate_mbps[user, ap]
        lamps[user].append((problem.ap_names[ap], float(units), float(rate_mbps)))
    for own in lamps:
        own.sort(key=lambda lamp: -lamp[2])
        own += [(None, 0.0, 0.0)] * problem.lamps_per_user
    return {
        f"lamp{rank + 1}_{name}": [own[rank][field] for own in lamps]
        for rank in range(problem.lamps_per_user)
        for field, name in enumerate(("ap", "units", "mbps"))
    }


def amended(allocation: Allocation, **fields: Any) -> Allocation:
    """A copy with these fields, unchecked. Unlike `replace`, it keeps all else, and the class."""
    variant = copy(allocation)
    vars(variant).update(fields)
    return variant


def delivered_mbps(link_rate_mbps: Floats, active: ArrayLike, beta: float) -> Floats:
    """(users,) the links' sum, less the aggregation loss where several links are active."""
    kept = np.where(np.add.reduce(active, axis=1) > 1, beta, 1.0)
    return np.asarray(link_rate_mbps.sum(axis=1) * kept)
