"""Rate allocation for hybrid LiFi-WiFi networks with link aggregation.

The names here are the public interface. Submodules may change between releases.
"""

from .admission import admit
from .allocation import Allocation
from .allocators import allocate, share_out
from .calibration.calibrate import calibrate
from .errors import FladaError, InfeasibleAllocationError, InputError, SolverError
from .feasibility import check_allocation
from .files.problems import load_problem
from .handover import Handover
from .placement.place import place
from .power import PowerModel
from .problem import Problem
from .scenario.scenario import Scenario
from .simulation.energy import save_energy
from .simulation.simulate import simulate

__all__ = [
    "Allocation",
    "FladaError",
    "Handover",
    "InfeasibleAllocationError",
    "InputError",
    "PowerModel",
    "Problem",
    "Scenario",
    "SolverError",
    "admit",
    "allocate",
    "calibrate",
    "check_allocation",
    "load_problem",
    "place",
    "save_energy",
    "share_out",
    "simulate",
]
