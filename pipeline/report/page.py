"""report.html: one page that needs no other file."""

import base64
import hashlib
import json
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from ..store.output import write_text
from ..store.tables import write_csv
from .answer import answers, constant_sentence, undefined_sentence
from .delays import delay_sections
from .differences import comparisons, difference_sections, difference_table
from .findings import paper_allocators, paper_findings
from .intervals import DIFFERS, HOLDS, UNCLEAR
from .latex import latex_table
from .lighting import lighting_sections, zone_light_sections
from .mobility import mobility_sections
from .placement import placement_sections, sentences
from .planning import planning_sections
from .ranking import rankings
from .readings import EVERY, NONE, readings_findings
from .results import Results
from .sections import means_section, own_metric_sections, sections

FINDINGS = {"paper": paper_findings, "readings": readings_findings}
STYLES = {HOLDS: "holds", DIFFERS: "differs", UNCLEAR: "unclear", EVERY: "holds", NONE: "differs"}
OPENINGS = {
    "paper": paper_allocators,
    "baselines": rankings,
    "mobility": mobility_sections,
    "planning": planning_sections,
    "placement": placement_sections,
    "lighting": lighting_sections,
}


def write_report(folder: Path) -> list[Path]:
    results = Results(folder)
    kind = results.manifest.report
    figures = folder / "figures"
    images = {
        name: (caption, base64.b64encode((figures / f"{name}.png").read_bytes()).decode())
        for name, caption in json.loads((figures / "index.json").read_bytes()).items()
    }
    scripts = [get_plotlyjs(), Path(__file__).with_name("floor_plan.js").read_text("utf-8")]
    opening = list(OPENINGS.get(kind, answers)(results)) or list(answers(results))
    compared = comparisons(results)
    asked_for = [*difference_sections(results, compared), *own_metric_sections(results)]
    delays = list(delay_sections(results))
    # Whoever sweeps with traffic asks about delays. The other reports have questions of their own.
    opening = delays + opening if kind == "sweep" else opening + delays
    means = means_section(results)
    source = Path(__file__).with_name("page.html").read_text("utf-8")
    page = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined).render(
        manifest=results.manifest,
        drops=sorted({point.config.drops for point in results.points}),
        seeds=sorted({point.config.seed for point in results.points}),
        floor_plan=json.loads((figures / "floor-plan.json").read_bytes()),
        floor_image=images.pop("floor-plan"),
        own_images={each.figure: images.pop(each.figure) for each in opening if each.figure},
        images=images,
        lead=sentences(results) if kind == "placement" else [],
        scripts=scripts,
        script_hashes=" ".join(map(_policy_hash, scripts)),
        findings=list(FINDINGS[kind](results)) if kind in FINDINGS else [],
        answers=asked_for if kind == "readings" else opening + asked_for,
        constant="" if kind in ("planning", "placement") else constant_sentence(results),
        undefined=undefined_sentence(results),
        sections=[
            *sections(results),
            *zone_light_sections(results),
            *[means] * (kind != "readings"),
        ],
        styles=STYLES,
    )
    tables = [latex_table(section) for section in opening + asked_for if section.header]
    files = [folder / name for name in ("allocators.tex", "configurations.tex", "report.html")]
    if compared:
        files.append(folder / "differences.csv")
        write_csv(difference_table(results, compared), files[-1])
    write_text(folder / "allocators.tex", "\n".join(tables))
    write_text(folder / "configurations.tex", latex_table(means))
    write_text(folder / "report.html", page)
    return files


def _policy_hash(script: str) -> str:
    """The page lets only its own scripts run, whatever a name in it may hold."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
