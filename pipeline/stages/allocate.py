"""Stage 2: allocate drops. The timing stage does the same, in a store entry of its own."""

import json
from collections.abc import Callable, Iterator

from flada import FladaError
from flada.scenario.setup import Setup
from flada.simulation.controller import Controller
from flada.simulation.outcome import Outcome, allocate_drop, note_unrepeatable

from ..config.points import Point
from ..store.blocks import StoreEntry, cut, within
from ..store.keys import CHANGED, allocation_key
from ..store.output import write_text
from .channels import ensure_channels
from .cost import allocation_cost


def ensure_outcomes(
    setup: Setup, entry: StoreEntry, drops: range, on_drop: Callable[[], object] = lambda: None
) -> None:
    """Allocate those of these drops that the store entry lacks."""
    if entry.key != allocation_key(setup):
        raise FladaError(CHANGED)
    missing = entry.missing(drops)
    if not missing:
        return
    controller = Controller(setup)
    size = allocation_cost(setup).block_drops
    for block in (block for piece in missing for block in cut(piece, size)):
        channels = ensure_channels(setup.channel_model, block)
        outcomes = []
        for index, drop in enumerate(block):
            outcome, *_ = allocate_drop(controller, channels, index, drop)
            outcomes.append(outcome)
            on_drop()
        controller.check_repeatable()
        if not controller.repeatable:
            for outcome in outcomes:
                note_unrepeatable(outcome)
        write_text(entry.path(block), json.dumps(outcomes))


def copy_to_allocations(timed: StoreEntry, drops: range) -> None:
    """Let timed drops also stand as allocations with the same settings, where those are missing."""
    allocations = StoreEntry("allocations", timed.key)
    for missing in allocations.missing(drops):
        for piece, outcomes in _read(timed, missing):
            write_text(allocations.path(piece), json.dumps(outcomes))


def stored_outcomes(point: Point, entry: StoreEntry) -> Iterator[list[Outcome]]:
    """A point's drops in order, a block at a time."""
    drops = range(point.config.drops)
    if entry.missing(drops):
        ensure_outcomes(point.setup, entry, drops)
    return (outcomes for _, outcomes in _read(entry, drops))


def _read(entry: StoreEntry, drops: range) -> Iterator[tuple[range, list[Outcome]]]:
    for piece, block in entry.pieces(drops):
        assert block is not None
        yield piece, json.loads(entry.path(block).read_bytes())[within(piece, block)]
