"""The emitters of a scenario's lamps."""

from pathlib import Path

from ..channel.emitters import Emitter, Lambertian, Pattern
from ..files.luminaires import parse_luminaire
from ..files.text import located
from .inputs import Inputs
from .settings import Config, ListedAp


def emitters_of(aps: list[ListedAp], config: Config, inputs: Inputs) -> tuple[Emitter | None, ...]:
    """None for a WiFi AP. Lamps that are alike share one, so that they are computed together."""
    patterns: dict[str | None, Pattern] = {
        None: Lambertian(config.channel.lifi.half_power_angle_deg)
    }
    # That of `ap.lifi` is read even without a lamp, since `place` may add some.
    files = [config.ap.lifi.luminaire_file, *(ap.luminaire_file for ap in aps)]
    for file in dict.fromkeys(filter(None, files)):
        with located(path := Path(file)):
            patterns[file] = parse_luminaire(path, inputs.read(path))
    shared: dict[tuple[object, ...], Emitter] = {}

    def emitter(ap: ListedAp) -> Emitter:
        parts = (
            patterns[ap.luminaire_file or None],
            ap.turn_deg or 0.0,
            ap.tilt_deg or 0.0,
            ap.azimuth_deg or 0.0,
        )
        return shared.setdefault(parts, Emitter(*parts))

    return tuple(emitter(ap) if ap.technology == "lifi" else None for ap in aps)
