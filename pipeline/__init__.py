"""Experiments: configs, stored results, stages, the report, MLflow and the command line.

The functions here are the public interface. Submodules may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .config.scenario import load_scenario
    from .report.figures.plot import plot_floor
    from .store.results import load_results

__all__ = ["load_results", "load_scenario", "plot_floor"]
_MODULES = {
    "load_results": ".store.results",
    "load_scenario": ".config.scenario",
    "plot_floor": ".report.figures.plot",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a job does not pay for Hydra and pandas.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
