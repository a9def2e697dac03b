"""`flada rerun`."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from flada import InputError
from flada.files.text import Faults

from ..config.manifest import MANIFEST_FILE, InputFile, Manifest
from ..config.paths import move_paths
from ..config.study import MANIFEST_SUFFIX
from ..store.blocks import RESULTS
from ..store.code import code_checksum, code_version
from ..store.comparison import table_differences, unrepeatable_drops
from ..store.dependencies import file_checksum
from ..store.inputs import INPUTS, RERUN_MARK, copy_in, own_libraries
from ..store.output import check_writable, printable, write_text
from . import parser_for

USUAL_FOLDER = "rerun"  # within the result folder


def main(words: list[str]) -> int:
    """The status is 1 if an input or a table differs."""
    parser = parser_for("rerun")
    parser.epilog = (
        f"It runs the code in FOLDER/{INPUTS}, so read that first if it is someone else's. "
        "The exit status is 1 if a file differs."
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="a result folder, or a copy of one")
    add("-o", "--output", type=Path, metavar="DIR", help=f"default: FOLDER/{USUAL_FOLDER}")
    add("-j", "--jobs", metavar="N", help="jobs at a time (default: one for each CPU)")
    args = parser.parse_args(words)
    manifest = _manifest_in(args.folder)
    found = _found_inputs(args.folder, manifest.inputs)
    work = args.output or args.folder / USUAL_FOLDER
    _claim(work)

    changed = [
        f"{path} differs from the file that the results came from."
        for path, file in found.items()
        if file_checksum(path) != file.sha256
    ]
    _say(*changed, *_other_versions(manifest))
    study = _lay_out(work, manifest, found)
    command = [sys.executable, "-P", "-m", "flada_pipeline.cli", "study", str(study)]
    command += ["--until", "report", *(["--jobs", args.jobs] if args.jobs else [])]
    new_folder = work / RESULTS / study.stem
    if (new_folder / "report.html").exists():  # only an interrupted run is resumed
        command.append("--forceall")
    if status := subprocess.run(command, cwd=work, stdout=subprocess.DEVNULL).returncode:
        return status

    differences = list(table_differences(args.folder, new_folder))
    _say(*differences or ["The tables are the same, apart from run times."])
    if differences and (count := max(map(unrepeatable_drops, (args.folder, new_folder)))):
        _say(f"{count:,} drops met a time limit or were not repeatable, and so may differ.")
    _say(f"The new results are in {new_folder}.")
    return int(bool(changed or differences))


def _say(*lines: str) -> None:
    for line in lines:
        print(printable(line), flush=True)


def _manifest_in(folder: Path) -> Manifest:
    for name in (MANIFEST_FILE, "drops.parquet", "users.parquet"):
        if not (folder / name).is_file():
            raise InputError(f"{folder} is not a result folder: it has no {name}")
    manifest = Manifest.load(folder)
    if not manifest.libraries:
        raise InputError(f"{folder} is from a release that kept no inputs; run its study instead")
    return manifest


def _found_inputs(folder: Path, inputs: list[InputFile]) -> dict[Path, InputFile]:
    """A file that was too large to copy may also be where the study had it."""
    found = {}
    faults = Faults()
    for file in inputs:
        copy = copy_in(folder, file)
        places = [copy] if file.is_copied else [copy, file.original]
        if path := next(filter(Path.is_file, places), None):
            found[path] = file
        else:
            faults.messages.append(
                f"{copy} is missing; put the study's {file.path} there, "
                f"which had {file.size_bytes:,} bytes"
            )
    faults.refuse_any()
    return found


def _claim(work: Path) -> None:
    check_writable(work)
    if work.is_dir() and any(work.iterdir()) and not (work / RERUN_MARK).exists():
        raise InputError(f"{work} holds other files; name a new folder with -o")
    write_text(work / RERUN_MARK, "")


def _other_versions(manifest: Manifest) -> Iterator[str]:
    if code_checksum() not in manifest.code_version:
        yield f"The results came from flada {manifest.code_version}, and this is {code_version()}."
    for name, version in manifest.libraries.items():
        try:
            installed = own_libraries().get(name) or metadata.version(name)
        except metadata.PackageNotFoundError:
            installed = "missing"
        if installed != version:
            yield f"The results came from {name} {version}, and here it is {installed}."


def _lay_out(work: Path, manifest: Manifest, found: dict[Path, InputFile]) -> Path:
    """Make a working folder of the inputs. Returns the study's manifest within it."""
    for path, file in found.items():
        target = work / file.copy
        target.parent.mkdir(parents=True, exist_ok=True)
        target.unlink(missing_ok=True)
        if file.is_copied:
            shutil.copyfile(path, target)
        else:
            target.symlink_to(path.resolve())
    # A whole path stays one, since a function may join it to its own folder.
    places = {
        file.path: str(work.absolute() / file.copy) if file.original.is_absolute() else file.copy
        for file in manifest.inputs
        if file.path != file.copy
    }

    def move(path: str) -> str:
        return places.get(str(Path(path)), path)

    for point in manifest.points:
        move_paths(point.config, move, move)
    study = RESULTS / (re.sub(r"\W", "_", manifest.name) + MANIFEST_SUFFIX)
    write_text(work / study, manifest.to_json())
    return study
