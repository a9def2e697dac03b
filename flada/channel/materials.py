"""The loss of a wall from what it is made of, after Recommendation ITU-R P.2040.

Its Table 3 gives each material's permittivity and conductivity. A wall is one or two slabs, which
the wave meets head-on. The echoes within a slab are added as powers, since their phases depend on
millimetres of thickness.
"""

import cmath
import math
from typing import NamedTuple

LIGHT_M_PER_S = 299_792_458.0
VACUUM_F_PER_M = 8.8541878e-12
TABLE_GHZ = (1.0, 40.0)  # the range in which it holds for all of these
HIGHEST_LOSS_DB = 40.0  # an assumption: a signal finds ways around a wall, even one of metal


class Material(NamedTuple):
    """The thickness and the number of slabs are assumptions."""

    permittivity: float  # relative
    conductivity_s_per_m: float  # at 1 GHz
    conductivity_exponent: float  # of the frequency
    thickness_m: float  # of each slab
    slabs: int = 1
    opaque: bool = True


MATERIALS = {
    "concrete": Material(5.24, 0.0462, 0.7822, 0.2),
    "brick": Material(3.91, 0.0238, 0.16, 0.2),
    "stone": Material(7.074, 0.0055, 0.9262, 0.3),  # the table's marble
    "plasterboard": Material(2.73, 0.0085, 0.9395, 0.025, slabs=2),
    "wood": Material(1.99, 0.0047, 1.0718, 0.05),
    "glass": Material(6.31, 0.0036, 1.3394, 0.006, slabs=2, opaque=False),
    "metal": Material(1.0, 1e7, 0.0, 0.001),
}
MATERIAL_NAMES = tuple(MATERIALS)
NO_MATERIAL = -1  # in place of an index into those names


def material_index(name: str | None) -> int:
    return NO_MATERIAL if name is None else MATERIAL_NAMES.index(name)


def material_name(index: int) -> str | None:
    return None if index == NO_MATERIAL else MATERIAL_NAMES[index]


def material_loss_db(material: Material, frequency_ghz: float) -> float:
    angular_hz = 2 * math.pi * frequency_ghz * 1e9
    conductivity = material.conductivity_s_per_m * frequency_ghz**material.conductivity_exponent
    index = cmath.sqrt(material.permittivity + 1j * conductivity / (angular_hz * VACUUM_F_PER_M))
    reflected = abs((index - 1) / (index + 1)) ** 2  # at each face
    unabsorbed = math.exp(-2 * index.imag * angular_hz / LIGHT_M_PER_S * material.thickness_m)
    passed = (1 - reflected) ** 2 * unabsorbed / (1 - (reflected * unabsorbed) ** 2)
    return -10 * math.log10(max(passed**material.slabs, 10 ** (-HIGHEST_LOSS_DB / 10)))
