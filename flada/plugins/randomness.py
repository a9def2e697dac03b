"""Python's and NumPy's global generators, keyed like all other random numbers by seed and drop."""

import random
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar

import numpy as np

from ..streams import stream

_will_be_restored = ContextVar("will_be_restored", default=False)


@contextmanager
def seeded_generators(seed: int, drop: int, purpose: str) -> Iterator[None]:
    """For a user's function. They are put back afterwards."""
    with nullcontext() if _will_be_restored.get() else restored_generators():
        seeds = stream(seed, drop, f"{purpose}-globals")
        random.seed(seeds.bytes(16))
        np.random.seed(seeds.integers(2**32, size=4))  # noqa: NPY002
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
    token = _will_be_restored.set(True)
    try:
        yield
    finally:
        _will_be_restored.reset(token)
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
