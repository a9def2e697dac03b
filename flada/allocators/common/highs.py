"""Handing a model to HiGHS, in a way that Ctrl-C and a deadline can stop."""

import threading
import time
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array

from ...arrays import Floats

# HiGHS looks at the clock only now and then. This long past its limit, it is not waited for.
GRACE_S = 0.12


class Milp(NamedTuple):
    """Minimise cost·x, with row_low <= matrix·x <= row_high and low <= x <= high."""

    cost: Floats
    matrix: csc_array
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    whole: np.ndarray  # which columns are integers


class Answer(NamedTuple):
    status: Any  # a HighsModelStatus
    values: Floats | None
    lowest_cost: float  # proven


def solve_milp(milp: Milp, deadline_s: float, **options: Any) -> Answer:
    highs, matrix = highspy.Highs(), milp.matrix
    options |= {"output_flag": False, "time_limit": max(deadline_s - time.perf_counter(), 1e-6)}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        matrix.shape[1], matrix.shape[0], matrix.nnz, highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize, 0.0, milp.cost, milp.low, milp.high, milp.row_low,
        milp.row_high, matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32),
        matrix.data, milp.whole.astype(np.int32),
    )  # fmt: skip
    latest = [Answer(highspy.HighsModelStatus.kTimeLimit, None, -np.inf)]

    def note(event: Any) -> None:
        found = event.data_out
        latest[0] = latest[0]._replace(
            values=np.array(found.mip_solution), lowest_cost=found.mip_dual_bound
        )

    highs.cbMipImprovingSolution.subscribe(note)
    if not run_stoppably(highs, deadline_s + GRACE_S):
        return latest[0]
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    return Answer(highs.getModelStatus(), values, float(info.mip_dual_bound))


def run_stoppably(highs: Any, give_up_s: float = np.inf) -> bool:
    """Run it in a thread, since Python handles signals only in its own code.

    Returns whether it has ended. If not, it has been asked to, and does so unseen.
    """
    stop, done = threading.Event(), threading.Event()

    def interrupt(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def run() -> None:
        try:
            highs.run()
        finally:
            done.set()

    for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt):
        callback.subscribe(interrupt)
    threading.Thread(target=run).start()
    try:
        while not done.wait(0.02) and time.perf_counter() < give_up_s:
            pass
    finally:
        stop.set()
    return done.is_set()
