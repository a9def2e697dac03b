"""The options of each group: the shipped ones, and those in the user's folders."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from flada.errors import InputError
from flada.files.document import read_document
from flada.files.text import Vocabulary, located
from flada.scenario.settings import Config
from flada.scenario.typed import locate, normalise

from .files import shipped_folder, yaml_files
from .nested import set_key

GROUPS = (
    "room", "ap", "demand", "channel", "mac", "blockage", "tilt", "movement", "traffic", "power",
    "allocator", "site", "equipment",
)  # fmt: skip
GLOBAL_GROUPS = ("site", "equipment")  # which may set any key; the second wins over the first
NAMED_GROUPS = ("room", "ap", "demand", "channel", "power", "allocator")
FROM_THE_TOP = b"# @package _global_"


class Options:
    """A file is read when it is first chosen, so a bad one that nobody chose stops nothing."""

    def __init__(self, folders: Iterable[Path]) -> None:
        self.shipped = {group: yaml_files(shipped_folder() / group) for group in GROUPS}
        self.files = {group: dict(files) for group, files in self.shipped.items()}
        for folder in folders:
            for group in GROUPS:
                self.files[group] |= yaml_files(folder / group)
        self._contents: dict[tuple[str, str], dict[str, Any]] = {}
        self._own_texts: dict[tuple[str, str], bytes] = {}
        self._aliases: dict[tuple[str, str], str] = {}

    def find(self, group: str, given: object) -> str:
        return Vocabulary(group, self.files[group]).find(given)

    def content(self, group: str, name: str) -> dict[str, Any]:
        """What an option sets, from the top of a config."""
        if (group, name) not in self._contents:
            with located(self.files[group][name]):
                self._contents[group, name] = self._read(group, name)
        return self._contents[group, name]

    def own_files(self, choices: dict[str, str]) -> dict[Path, bytes]:
        """Those of these options that lie in the user's folders, as they were read."""
        own = [choice for choice in choices.items() if choice in self._own_texts]
        return {self.files[group][name]: self._own_texts[group, name] for group, name in own}

    def hydra_name(self, group: str, name: str) -> str:
        """The name under which Hydra finds that content."""
        self.content(group, name)
        return self._aliases.get((group, name), name)

    def _read(self, group: str, name: str) -> dict[str, Any]:
        path, shipped = self.files[group][name], self.shipped[group].get(name)
        content = read_document(path)
        # An equal file is a checkout's own, beside an installed copy.
        if shipped and path.read_bytes() != shipped.read_bytes():
            raise InputError(f"{group}={name} is a shipped option; give this file another name")
        if path != shipped:
            self._own_texts[group, name] = path.read_bytes()
        node: dict[str, Any] = {}
        if group in GLOBAL_GROUPS:
            for key, value in content.items():
                set_key(node, str(key), value)
        else:
            node = normalise(locate(Config, group)[1], content, group)
        if group in NAMED_GROUPS:
            node.setdefault("name", name)
        package = "_global_" if group in GLOBAL_GROUPS else group
        if not shipped:
            ConfigStore.instance().store(f"{name}.yaml", node, group, package)
        elif not _hydra_reads_alike(shipped, group, node):
            # A user's file in a checkout. Under its own name, Hydra would prefer the file.
            alias = self._aliases[group, name] = f"{name}.own"
            ConfigStore.instance().store(f"{alias}.yaml", node, group, package)
        return node if group in GLOBAL_GROUPS else {group: node}


def _hydra_reads_alike(path: Path, group: str, node: dict[str, Any]) -> bool:
    is_placed_alike = path.read_bytes().startswith(FROM_THE_TOP) == (group in GLOBAL_GROUPS)
    try:
        return path.suffix == ".yaml" and is_placed_alike and OmegaConf.load(path) == node
    except (OSError, UnicodeError, yaml.YAMLError, OmegaConfBaseException):
        return False
