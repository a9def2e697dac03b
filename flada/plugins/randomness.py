"""Random numbers for a user's function, keyed like all others by seed and drop."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..streams import stream


@contextmanager
def keyed_randomness(seed: int, drop: int, purpose: str) -> Iterator[np.random.Generator]:
    """A generator. Python's and NumPy's global ones are seeded too, and put back afterwards."""
    python_state = random.getstate()
    numpy_state = np.random.get_state(legacy=False)  # noqa: NPY002
    seeds = stream(seed, drop, f"{purpose}-globals")
    random.seed(seeds.bytes(16))
    np.random.seed(seeds.integers(2**32, size=4))  # noqa: NPY002
    try:
        yield stream(seed, drop, purpose)
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
