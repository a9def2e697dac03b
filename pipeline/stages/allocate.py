"""Stage 2: allocate drops. The timing stage does the same, on a shelf of its own."""

import json
from collections.abc import Callable, Iterator

from flada import FladaError
from flada.scenario.setup import Setup
from flada.simulation.controller import Controller
from flada.simulation.outcome import Outcome, allocate_drop, note_unrepeatable

from ..config.points import Point
from ..store.blocks import Shelf, cut, within
from ..store.keys import CHANGED, allocation_key
from ..store.output import write_text
from .channels import ensure_channels
from .cost import allocation_cost


def ensure_outcomes(
    setup: Setup, shelf: Shelf, drops: range, on_drop: Callable[[], object] = lambda: None
) -> None:
    """Allocate those of these drops that the shelf lacks."""
    if shelf.key != allocation_key(setup):
        raise FladaError(CHANGED)
    missing = shelf.missing(drops)
    if not missing:
        return
    controller = Controller(setup)
    size = allocation_cost(setup).block_drops
    for block in (block for piece in missing for block in cut(piece, size)):
        channels = ensure_channels(setup.channel_model, block)
        outcomes = []
        for index, drop in enumerate(block):
            outcome, _ = allocate_drop(controller, channels, index, drop)
            outcomes.append(outcome)
            on_drop()
        controller.check_repeatable()
        if not controller.repeatable:
            for outcome in outcomes:
                note_unrepeatable(outcome)
        write_text(shelf.path(block), json.dumps(outcomes))


def hand_on(timed: Shelf, drops: range) -> None:
    """Let timed drops also stand as allocations with the same settings, where those are missing."""
    allocations = Shelf("allocations", timed.key)
    for missing in allocations.missing(drops):
        for piece, outcomes in _read(timed, missing):
            write_text(allocations.path(piece), json.dumps(outcomes))


def stored_outcomes(point: Point, shelf: Shelf) -> Iterator[list[Outcome]]:
    """A point's drops in order, a block at a time."""
    drops = range(point.config.drops)
    if shelf.missing(drops):
        ensure_outcomes(point.setup, shelf, drops)
    return (outcomes for _, outcomes in _read(shelf, drops))


def _read(shelf: Shelf, drops: range) -> Iterator[tuple[range, list[Outcome]]]:
    for piece, block in shelf.pieces(drops):
        assert block is not None
        yield piece, json.loads(shelf.path(block).read_bytes())[within(piece, block)]
