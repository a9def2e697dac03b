"""Python's and NumPy's global generators, keyed like all other random numbers by seed and drop."""

import hashlib
import random
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..streams import stream

_will_be_restored = ContextVar("will_be_restored", default=False)
_spare_generators: list[np.random.BitGenerator] = []


class Seeds(NamedTuple):
    python: bytes
    numpy: NDArray[np.integer]


def drawn_seeds(seed: int, drop: int, purpose: str) -> Seeds:
    """For allocators and for running a file, whose random numbers stay those of every release."""
    rng = stream(seed, drop, f"{purpose}-globals")
    return Seeds(rng.bytes(16), rng.integers(2**32, size=4))


def hashed_seeds(seed: int, drop: int, purpose: str) -> Seeds:
    """For models and metrics. Drawn seeds would add a quarter to the time of a drop."""
    digest = hashlib.sha256(f"{seed} {drop} {purpose}".encode()).digest()
    return Seeds(digest[:16], np.frombuffer(digest[16:], "<u4"))


@contextmanager
def seeded_generators(seeds: Seeds) -> Iterator[None]:
    """For a user's function. They are put back afterwards."""
    with nullcontext() if _will_be_restored.get() else restored_generators():
        random.seed(seeds.python)
        np.random.seed(seeds.numpy)  # noqa: NPY002
        token = _will_be_restored.set(False)  # the function may draw drops of its own
        try:
            yield
        finally:
            _will_be_restored.reset(token)


@contextmanager
def restored_generators() -> Iterator[None]:
    """Saving them takes half as long as drawing a drop, so a batch does it once for all calls."""
    python_state = random.getstate()
    numpy_state = np.random.get_state(legacy=False)  # noqa: NPY002
    # Lending NumPy another bit generator is much quicker than writing its state back.
    callers = np.random.get_bit_generator()  # type: ignore[attr-defined]
    lent = _spare_generators.pop() if _spare_generators else np.random.MT19937()
    np.random.set_bit_generator(lent)  # type: ignore[attr-defined]
    token = _will_be_restored.set(True)
    try:
        yield
    finally:
        _will_be_restored.reset(token)
        random.setstate(python_state)
        np.random.set_bit_generator(callers)  # type: ignore[attr-defined]
        _spare_generators.append(lent)
        if numpy_state["has_gauss"]:  # a normal number drawn in advance, which the swap discards
            np.random.set_state(numpy_state)  # noqa: NPY002
