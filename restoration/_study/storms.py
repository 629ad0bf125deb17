"""The seeded generator of damage."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._feeder.parts import Branch
from restoration._options import MAX_SIGMA, STORM_FAULTS, check_count, check_positive, check_up_to
from restoration._options.keywords import StormOptions
from restoration._phrases import counted
from restoration._planning.precedence import NoForestError
from restoration._planning.territory import Territory
from restoration._solver.problem import MAX_FAULTS, Floats
from restoration._study.area import lines_within
from restoration._tables.job import Damage, Job
from restoration._tables.repair_times import YEAR_MIN

_MAX_DRAWS = 200


@dataclass(frozen=True, eq=False)
class Storms:
    """A numbered family of storms. Each depends only on the seed and its own number.

    Attributes:
        spans: The lines that can be damaged.
        exposure: Each one's length in km, or 1 for each if the model gives too few lengths.
        faults: The size of each storm; None if `rate_per_km` sets it.
    """

    spans: tuple[str, ...]
    exposure: Floats
    faults: int | None
    rate_per_km: float | None
    repair_median_min: float
    repair_sigma: float
    seed: int
    assumptions: tuple[str, ...]

    def damage(self, scenario: int, territory: Territory) -> Damage:
        """One storm. Damage that leaves two ways to feed a zone is drawn again, up to a point."""
        for jobs in self._draws(scenario):
            with suppress(NoForestError):
                if territory.feeder.tree.loops:
                    territory.topology.precedence([job.element for job in jobs])
                break
        return Damage(f"Scenario {scenario}", jobs)

    def _draws(self, scenario: int) -> Iterator[tuple[Job, ...]]:
        random = np.random.default_rng([self.seed, scenario])
        for _ in range(_MAX_DRAWS):
            # Faults strike each km at random, and a span is down from its first strike on.
            first_strike = -np.log1p(-random.random(len(self.spans))) / self.exposure
            if self.rate_per_km is None:
                struck = np.sort(np.argsort(first_strike, kind="stable")[: self.faults])
            else:
                struck = np.flatnonzero(first_strike < self.rate_per_km)
            spread = np.exp(self.repair_sigma * random.standard_normal(len(struck)))
            repair_min = np.round(np.minimum(self.repair_median_min * spread, YEAR_MIN), 2)
            yield tuple(
                Job(self.spans[span], minutes)
                for span, minutes in zip(struck, repair_min.tolist(), strict=True)
            )


def storms_on(territory: Territory, options: StormOptions) -> Storms:
    """Check the generator's options against a feeder."""
    faults, rate_per_km, area = options["faults"], options["rate_per_km"], options["area"]
    repair_median_min, repair_sigma = options["repair_median_min"], options["repair_sigma"]
    seed = options["seed"]
    if check_positive("The median repair time", repair_median_min, "minutes") > YEAR_MIN:
        raise InputError(f"The median repair time is {repair_median_min}. Use under a year.")
    check_up_to("The repair sigma", repair_sigma, MAX_SIGMA)
    lines, has_lengths = _exposed_lines(territory, area)
    exposure = np.array([line.length_km if has_lengths else 1.0 for line in lines])
    if rate_per_km is None:
        faults = min(STORM_FAULTS, len(lines)) if faults is None else faults
        faults = check_count("The number of faults", faults, 0, min(len(lines), MAX_FAULTS))
        size = counted(faults, "fault")
    else:
        _check_rate(rate_per_km, faults, exposure, has_lengths)
        size = f"{rate_per_km:g} faults per km"
    chance = f"by length ({exposure.sum():,.1f} km)" if has_lengths else "with equal chances"
    assumptions = [
        f"Each storm has {size}, drawn {chance} from {counted(len(lines), 'line')}"
        f"{'' if area is None else ' within the area'}, with seed {seed}.",
        f"Repair times are lognormal, with a median of {repair_median_min:g} min and a sigma of "
        f"{repair_sigma:g}. They are an assumption, not field data.",
    ]
    if territory.feeder.tree.loops:
        assumptions.append("A storm that leaves a zone with two ways to be fed is drawn again.")
    names = tuple(line.name for line in lines)
    return Storms(
        names,
        exposure,
        faults,
        rate_per_km and float(rate_per_km),
        float(repair_median_min),
        float(repair_sigma),
        int(seed),
        tuple(assumptions),
    )


def _exposed_lines(territory: Territory, area: Any) -> tuple[list[Branch], bool]:
    """The lines in service, and whether their lengths are known. A switch has no length."""
    feeder = territory.feeder
    lines = [
        branch
        for branch in feeder.branches
        if feeder.class_of(branch.name) == "line" and branch.closed
        if branch.buses[0] in feeder.tree.parent and (branch.length_km or branch.device != "switch")
    ]
    measured = [line for line in lines if line.length_km > 0]
    has_lengths = 2 * len(measured) > len(lines)
    lines = measured if has_lengths else lines
    if not lines:
        raise InputError(f"{feeder.name} has no line in service, so no storm can be drawn on it.")
    return (lines if area is None else lines_within(area, lines, territory.geography)), has_lengths


def _check_rate(rate_per_km: float, faults: int | None, km: Floats, has_lengths: bool) -> None:
    if faults is not None:
        raise InputError("Give a number of faults or a rate per km, and not both.")
    if not has_lengths:
        raise InputError("The model's lines have no lengths. Give a number of faults, not a rate.")
    check_positive("The rate", rate_per_km, "faults per km")
    expected = -np.expm1(-rate_per_km * km).sum()
    if expected + 6 * math.sqrt(expected) > MAX_FAULTS:
        raise InputError(
            f"A rate of {rate_per_km:g} per km gives about {expected:,.0f} faults, and a storm may "
            f"have {MAX_FAULTS:,}. Lower the rate."
        )
