"""Stage 4: a study's figures, as PNG and PDF. They read the tables and solve nothing."""

import json
import re
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from flada.estimate import FEWEST_DROPS

from ...store.output import atomic, write_text
from ..results import Results
from .baselines import baselines_figures
from .delays import delay_figures
from .energy import energy_figures
from .lighting import lighting_figures
from .mobility import mobility_figures, timeline_figures
from .paper import paper_figures
from .placement import placement_figures
from .planning import planning_figures
from .rates import rate_figures
from .readings import readings_figures
from .site import site_figures
from .style import STYLE
from .sweep import own_metric_figures, sweep_figures

FEW = f" Under {FEWEST_DROPS} drops are too few for an interval."
FIGURES = {
    "baselines": baselines_figures,
    "readings": readings_figures,
    "paper": paper_figures,
    "sweep": sweep_figures,
    "mobility": mobility_figures,
    "planning": planning_figures,
    "placement": placement_figures,
    "energy": energy_figures,
    "lighting": lighting_figures,
}


def draw_figures(folder: Path) -> list[Path]:
    """Returns the files."""
    results, target, captions = Results(folder), folder / "figures", {}
    few = min(point.config.drops for point in results.points) < FEWEST_DROPS
    files = []
    kinds = [delay_figures, FIGURES[results.manifest.report], own_metric_figures, rate_figures]
    kinds += [site_figures, timeline_figures]
    with matplotlib.rc_context(STYLE):
        for shown in (shown for figures in kinds for shown in figures(results)):
            name = re.sub(r"[^\w.-]", "_", shown.name)
            _lay_out(shown.figure)
            for kind, metadata in (("png", None), ("pdf", {"CreationDate": None})):
                with atomic(target / f"{name}.{kind}") as scratch:
                    shown.figure.savefig(scratch, format=kind, metadata=metadata)
            if shown.interactive:
                files.append(target / f"{name}.json")
                write_text(files[-1], json.dumps(shown.interactive, separators=(",", ":")))
            captions[name] = shown.caption + (FEW if few and "intervals" in shown.caption else "")
    # Only figures drawn here before are cleared away, never files that someone put beside them.
    drawn = target / ".drawn.json"
    for name in set(json.loads(drawn.read_bytes()) if drawn.exists() else ()) - set(captions):
        for kind in ("png", "pdf"):
            (target / f"{name}.{kind}").unlink(missing_ok=True)
    write_text(drawn, json.dumps(list(captions)))
    write_text(target / "index.json", json.dumps(captions, indent=1))
    pictures = [target / f"{name}.{kind}" for name in captions for kind in ("png", "pdf")]
    return [*files, target / "index.json", *pictures]


def _lay_out(figure: Figure) -> None:
    """Once and for all: a figure with a layout engine is drawn twice for each file."""
    figure.set_dpi(STYLE["savefig.dpi"])
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
