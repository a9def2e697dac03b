"""Saturated downlink goodput of one station, from the timing of IEEE 802.11ax.

The AP sends A-MPDUs of UDP packets without A-MSDU, RTS or errors. Each exchange is a wait for
the channel, a PPDU, and a block acknowledgement.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

DATA_TONES = {20.0: 234, 40.0: 468, 80.0: 980, 160.0: 1960, 320.0: 3920}  # by width in MHz
# MCS 11, 1024-QAM at rate 5/6. The two schemes above it came with 802.11be.
MOST_BITS_PER_TONE = 10 * 5 / 6
# So did anything beyond these.
WIDEST_MHZ, LARGEST_WINDOW = 160, 256
GUARDS_NS = (800, 1600, 3200)
SYMBOL_US, LONGEST_PPDU_US = 12.8, 5484.0
# L-STF, L-LTF, L-SIG, RL-SIG, HE-SIG-A and HE-STF. The HE-LTFs follow.
PREAMBLE_US = 8 + 8 + 4 + 4 + 8 + 4
TRAINING_SYMBOLS = {1: 1, 2: 2, 3: 4, 4: 4, 5: 6, 6: 6, 7: 8, 8: 8}  # HE-LTFs, by spatial streams
SERVICE_AND_TAIL_BITS = 16 + 6
# UDP, IP, LLC, the MAC header with QoS, the checksum, and the A-MPDU delimiter.
OVERHEAD_BYTES = 8 + 20 + 8 + 26 + 4 + 4
# The largest MSDU, less the headers of UDP, IP and LLC.
LARGEST_PAYLOAD_BYTES = 2304 - (8 + 20 + 8)
SIFS_US, SLOT_US = 16.0, 9.0
# Best effort waits three slots, and then half of its contention window of 15.
ARBITRATION_US = SIFS_US + 3 * SLOT_US
BACKOFF_US = 15 / 2 * SLOT_US
CARRIER_SENSE_DBM = -82.0  # the standard's, which holds in each part of this width:
SENSED_MHZ = 20.0
CONTROL_RATE_MBPS, LEGACY_PREAMBLE_US, LEGACY_SYMBOL_US = 24, 20, 4
BLOCK_ACK_BYTES = 24  # without its bitmap


class Exchange(NamedTuple):
    """One A-MPDU with its acknowledgement, for each of some spectral efficiencies."""

    payload_bits: Floats
    busy_us: Floats  # all of its time but the backoff

    @property
    def goodput_mbps(self) -> Floats:
        """On the whole channel."""
        return self.payload_bits / (self.busy_us + BACKOFF_US)


class Timing(NamedTuple):
    """What all exchanges of an AP share, whatever their scheme."""

    preamble_us: float
    symbol_us: float
    most_symbols: float  # in one PPDU
    acknowledgement_us: float  # with the gap before it
    payload_bytes: int  # of a packet
    packet_bits: int  # with its headers and padding
    most_packets: int


def timing_of(guard_ns: int, payload_bytes: int, block_ack_window: int, streams: int) -> Timing:
    guard_us = guard_ns / 1000
    # The longest guard goes with a full-length training symbol, the others with a half.
    training_us = guard_us + SYMBOL_US / (1 if guard_ns == max(GUARDS_NS) else 2)
    preamble_us = PREAMBLE_US + TRAINING_SYMBOLS[streams] * training_us
    symbol_us = SYMBOL_US + guard_us
    return Timing(
        preamble_us=preamble_us,
        symbol_us=symbol_us,
        most_symbols=(LONGEST_PPDU_US - preamble_us) // symbol_us,
        acknowledgement_us=SIFS_US + block_ack_us(block_ack_window),
        payload_bytes=payload_bytes,
        packet_bits=32 * math.ceil((payload_bytes + OVERHEAD_BYTES) / 4),
        most_packets=block_ack_window,
    )


def bits_per_symbol(bits_per_tone: Floats, bandwidth_mhz: float, streams: int) -> Floats:
    """Spectral efficiencies count up to 802.11ax's highest."""
    tones = streams * DATA_TONES[bandwidth_mhz]
    return np.asarray(np.minimum(bits_per_tone, MOST_BITS_PER_TONE) * tones)


def exchange(
    bits_per_tone: Floats,
    bandwidth_mhz: float,
    guard_ns: int,
    payload_bytes: int,
    block_ack_window: int,
    streams: int = 1,
) -> Exchange:
    """With a full A-MPDU."""
    timing = timing_of(guard_ns, payload_bytes, block_ack_window, streams)
    symbol_bits = bits_per_symbol(bits_per_tone, bandwidth_mhz, streams)
    room_bits = timing.most_symbols * symbol_bits - SERVICE_AND_TAIL_BITS
    packets = np.clip(room_bits // timing.packet_bits, 1, timing.most_packets)
    symbols = np.ceil((packets * timing.packet_bits + SERVICE_AND_TAIL_BITS) / symbol_bits)
    ppdu_us = timing.preamble_us + timing.symbol_us * symbols
    busy_us = ARBITRATION_US + ppdu_us + timing.acknowledgement_us
    return Exchange(8 * payload_bytes * packets, busy_us)


def block_ack_us(window: int) -> float:
    bits = 8 * BLOCK_ACK_BYTES + max(window, 64) + SERVICE_AND_TAIL_BITS
    symbols = math.ceil(bits / (CONTROL_RATE_MBPS * LEGACY_SYMBOL_US))
    return LEGACY_PREAMBLE_US + LEGACY_SYMBOL_US * symbols
