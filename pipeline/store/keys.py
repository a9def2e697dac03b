"""Names for results: a hash of the object that a stage is given, and of the stage's code."""

from collections.abc import Iterable

from flada import FladaError
from flada.plugins.function import UserFunction
from flada.scenario.channels import ChannelModel
from flada.scenario.setup import Setup

from ..config.manifest import Manifest
from .code import code_checksum, code_key
from .dependencies import file_checksum, library_versions, option_files
from .fingerprint import fingerprint

CHANGED = "code or data changed during this run; start it again"


def channel_key(model: ChannelModel) -> str:
    return fingerprint(code_key("channels"), model, _dependencies(_functions_of(model)))


def allocation_key(setup: Setup) -> str:
    """It begins with the key of all that is needed to draw a floor plan of the results."""
    algorithm = setup.method.algorithm
    own = "" if isinstance(algorithm, str) else fingerprint(_dependencies([algorithm]))
    return _setup_key(setup) + own


def setup_at(manifest: Manifest, index: int) -> Setup:
    """A point's setup, if its files still hold what its results came from."""
    setup = manifest.points[index].setup
    if not manifest.keys[index].startswith(_setup_key(setup)):
        raise FladaError(CHANGED)
    return setup


def _setup_key(setup: Setup) -> str:
    return fingerprint(code_checksum(), setup, _dependencies(_functions_of(setup.channel_model)))


def _functions_of(model: ChannelModel) -> list[UserFunction]:
    return [slot.function for slot in model.slots]


def _dependencies(functions: Iterable[UserFunction]) -> list[object]:
    """A user's function opens files and imports libraries itself, so they count beside it."""
    return [
        (
            {name: file_checksum(path) for name, path in option_files(function).items()},
            library_versions(function),
        )
        for function in functions
    ]
