"""Small random problems, and slow, obvious ways to solve them. It shares no code with flada's."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog, minimize

import flada


def random_problem(seed, users=(2, 4), aps=(2, 3), units=(1, 4)):
    """Sizes are inclusive ranges. Backhaul often binds, and the corners of γ and β are common."""
    rng = np.random.default_rng(seed)
    m, n = (rng.integers(low, high + 1) for low, high in (users, aps))
    per_ru = (
        rng.choice([0, 1, 2.5, 6, 9, 13.333, 17], (m, n))
        if seed % 2
        else rng.uniform(1, 18, (m, n))
    )
    counts = rng.integers(units[0], units[1] + 1, n)
    return flada.Problem(
        rate_per_ru_mbps=per_ru,
        demand_mbps=rng.choice([0, 7.4, 25, 60, 150], m, p=[0.04, 0.1, 0.2, 0.33, 0.33]),
        resource_units=counts,
        backhaul_mbps=counts * rng.choice([0, 3, 5.5, 9, 50], n, p=[0.04, 0.24, 0.24, 0.24, 0.24]),
        technology=rng.permutation(["wifi", "lifi", *rng.choice(["wifi", "lifi"], n - 2)]),
        beta=rng.choice([0.4, 0.6, 0.8, 0.95, 1], p=[0.05, 0.1, 0.35, 0.2, 0.3]),
        gamma=rng.choice([0, 0.2, 0.5, 0.9, 1]),
        aggregation=rng.random() < 0.9,
        fairness=rng.choice(["rate", "satisfaction"], p=[0.7, 0.3]),
    )


def small_problem(seed):
    """Every third has rates over many orders of magnitude."""
    problem, rng = random_problem(seed), np.random.default_rng([seed, 1])
    if seed % 3:
        return problem
    low, high = sorted(rng.uniform(-3, 6, 2)) if seed % 2 else (-3, 6)
    arrays = {
        name: getattr(problem, name)
        for name in ("rate_per_ru_mbps", "demand_mbps", "backhaul_mbps")
    }
    return replace(
        problem, **{n: (a > 0) * 10 ** rng.uniform(low, high, a.shape) for n, a in arrays.items()}
    )


def with_weights(problem, seed):
    rng = np.random.default_rng([seed, 3])
    users = len(problem.user_names)
    weight = rng.choice([1, 2, 5], users) if seed % 2 else 10 ** rng.uniform(-1, 1, users)
    return replace(problem, weight=weight)


def with_minimums(problem, seed):
    """Some are whole demands, some are just what a link carries, and some need two links."""
    rng = np.random.default_rng([seed, 4])
    per_ru, units = problem.rate_per_ru_mbps, problem.resource_units
    alone = np.minimum(per_ru * units, problem.backhaul_mbps).max(axis=1)
    choices = [
        0 * alone,
        2 * problem.demand_mbps,
        per_ru.max(axis=1) * rng.integers(1, 3),
        1.1 * alone,
        alone * rng.uniform(0.1, 1, len(alone)),
        alone * rng.uniform(0.1, 0.6, len(alone)),
    ]
    minimum = np.choose(rng.integers(len(choices), size=len(alone)), choices)
    minimum = np.where(minimum > 0, minimum.clip(1e-3, 1e6), 0)
    return replace(with_weights(problem, seed), min_rate_mbps=minimum, objective="guarantees")


def score(problem, rates, with_bonus=True):
    """The objective of (..., users) rates. Without the bonus for minimums, it is linear in them."""
    served = flada.admit(problem)
    if problem.objective == "sum-rate" or not served.any():
        return rates @ problem.weight
    share = problem.weight[served] / problem.weight[served].sum()
    if problem.objective == "satisfaction":
        return (rates[..., served] / problem.demand_mbps[served]) @ share
    if problem.objective == "guarantees":
        is_met = rates >= np.minimum(problem.min_rate_mbps, problem.demand_mbps) - 1e-6
        own = (
            with_bonus * is_met[..., served]
            + rates[..., served] / problem.demand_mbps[served] / 100
        )
        return own @ share
    return (np.maximum(rates[..., served], 0) ** share).prod(axis=-1)


def best_for_units(problem, units):
    """The highest objective with these (users, APs) resource units, by SciPy's solvers."""
    m, n = units.shape
    kept = np.where(np.count_nonzero(units, axis=1) == 2, problem.beta, 1.0)
    capacity = np.minimum(units * problem.rate_per_ru_mbps, problem.backhaul_mbps)
    admitted = flada.admit(problem)
    weight = (problem.demand_mbps if problem.fairness == "satisfaction" else np.ones(m)) * admitted
    top = np.minimum(problem.demand_mbps, kept * capacity.sum(axis=1)) * admitted
    levels = top[admitted] / weight[admitted]
    level = levels.max(initial=0)
    if problem.gamma > 0:
        level = min(level, levels.min(initial=np.inf) / problem.gamma)
    top = np.minimum(top, level * weight)
    if not top.any():
        return score(problem, top)
    # Each flow counts in units of the most that it can be, so that the tolerances suit them all.
    size = np.minimum(capacity, (top / kept)[:, None]).ravel()
    rate = np.kron(np.diag(kept), np.ones(n)) * size
    rows = np.block(
        [
            [rate, np.zeros((m, 1))],
            [np.tile(np.eye(n), m) * size, np.zeros((n, 1))],
            [rate, -level * weight[:, None]],
            [-rate, problem.gamma * level * weight[:, None]],
        ]
    )
    limits = np.concatenate([problem.demand_mbps, problem.backhaul_mbps, np.zeros(2 * m)])
    scale = np.maximum(abs(rows).max(axis=1), 1e-99)
    rows, limits = rows / scale[:, None], np.minimum(limits / scale, 1e3)
    rate = np.hstack([rate, np.zeros((m, 1))])
    if problem.objective == "proportional":
        best = most_logarithm(rate[admitted], problem.weight[admitted], rows, limits)
        return score(problem, rate @ best)
    gain = score(problem, rate.T, with_bonus=False)
    tolerances = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    minimum = np.minimum(problem.min_rate_mbps, problem.demand_mbps) - 0.99e-6
    is_open = (minimum > 0) & (minimum <= top) & (problem.objective == "guarantees")
    best = 0.0
    for met in itertools.product(*([False, True][: 1 + each] for each in is_open.tolist())):
        met = np.array(met)
        all_rows = np.vstack([rows, -rate[met] / minimum[met, None]])
        all_limits = np.append(limits, -np.ones(met.sum()))
        found = linprog(-gain / gain.max(), all_rows, all_limits, bounds=(0, 1), options=tolerances)
        if found.success:
            best = max(best, score(problem, rate @ found.x))
    return best


def most_logarithm(rate, weight, rows, limits):
    """The x from 0 to 1 with rows·x <= limits and the highest weighted sum of ln(rate·x)."""
    rate = rate / np.maximum(rate.sum(axis=1, keepdims=True), 1e-99)
    weight = weight / weight.mean()
    return minimize(
        lambda x: -np.log(rate @ x + 1e-12) @ weight,
        np.full(rate.shape[1], 0.01),
        jac=lambda x: -(weight / (rate @ x + 1e-12)) @ rate,
        bounds=[(0, 1)] * rate.shape[1],
        constraints={"type": "ineq", "fun": lambda x: limits - rows @ x, "jac": lambda _: -rows},
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 300},
    ).x


def brute_force(problem):
    """The optimum, by trying every way for each AP to hand out all of its resource units."""
    usable = (problem.rate_per_ru_mbps > 0) & flada.admit(problem)[:, None]
    ways = [
        [
            split
            for split in itertools.product(*(range(count + 1 if ok else 1) for ok in usable[:, j]))
            if sum(split) in (0, count)
        ]
        for j, count in enumerate(problem.resource_units)
    ]
    served, gamma = usable.any(axis=1), problem.gamma
    picks = np.indices([len(way) for way in ways]).reshape(len(ways), -1)
    units = np.stack([np.array(way)[pick] for way, pick in zip(ways, picks, strict=True)], axis=-1)
    wifi, lifi = (
        np.count_nonzero(units[..., k], axis=-1) for k in (problem.is_wifi, ~problem.is_wifi)
    )
    allowed = (np.maximum(wifi, lifi) <= 1) & (wifi + lifi <= 1 + problem.aggregation)
    allowed &= (wifi + lifi > 0) | ~served | (gamma == 0 and problem.objective != "proportional")
    units, kept = (
        each[allowed.all(axis=1)] for each in (units, np.where(wifi + lifi > 1, problem.beta, 1))
    )
    # A plain limit for each way spares most of the LPs.
    carried = np.minimum(units * problem.rate_per_ru_mbps, problem.backhaul_mbps)
    tops = np.minimum(kept * carried.sum(axis=-1), problem.demand_mbps)
    if gamma > 0 and served.any():
        weight = np.where(served & (problem.fairness == "satisfaction"), problem.demand_mbps, 1.0)
        tops = np.minimum(
            tops, weight * (tops / weight)[:, served].min(axis=1, keepdims=True) / gamma
        )
    best_kept = (kept[..., None] * (units > 0)).max(axis=1)
    by_ap = best_kept * np.minimum(
        np.minimum(carried, (tops / kept)[..., None]).sum(axis=1), problem.backhaul_mbps
    )
    at_most, best = score(problem, tops), 0.0
    if problem.objective in ("sum-rate", "proportional") and (problem.weight == 1).all():
        users = max(1, served.sum()) if problem.objective == "proportional" else 1
        at_most = np.minimum(at_most, by_ap.sum(axis=1) / users)
    for index in np.argsort(-at_most):
        if at_most[index] <= best * (1 + 1e-9):
            break
        best = max(best, best_for_units(problem, units[index]))
    return best


def faults(problem, algorithms, time_limit_s=5):
    """What these allocators get wrong about a problem."""
    optimum = brute_force(problem)
    for algorithm in algorithms:
        try:
            options = {"time_limit_s": time_limit_s} if algorithm in ("ilp", "exact") else {}
            allocation = flada.allocate(problem, algorithm, **options)
            flada.check_allocation(allocation)
        except flada.FladaError as error:
            yield f"{algorithm} failed ({error})"
            continue
        value, bound = allocation.objective_value, allocation.objective_bound
        # The model's own tolerance is 1e-6 Mbit/s.
        slack, numbers = 1e-6 * (optimum + 1), f"({value} to {bound}, optimum {optimum})"
        if value > optimum + slack:
            yield f"{algorithm} is above the optimum {numbers}"
        if bound is not None and bound < optimum - slack:
            yield f"{algorithm} has a bound under the optimum {numbers}"
        if algorithm in ("ilp", "exact") and not allocation.proven_optimal:
            yield f"{algorithm} is not proven {numbers}"
