"""Illuminance with all diffuse bounces: radiosity, with form factors from ray casting.

For the method, see Cohen and Wallace, "Radiosity and Realistic Image Synthesis", 1993.

    patches.py       the ground, the ceiling and the walls, cut into patches
    rays.py          the share of what a point sends or sees that belongs to each patch
    enclosure.py     from lamps to patches, between patches, and on to points; kept for a floor
    illuminance.py   the direct light, and the sum over all bounces
"""
