"""SINR under a frequency plan."""

import numpy as np

from ..arrays import Bools, Floats, Ints


def sinr_db(signal: Floats, noise: Floats, channel: Ints, defers: Bools | None = None) -> Floats:
    """Equations (22) and (24) for (..., APs) signals of one technology; -inf where there is none.

    Every other AP on the same (APs,) channel interferes, with its own gain to the user, unless the
    (APs, APs) `defers` says that the two take turns.
    `noise` is (APs,), in the unit of `signal`.
    """
    interference = np.empty_like(signal)
    for number in np.unique(channel):
        # Copied in row order, so that the sums round alike whatever the leading shape.
        group = np.ascontiguousarray(signal[..., channel == number])
        interference[..., channel == number] = group.sum(axis=-1, keepdims=True) - group
    if defers is not None:
        for ap in np.flatnonzero(defers.any(axis=1)):
            interferes = (channel == channel[ap]) & ~defers[ap]
            interferes[ap] = False
            interference[..., ap] = np.ascontiguousarray(signal[..., interferes]).sum(axis=-1)
    return _ratio_db(signal, noise, interference)


def coupled_sinr_db(signal: Floats, noise: Floats, coupling: Floats) -> Floats:
    """The same, if `coupling[k]` is the share of each AP's signal that interferes with AP k."""
    interference = np.empty_like(signal)
    for ap, share in enumerate(coupling):
        others = np.flatnonzero(share)
        interference[..., ap] = np.ascontiguousarray(signal[..., others] * share[others]).sum(-1)
    return _ratio_db(signal, noise, interference)


def _ratio_db(signal: Floats, noise: Floats, interference: Floats) -> Floats:
    ratio = signal / (noise + np.maximum(interference, 0))
    return np.asarray(10 * np.log10(ratio, out=np.full_like(ratio, -np.inf), where=ratio > 0))
