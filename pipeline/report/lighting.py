"""The report's tables of light."""

from collections.abc import Iterator

from ..config.points import short_names
from .cells import Section, interval, number
from .floor_cells import cells_of
from .light_map import (
    OFFICE_LX,
    OFFICE_UNIFORMITY,
    figures_of,
    gives_light,
    light_by_point,
    light_map_lx,
)
from .results import METRICS, Results, mean_of, with_caveat

MEAN, UNIFORMITY = "Mean illuminance (lx)", "Uniformity"
MEANING = (
    "Illuminance is at the height of the devices, with all bounces, in the empty room and without "
    "daylight. Uniformity is the lowest value over the mean. "
    f"Office desks need {OFFICE_LX} lx and a uniformity of {OFFICE_UNIFORMITY}, by EN 12464-1."
)
UNPOWERED = " No power for lighting is counted, since power.lifi.illumination_w is 0."


def zone_light_sections(results: Results) -> Iterator[Section]:
    """One table, if the lamps of the configuration that is shown give light."""
    setup = results.setup(results.shown_point)
    if not gives_light(setup):
        return
    cells = cells_of(setup)
    light_lx = light_map_lx(setup, cells)
    zone = setup.floor.zones_at(cells.position_m)
    parts = [(each.name, light_lx[zone == index]) for index, each in enumerate(setup.floor.zones)]
    if parts and (cells.is_open & (zone < 0)).any():
        parts.append(("(in no zone)", light_lx[zone < 0]))
    parts.append(("(whole floor)", light_lx))
    rows = [[name, *map(number, figures_of(own_lx))] for name, own_lx in parts]
    text = f"Under {results.points[results.shown_point].name}. {MEANING}"
    yield Section("Light", text, ["Zone", MEAN, "Lowest (lx)", UNIFORMITY], rows)


def lighting_sections(results: Results) -> Iterator[Section]:
    """The opening of a study that trades rate against light."""
    names = short_names(results.points)
    rows = []
    for point, table in results.drops.groupby("point"):
        mean_lx, _, uniformity = light_by_point(results)[point]
        drawn_w = (table["power_w"] + table["illumination_w"]).mean()
        rate = interval(mean_of(table, "sum_rate_mbps"))
        cells = [number(mean_lx), number(uniformity), rate, number(drawn_w)]
        rows.append([with_caveat(names[point], table), *cells])
    has_lighting = bool(results.drops["illumination_w"].any())
    drawn = f"Power {'with' if has_lighting else 'without'} lighting (W)"
    header = ["Configuration", MEAN, UNIFORMITY, METRICS["sum_rate_mbps"], drawn]
    yield Section(
        "Rate against light",
        MEANING + UNPOWERED * (not has_lighting),
        header,
        rows,
        figure="rate-and-light",
    )
