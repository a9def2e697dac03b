"""Writing a site that `site=NAME` selects, without losing what someone has edited."""

import hashlib
import json
import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from flada import InputError
from flada.files.text import Vocabulary

from .files import shipped_folder, yaml_files
from .overrides import parse_overrides
from .parts import parts_file

FOLDER, STUDY_FOLDER = Path("conf/site"), Path("conf/study")
NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,99}")
CHECKSUM_LINE = "# As long as these files match this checksum, flada may write them again: "


class SiteFiles:
    """Those of an imported site."""

    def __init__(self, name: str) -> None:
        if not NAME.fullmatch(name) or name.casefold() in ("null", "true", "false"):
            raise InputError(f"--name is {name!r}; allowed: a word of letters, digits, - and _")
        if name == "_self_":
            raise InputError(f"--name {name} is a word of Hydra's own; choose another")
        self.config = FOLDER / f"{name}.yaml"
        self.walls = FOLDER / f"{name}-walls.csv"
        self.picture = FOLDER / f"{name}.png"

    def refuse_if_edited(self) -> None:
        _refuse_unless_checksum_holds(self.config, [self.walls], [self.picture])


class FittedFiles:
    """Those of a calibrated site."""

    def __init__(self, name: str) -> None:
        imported = SiteFiles(name)
        self.name = name
        self.config = imported.config
        self.picture = imported.picture
        self.corrections = FOLDER / f"{name}-corrections.csv"

    def refuse_if_taken(self) -> None:
        refuse_if_read_as_a_number(self.name)
        is_anothers = self.config.exists() and not self.corrections.exists()
        shipped = yaml_files(shipped_folder() / "site").get(self.name)
        if is_anothers or (shipped and shipped.resolve() != self.config.resolve()):
            raise InputError(f"--name {self.name} is taken by another site")
        _refuse_unless_checksum_holds(self.config, [self.corrections], [self.picture])


class PlanFiles:
    """Those of a planned site, and the study that reports on it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.config = SiteFiles(name).config
        self.parts = parts_file(self.config)
        self.study = STUDY_FOLDER / f"{name}.yaml"
        self.paths = self.config, self.parts, self.study

    @property
    def any_exists(self) -> bool:
        return any(path.exists() for path in self.paths)

    @property
    def contents(self) -> list[bytes | None]:
        return [path.read_bytes() if path.is_file() else None for path in self.paths]

    def or_free_ones(self, earlier_contents: list[bytes | None]) -> "PlanFiles":
        """These, unless they were saved or taken since. Then NAME-2, NAME-3 or a later name."""
        with suppress(OSError):  # what cannot be read is someone else's
            if self.contents == earlier_contents and not self.is_taken():
                return self
        others = (PlanFiles(f"{self.name[:90]}-{number}") for number in count(2))
        return next(files for files in others if not files.any_exists and not files.is_taken())

    def are_unedited(self) -> bool:
        return _checksum_holds(self.config, [self.parts, self.study])

    def is_taken(self) -> bool:
        try:
            self.refuse_if_taken()
        except InputError:
            return True
        return False

    def refuse_if_taken(self) -> None:
        imported = SiteFiles(self.name)
        shipped = shipped_folder()
        others = yaml_files(Path()) | yaml_files(shipped / "site") | yaml_files(shipped / "study")
        # In a checkout, the shipped folder is the user's own.
        ours = (self.config.resolve(), self.study.resolve())
        is_anothers = self.name in others and others[self.name].resolve() not in ours
        if is_anothers or self.name == "runs" or imported.picture.exists():
            raise InputError(f"--name {self.name} is taken by another site or study")
        _refuse_unless_checksum_holds(self.config, [self.parts, self.study], [imported.walls])
        if self.config.exists() and not self.study.exists():
            raise InputError(f"--name {self.name} is taken by another site")


def refuse_if_read_as_a_number(name: str) -> None:
    """Hydra reads some words as numbers, such as 1e3."""
    (value,) = parse_overrides([f"site={name}"])["site"]
    with suppress(InputError):
        if Vocabulary("site", [*yaml_files(FOLDER), name]).find(value) == name:
            return
    raise InputError(
        f"--name {name} would be read as the number {value} in site={name}; begin it with a letter"
    )


def _refuse_unless_checksum_holds(config: Path, covered: list[Path], others: list[Path]) -> None:
    files = (config, *covered, *others, config.with_suffix(".yml"))
    present = [path for path in files if path.exists()]
    if present and not _checksum_holds(config, covered):
        raise InputError(
            f"{', '.join(map(str, present))} would be replaced, but flada did not write that, "
            "or it was edited since; remove it, or choose another --name"
        )


def _checksum_holds(config: Path, covered: list[Path]) -> bool:
    """The checksum at the end of `config` is of its own text and that of the `covered` files."""
    own, *rest = (
        path.read_text("utf-8", "replace") if path.exists() else "" for path in (config, *covered)
    )
    return own == with_checksum(own.rpartition(CHECKSUM_LINE)[0], "".join(rest))


def with_checksum(config: str, others: str) -> str:
    """The text of a site's config, with a last line that shows an edit to it or to `others`."""
    return f"{config}{CHECKSUM_LINE}{hashlib.sha256((config + others).encode()).hexdigest()[:12]}\n"


def quoted(text: str) -> str:
    """Text for a config file, which neither YAML nor OmegaConf reads as anything else.

    OmegaConf has no escape for ???, its word for a missing value.
    """
    text = re.sub(r"(\\*)\$\{", lambda found: 2 * found[1] + "\\${", text)
    return json.dumps("(?)" if text == "???" else text, ensure_ascii=False)
