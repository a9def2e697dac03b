"""Less time in Python's own handling of memory."""

import atexit
import gc
from collections.abc import Callable

# Numba, Matplotlib and SQLAlchemy make millions of objects. Python's own threshold is 700.
OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
# A frame just over 1 MB gets a block of 2 MB, whose rest holds the frames of its callees.
FRAME_WORDS = 140_000


def collect_rarely() -> None:
    """For a process of flada's own. What is left at its end is not searched for cycles."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def call_with_room(action: Callable[[], None]) -> None:
    """For deep calls, such as Numba's compiler makes.

    Python keeps frames in blocks of 16 kB, and gets one from the system at each call across
    the end of the last. That takes a tenth of the time of compiling.
    """

    def call() -> None:
        action()

    call.__code__ = call.__code__.replace(co_stacksize=FRAME_WORDS)
    call()
