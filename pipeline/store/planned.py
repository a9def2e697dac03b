"""Whether a scenario is still the one that `flada place` planned for."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace

from flada import InputError
from flada.errors import warn_once
from flada.plugins.source import Source
from flada.scenario.method import algorithm_of
from flada.scenario.settings import Config
from flada.scenario.setup import Setup

from ..config.paths import move_paths
from ..config.placed import Placed
from ..config.site_files import PlanFiles
from ..config.study import Study
from .dependencies import file_checksum, option_files
from .fingerprint import fingerprint
from .identity import config_identity

# Without it, a checksum is of the library's own objects, and only its own release can match it.
LASTING = "2-"


def plan_checksum(config: Config, setup: Setup) -> str:
    """Of the settings and the files' contents, and so the same in every release."""
    plain = replace(deepcopy(config), drops=Config.drops, metrics={})
    plain.allocator.algorithm = None if plain.allocator.function else algorithm_of(plain.allocator)
    for named in (plain.room, plain.ap, plain.demand, plain.channel, plain.power, plain.allocator):
        named.name = ""
    move_paths(plain, lambda path: "", lambda option: option)
    data = [content for path, content in setup.inputs.contents.items() if path.suffix != ".py"]
    functions = replace(setup, metrics={}).functions
    code = [each.code.used_code for each in functions if isinstance(each.code, Source)]
    opened = [file_checksum(path) for each in functions for path in option_files(each).values()]
    return LASTING + fingerprint(config_identity(plain), data, code, opened)


def placement_of(study: Study) -> Placed | None:
    """The checksum of an earlier release is renewed, if the plan's files are as it wrote them."""
    placed = study.placement
    if placed is None or placed.checksum.startswith(LASTING) or study.overrides:
        return placed
    with suppress(InputError):  # a name that flada place would not have taken
        files = PlanFiles(study.name)
        point = study.points[0]
        read = {path.resolve() for path in point.config_files}
        if {files.config.resolve(), files.study.resolve()} == read and files.are_unedited():
            for path in point.setup.inputs.contents:
                warn_once(
                    f"{study.name} was planned by an earlier release, so its report cannot tell "
                    f"whether {path} has changed since"
                )
            return replace(placed, checksum=plan_checksum(point.config, point.setup))
    return placed
