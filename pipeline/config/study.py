"""A study: a YAML file of axes and allocators, expanded into checked points."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from flada.errors import InputError, unknown, warn_once
from flada.files.document import read_document
from flada.files.problems import check_version
from flada.files.text import located, read_bytes
from flada.scenario.settings import Allocator, Drops, TimeLimit, items
from flada.scenario.typed import OneOf, build, normalise

from .compose import Composer, proper_key
from .effects import check_effects
from .files import shipped_folder, yaml_files
from .lacking import check_some_have
from .manifest import Manifest
from .overrides import MOST_POINTS
from .paths import found_beside
from .placed import Placed
from .points import WHICH_ALLOCATOR, Point, tell_functions_apart

STUDY_FORMAT = 1
MANIFEST_SUFFIX = ".json"
REPORTS = (
    "sweep", "paper", "readings", "baselines", "mobility", "energy", "planning", "placement",
    "lighting",
)  # fmt: skip


@dataclass
class Sweep:
    set: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, list[Any]] = field(default_factory=dict)
    allocators: list[Any] = items()


@dataclass
class Timing:
    """Run the first drops of one sweep again, with the machine to themselves."""

    sweep: str = "main"
    drops: Drops = 5
    time_limit_s: TimeLimit | None = None


@dataclass
class StudyFile(Sweep):
    """Its own set, axes and allocators hold for every sweep; without sweeps, they are one."""

    format: int = STUDY_FORMAT
    extends: str | None = None
    report: Annotated[str, OneOf(REPORTS)] = "sweep"
    sweeps: dict[str, Sweep] = field(default_factory=dict)
    timing: Timing | None = None
    placement: Placed | None = None
    reference: str | None = None


@dataclass
class Study:
    name: str
    report: str
    points: list[Point]
    timing: Timing | None
    placement: Placed | None = None
    reference: str | None = None
    overrides: Sequence[str] = ()


def load_study(name: str, overrides: Sequence[str] = ()) -> Study:
    """Read a study by name or path. Overrides win over its settings, axes and allocators."""
    path = find_study(name)
    if path.suffix == MANIFEST_SUFFIX and not overrides:
        return _as_stored(path)
    composer = Composer()
    if not re.fullmatch(r"\w([\w .,()+-]*[\w.)+-])?", path.stem) or path.stem == "runs":
        raise InputError(
            f"{path}: a study's name has letters, digits, spaces and .,()_+- and is not 'runs'"
        )
    given = {proper_key(key): values for key, values in composer.parse(overrides).items()}
    # A wrong override is not the file's fault, so it is tried on its own first.
    for key, values in given.items():
        composer.check_value(key, values)
    with located(path if path.parent != shipped_folder() / "study" else f"study {path.stem}"):
        files: dict[Path, bytes] = {}
        study = build(StudyFile, _read(path, files))
        beside = [file.parent for file in files if not _is_in_a_usual_place(file)]
        sweeps = study.sweeps or {"main": Sweep()}
        if study.timing and study.timing.sweep not in sweeps:
            raise InputError(unknown("timing.sweep", study.timing.sweep, sweeps))
        if (study.report == "placement") != (study.placement is not None):
            raise InputError("report: placement goes with the key placement, as flada place writes")
        points = [
            point
            for label, sweep in sweeps.items()
            for point in _expand(composer, label, study, sweep, given, beside)
        ]
        if study.report == "lighting" and any(point.config.sinr_map.file for point in points):
            raise InputError("report: lighting needs the lamps' light, which sinr_map.file lacks")
        tell_functions_apart(points)
        reference = _checked_reference(study.reference, points, is_overridden="allocator" in given)
    check_some_have(points)
    for point in points:
        point.config_files |= files
    axes = {key for point in points for key in point.axes}
    check_effects([point.config for point in points], given, sorted(axes - given.keys()))
    return Study(
        path.stem, study.report, points, study.timing, study.placement, reference, overrides
    )


def _as_stored(path: Path) -> Study:
    """The study of a manifest, which `flada rerun` hands to the workflow."""
    stored = Manifest.read(path)
    timing = None
    if stored.timed_sweep:
        timing = Timing(stored.timed_sweep, stored.timed_drops, stored.timed_limit_s)
    return Study(
        path.stem, stored.report, stored.points, timing, stored.placement, stored.reference
    )


def _checked_reference(name: str | None, points: list[Point], *, is_overridden: bool) -> str | None:
    names = dict.fromkeys(point.config.allocator.name for point in points)
    cases = [point.case for point in points if point.config.allocator.name == name]
    if len(set(cases)) < len(cases):
        raise InputError(f"reference is {name!r}, but an axis gives several allocators that name")
    if name is None or name in names:
        return name
    if not is_overridden:
        raise InputError(unknown("reference", name, names))
    warn_once(f"the override of allocator leaves out the reference {name}, so there is none")
    return None


def _is_in_a_usual_place(study: Path) -> bool:
    return study.parent.resolve() in (Path.cwd(), (shipped_folder() / "study").resolve())


def find_study(name: str, beside: Sequence[Path] = ()) -> Path:
    if Path(name).suffix.lower() in (".yaml", ".yml"):
        return Path(found_beside(name, beside))
    if Path(name).suffix == MANIFEST_SUFFIX and Path(name).is_file():
        return Path(name)
    known: dict[str, Path] = {}
    for folder in (*beside, shipped_folder() / "study", Path("conf/study"), Path()):
        known |= yaml_files(folder)
    if name not in known:
        raise InputError(unknown("study", name, known))
    return known[name]


def _read(path: Path, files: dict[Path, bytes]) -> dict[str, Any]:
    """It and the studies that it extends are entered into `files`."""
    if path.resolve() in map(Path.resolve, files):
        raise InputError("extends itself")
    content = read_document(path)
    files[path] = read_bytes(path)
    check_version(content.get("format", STUDY_FORMAT), STUDY_FORMAT)
    own: dict[str, Any] = normalise(StudyFile, content)
    if not own.get("extends"):
        return own
    with located(f"extends {own['extends']}"):
        parent = _read(find_study(own["extends"], [path.parent]), files)
    return parent | {
        key: (parent.get(key) or {}) | value if isinstance(value, dict) else value
        for key, value in own.items()
    }


def _expand(
    composer: Composer,
    label: str,
    study: StudyFile,
    sweep: Sweep,
    given: dict[str, list[Any]],
    beside: list[Path],
) -> list[Point]:
    fixed = [(proper_key(key), value) for part in (study, sweep) for key, value in part.set.items()]
    axes = {proper_key(key): values for key, values in (study.axes | sweep.axes).items()}
    if any(composer.is_a_floor(site) for site in given.get("site", ())):
        axes.pop("room", None)  # its options would win over the site
    axes |= given  # even a single value, so that it shows in the tables and the runs' names
    if "allocator" in given:
        fixed = [setting for setting in fixed if setting[0] not in WHICH_ALLOCATOR]
    allocators = axes.pop("allocator", None) or sweep.allocators or study.allocators or [{}]
    for key, values in axes.items():
        if not values or any(values.count(value) > 1 for value in values[:MOST_POINTS]):
            raise InputError(f"axis {key} needs one value or more, each once")
    if len(allocators) * math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(f"the axes have more than the limit of {MOST_POINTS:,} combinations")
    points = []
    for case in itertools.product(*axes.values()):
        chosen, names, earlier = dict(zip(axes, case, strict=True)), set(), fixed
        for key, value in chosen.items():
            earlier = composer.without_conflicts(earlier, key, value, wholly=key in given)
        later = sorted(chosen.items(), key=lambda setting: setting[0] in given)
        for entry in allocators:
            settings = [*earlier, *_allocator(entry), *later]
            point = composer.point(settings, label, list(axes), beside)
            if (name := point.config.allocator.name) in names:
                raise InputError(f"allocators: duplicate name {name!r}")
            names.add(name)
            points.append(point)
    return points


def _allocator(entry: object) -> list[tuple[str, Any]]:
    """An option's name, or an allocator's keys written out."""
    if not isinstance(entry, dict):
        return [("allocator", entry)]
    keys = normalise(Allocator, entry, "allocators")
    if keys and "name" not in keys:
        raise InputError(f"allocators: {entry!r:.60} needs a name")
    return [("allocator", keys)]
