"""A user's function in the place of a model or a metric."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..errors import FladaError, InputError, warn_once
from ..streams import stream
from .function import LoadedFunction, UserFunction
from .randomness import hashed_seeds, seeded_generators

# It raises an InputError if values of the right shape are wrong.
Check = Callable[[Floats], None]


@dataclass(frozen=True, eq=False)
class Slot:
    key: str  # of the config. It also names the function's random stream
    function: UserFunction
    seed: int

    def __str__(self) -> str:
        return f"{self.key} ({self.function})"

    def __getstate__(self) -> dict[str, Any]:
        """A loaded file cannot be pickled, and is run again when it is needed."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def call(self, drop: int | str, shape: tuple[int, ...], check: Check, **offered: Any) -> Floats:
        """Its result for a drop. Text in place of a drop's number says what else it is for."""
        try:
            return self._call(0 if isinstance(drop, str) else drop, shape, check, offered)
        except FladaError as error:
            occasion = drop if isinstance(drop, str) else f"drop {drop}"
            raise type(error)(f"{self}, {occasion}: {error}") from error

    def asks_for(self, name: str) -> bool:
        try:
            return name in self._loaded.asks_for
        except FladaError as error:
            raise type(error)(f"{self}: {error}") from error

    @cached_property
    def _loaded(self) -> LoadedFunction:
        return self.function.load(self.seed)

    def _call(
        self, drop: int, shape: tuple[int, ...], check: Check, offered: dict[str, Any]
    ) -> Floats:
        result = _as_array(self._run(drop, offered), shape)
        check(result)
        if self._loaded.calls == 1:
            again = _as_array(self._run(drop, offered), shape)
            if not np.allclose(result, again, rtol=1e-9, atol=0, equal_nan=True):
                warn_once(
                    f"{self} gave two results for the same arguments, so its drops cannot be "
                    "repeated; draw random numbers from a parameter rng, and keep no state"
                )
        return result

    def _run(self, drop: int, offered: dict[str, Any]) -> object:
        function = self._loaded
        function.check_parameters([*offered, "rng"])
        # Copies, since a function may well change an array and hand it back.
        given = {name: copy(offered[name]) for name in function.asks_for & offered.keys()}
        if "rng" in function.asks_for:
            given["rng"] = stream(self.seed, drop, self.key)
        seeds = hashed_seeds(self.seed, drop, self.key)
        with seeded_generators(seeds), self.function.reporting_errors():
            return function(**given)


def refuse_unless(is_allowed: Bools, values: Floats, allowed: str) -> None:
    """For a `Check`. It names the first value that is not allowed."""
    if not is_allowed.all():
        index = np.argwhere(~is_allowed)[0].tolist()
        place = f" at {index}" if index else ""
        value = f"{values[tuple(index)]:.6g}".replace("nan", "NaN")
        raise InputError(f"it returned {value}{place}; allowed: {allowed}")


def _as_array(result: object, shape: tuple[int, ...]) -> Floats:
    wanted = f"real numbers in the shape {shape}" if shape else "one real number"
    try:
        values = np.asanyarray(result)
    except (TypeError, ValueError, RuntimeError):
        values = np.array(None)
    if values.dtype.kind not in "biuf":
        is_array = isinstance(result, np.ndarray)
        found = f"an array of {values.dtype}" if is_array else f"{result!r:.40}"
        raise InputError(f"it returned {found}; allowed: {wanted}")
    if values.shape != shape:
        raise InputError(f"it returned the shape {values.shape}; allowed: {wanted}")
    return np.asarray(np.ma.filled(values.astype(np.float64), np.nan))
