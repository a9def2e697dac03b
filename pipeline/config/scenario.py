"""A scenario from the command line's words."""

from flada import Scenario
from flada.scenario.scenario import scenario_from

from .compose import Composer


def load_scenario(*overrides: str) -> Scenario:
    """Make a `flada.Scenario` from the words that `flada run` takes.

    Args:
        *overrides: a group's option or a key's value each, such as "room=large", "gamma=0.9".
            Options of your own are looked for in the working folder's conf/.
    """
    return scenario_from(Composer().single(overrides))
