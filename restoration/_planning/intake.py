"""From the tables to the case that is planned."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._files.table import TableSource
from restoration._options import check_up_to
from restoration._options.keywords import PlanOptions, RoadOptions
from restoration._options.option import Default, only
from restoration._planning.again.crews import follow_crews, same_crews
from restoration._planning.again.jobs import follow_jobs
from restoration._planning.again.sequel import Sequel
from restoration._planning.again.switches import with_switches_set
from restoration._planning.case import Case
from restoration._planning.case_builder import build_case
from restoration._planning.job_order import block, order_jobs
from restoration._planning.reach import block_unreached
from restoration._planning.territory import build_territory
from restoration._planning.tickets import snap_points
from restoration._progress import Progress
from restoration._tables.crews import Roster, read_roster
from restoration._tables.damage import read_damage
from restoration._tables.job import Damage
from restoration._tables.previous import read_previous
from restoration._tables.repair_times import read_repair_times


class Storm(NamedTuple):
    """A case, with the tables that it was built from."""

    case: Case
    damage: Damage
    roster: Roster
    start: dt.datetime | None
    sequel: Sequel | None
    seed: int

    def blocking(self, reasons: Mapping[int, str], progress: Progress) -> "Storm":
        """The same storm, with the jobs of some more rows blocked."""
        damage, crews = block(self.damage, reasons), list(self.case.crews)
        for number, crew in enumerate(self.case.problem.crews):
            if crew.first is not None and (job := self.case.jobs[crew.first]).row in reasons:
                crews[number] = crews[number]._replace(at=job.element, lonlat=job.lonlat)
        case = build_case(self.case.territory, damage, crews, progress)
        return self._replace(
            case=self.sequel.steadied(case) if self.sequel else case, damage=damage
        )


def read_storm(
    feeder: FeederData,
    damage_table: TableSource,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
    roster_of: Callable[[Damage], Roster] | None = None,
    amend: Callable[[Damage], Damage] | None = None,
) -> Storm:
    """All that a plan and anyone's own order have in common.

    Args:
        roster_of: Makes the crews, in place of `--crews`.
        amend: Changes the damage, once each row has its element.
    """
    times = read_repair_times(options["repair_times"], options["repair_sigma"])
    check_up_to("The move gain", options["move_gain"], 10**6, "percentage")
    previous = None if options["previous"] is None else read_previous(feeder, start, options)
    start = previous.start if previous else start
    damage = read_damage(damage_table, feeder, start, times, with_history=previous is not None)
    if previous and isinstance(options["crews"], Default):
        roster = same_crews(previous)
    else:
        roster = roster_of(damage) if roster_of else read_roster(options["crews"], feeder, start)
    territory = build_territory(feeder, options, progress)
    damage, sequel = snap_points(damage, territory), None
    damage = amend(damage) if amend else damage
    if previous:
        territory = with_switches_set(territory, previous)
        damage, progressed = follow_jobs(damage, previous)
        roster = follow_crews(roster, previous, progressed)
        sequel = Sequel(previous, progressed, options["move_gain"])
    damage, roster = block_unreached(territory, order_jobs(damage), roster)
    case = build_case(territory, damage, roster.crews, progress)
    case = sequel.steadied(case) if sequel else case
    return Storm(case, damage, roster, start, sequel, options["seed"])


def read_located(
    feeder: FeederData, damage_table: TableSource, options: PlanOptions, progress: Progress
) -> Damage:
    """A damage table for its elements alone. The feeder is put on the map only for points."""
    damage = read_damage(damage_table, feeder, elements_only=True)
    if all(job.element for job in damage.jobs):
        return damage
    return snap_points(damage, build_territory(feeder, only(RoadOptions, options), progress))
