"""Random streams keyed by seed, drop and component, so that no draw depends on call order."""

from zlib import crc32

import numpy as np


def stream(seed: int, drop: int, component: str) -> np.random.Generator:
    key = np.random.SeedSequence(seed, spawn_key=(drop, crc32(component.encode())))
    return np.random.Generator(np.random.PCG64(key))
