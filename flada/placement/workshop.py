"""Making a plan with given numbers of APs, with as much labour as its purpose deserves."""

import math
from typing import NamedTuple

from .judge import Judge
from .layout import Layout, counted, counts_of
from .tuner import Tuner


class Labour(NamedTuple):
    """What one tuning may take, at an effort of 1. The first limit that is met ends it."""

    moves_an_ap: float
    work_an_ap: float


TOUCH_UP = Labour(15, 3e4)
DRAFT = Labour(150, 3e5)
POLISH = Labour(300, 7e5)
ADJUSTMENT = Labour(100, 2.5e5)  # of a polished plan whose APs change by at most this share
SLIGHT_SHARE = 0.1
# A smaller plan gets the work of the first number of APs. Beyond the second, each AP gets less.
FEW_APS, MANY_APS = 16, 50
# The mock-up is asked for a little more than is wanted, since some drops fall short.
HEADROOM = 0.03


class Workshop:
    def __init__(self, rough: Tuner, fine: Tuner, judge: Judge, effort: float) -> None:
        """`rough` has few of the drops that `fine` has."""
        self.rough = rough
        self.fine = fine
        self.judge = judge
        self.effort = effort
        self._shown: set[Layout] = set()
        self.polished: set[Layout] = set()

    def aim_at(self, satisfaction: float, *, shuns_darkness: bool) -> None:
        for tuner in (self.rough, self.fine):
            tuner.mockup.aim_at(min(1.0, satisfaction + HEADROOM), shuns_darkness=shuns_darkness)

    def touch_up(self) -> Layout:
        """The plan that the rough mock-up holds."""
        self.rough.descend(*self._limits(TOUCH_UP, len(self.rough.mockup.layout)))
        return self.rough.mockup.layout

    def draft(self, start: Layout, counts: dict[str, int]) -> Layout:
        return self._tuned(self.rough, start, counts, DRAFT)

    def polish(self, start: Layout, counts: dict[str, int]) -> Layout:
        layout = self._tuned(self.fine, start, counts, POLISH)
        self.polished.add(layout)
        return layout

    def scaled(self, plan: Layout, shares: tuple[float, ...]) -> list[Layout]:
        """The plan with these shares of its APs, each made quickly from the one before."""
        self.rough.mockup.load(plan)
        found = []
        for share in shares:
            self.rough.resize({kind: round(share * n) for kind, n in counts_of(plan).items()})
            found.append(self.touch_up())
        return found

    def show(self, layout: Layout) -> float:
        """Have the judge glance at it, and say what it saw."""
        value = self.judge.glance(layout)
        if layout not in self._shown:
            self._shown.add(layout)
            self.judge.clock.say(
                f"{counted(counts_of(layout))}: cost {self.judge.cost(layout):g}, "
                f"satisfaction about {value:.3f}"
            )
        return value

    def _tuned(self, tuner: Tuner, start: Layout, counts: dict[str, int], labour: Labour) -> Layout:
        """It may have fewer APs, if some did harm."""
        tuner.mockup.load(start)
        tuner.resize(counts)
        aps = sum(counts.values())
        # On a large floor, annealing again would lose as much as it wins.
        is_slight = aps > MANY_APS and abs(aps - len(start)) <= SLIGHT_SHARE * aps
        if is_slight and start in self.polished:
            tuner.descend(*self._limits(ADJUSTMENT, aps))
        else:
            tuner.anneal(*self._limits(labour, aps))
        tuner.prune()
        self.show(tuner.mockup.layout)
        return tuner.mockup.layout

    def _limits(self, labour: Labour, aps: int) -> tuple[float, float]:
        effort = self.effort * math.sqrt(MANY_APS / max(aps, MANY_APS))
        return effort * labour.moves_an_ap, effort * labour.work_an_ap * max(aps, FEW_APS)
