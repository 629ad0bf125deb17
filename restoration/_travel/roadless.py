"""Travel without roads: in straight lines, or along the feeder's own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from restoration._errors import InputError
from restoration._phrases import some_of
from restoration._travel.placement import Placement
from restoration._travel.roads.network import Floats
from restoration._travel.site import Leg, Site, Travel

if TYPE_CHECKING:
    from restoration._travel.wires import Wires

DETOUR = 1.3
SPEED_KPH = 25.0


@dataclass(frozen=True)
class StraightLines:
    """Travel as the crow flies, lengthened by a detour factor."""

    placement: Placement

    def travel(self, sites: Sequence[Site], points: Floats) -> Travel:
        x_km, y_km = self.placement.metres(points).T * DETOUR / 1000
        return _at_one_speed(np.hypot(x_km[:, None] - x_km, y_km[:, None] - y_km), points)


@dataclass(frozen=True)
class AlongLines:
    """Travel beside the wires, for a feeder without coordinates."""

    wires: Wires

    def travel(self, sites: Sequence[Site], points: Floats) -> Travel:
        km = self.wires.metres_between([site.buses for site in sites]) / 1000
        apart = [site.label for site, away in zip(sites, km[0], strict=True) if np.isinf(away)]
        if apart:
            raise InputError(
                f"The feeder has no coordinates, and no line joins {sites[0].label} to "
                f"{some_of(apart)}, so the way there is unknown. Give coordinates with --coords."
            )
        return _at_one_speed(km, points)


def _at_one_speed(km: Floats, points: Floats) -> Travel:
    return Travel(km * (60 / SPEED_KPH), partial(_leg, km, points))


def _leg(km: Floats, points: Floats, start: int, end: int) -> Leg:
    return Leg(km.item(start, end), points[[start, end]] if len(points) else points)
