"""From the tables to the case that is planned."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._files.table import TableSource
from restoration._options.keywords import PlanOptions
from restoration._planning.case import Case, build_case
from restoration._planning.job_order import block, order_jobs
from restoration._planning.reach import block_unreached
from restoration._planning.snapping import snap_points
from restoration._planning.territory import build_territory
from restoration._progress import Progress
from restoration._tables.crews import Roster, read_roster
from restoration._tables.damage import Damage, read_damage
from restoration._tables.repair_times import read_repair_times


class Storm(NamedTuple):
    """A case, with the tables that it was built from."""

    case: Case
    damage: Damage
    roster: Roster
    start: dt.datetime | None

    def blocking(self, reasons: Mapping[int, str], progress: Progress) -> "Storm":
        """The same storm, with the jobs of some more rows blocked."""
        damage = block(self.damage, reasons)
        case = build_case(self.case.territory, damage, self.roster.crews, progress)
        return self._replace(case=case, damage=damage)


def read_storm(
    feeder: FeederData,
    damage_table: TableSource,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
    roster_of: Callable[[Damage], Roster] | None = None,
) -> Storm:
    """All that a plan and anyone's own order have in common. `roster_of` replaces `--crews`."""
    times = read_repair_times(options["repair_times"], options["repair_sigma"])
    damage = read_damage(damage_table, feeder, start, times)
    roster = roster_of(damage) if roster_of else read_roster(options["crews"], feeder, start)
    territory = build_territory(feeder, options, progress)
    damage = order_jobs(snap_points(damage, territory))
    damage, roster = block_unreached(territory, damage, roster)
    return Storm(build_case(territory, damage, roster.crews, progress), damage, roster, start)


def read_located(
    feeder: FeederData, damage_table: TableSource, options: PlanOptions, progress: Progress
) -> Damage:
    """A damage table for its elements alone. The feeder is put on the map only for points."""
    damage = read_damage(damage_table, feeder, elements_only=True)
    if all(job.element for job in damage.jobs):
        return damage
    return snap_points(damage, build_territory(feeder, options, progress))
