"""The damage table."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._files import values
from restoration._files.table import Row, Table, TableSource, read_table
from restoration._files.values import CellError
from restoration._phrases import counted, duration, some_of
from restoration._solver.problem import MAX_FAULTS
from restoration._tables import damage_columns, dates
from restoration._tables.job import Damage, Job
from restoration._tables.members import LeftOutError, is_feeder_heading
from restoration._tables.names import Names, element_names
from restoration._tables.old_columns import pass_over_notes
from restoration._tables.repair_times import (
    ROUGH_SOURCE,
    UNASSESSED,
    RepairTimes,
    Usual,
    repair_min,
)

T = TypeVar("T")


def read_damage(
    source: TableSource,
    feeder: FeederData,
    start: dt.datetime | None = None,
    times: RepairTimes | None = None,
    *,
    with_history: bool = False,
    elements_only: bool = False,
) -> Damage:
    """Read and check a damage table.

    Args:
        with_history: Also read when rows were reported and done.
        elements_only: Read no earliest starts, which would need the start.
    """
    names, times = element_names(feeder), times or RepairTimes()
    table = read_table(source, damage_columns.LAYOUT, names.by_bare_name)
    for row in table.rows if elements_only else ():
        row.cells.pop("not_before", None)
    pass_over_notes(table, moments=["not_before"])
    reader = _Reader(table, names, start, times, with_history)
    rows: dict[str, list[Job]] = {"done": [], "cancelled": []}
    jobs: list[Job] = []
    for row in table.rows:
        with table.checking(row, values.text(row.cells.get("id"))[:40]):
            status = table.value(row, "status", damage_columns.status) or "open"
            rows.get(status, jobs).append(reader.job(row, status))
    table.raise_problems()
    if len(jobs) > MAX_FAULTS:
        raise InputError(
            f"{table.label} has {len(jobs):,} repairs; the limit is {MAX_FAULTS:,}. "
            "Split it by area."
        )
    assumptions = _default_times(jobs, times)
    if rows["done"]:
        assumptions.append(
            f"In service again: the {counted(len(rows['done']), 'row')} marked done."
        )
    if rows["cancelled"]:
        assumptions.append(
            f"Never damaged: the {counted(len(rows['cancelled']), 'cancelled row')}."
        )
    warnings = [*times.warnings, *table.warnings, *damage_columns.unused_rules(table)]
    return Damage(
        table.label,
        tuple(jobs),
        tuple(rows["done"]),
        tuple(rows["cancelled"]),
        tuple(assumptions),
        (*warnings, *reader.warnings(jobs)),
    )


def _ticket(cell: Any) -> str:
    """Ticket 12 is the same where a spreadsheet wrote 12.0."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", values.words(cell))


def ticket_key(ticket: Any) -> str:
    """What two spellings of one ticket share. A spreadsheet turns 007 into 7."""
    return re.sub(r"^#? ?0*(?=.)", "", re.sub(r"^(\d+)[.,]0$", r"\1", values.name(ticket)))


class _Reader:
    """Turns rows into jobs, and keeps the cells that did not fit their column's meaning."""

    def __init__(
        self,
        table: Table,
        names: Names,
        start: dt.datetime | None,
        times: RepairTimes,
        with_history: bool,
    ) -> None:
        self._table, self._names, self._start, self._times = table, names, start, times
        self._with_history = with_history
        self._misfits: dict[str, list[str]] = defaultdict(list)
        self._rows_of: dict[str, list[int]] = defaultdict(list)
        for row in table.rows:
            if not values.is_blank(row.cells.get("id")):
                self._rows_of[ticket_key(row.cells["id"])].append(row.number)

    def job(self, row: Row, status: str) -> Job:
        table, is_over = self._table, status in ("done", "cancelled")
        try:
            element, lonlat = self._place(row, is_over)
            member = self._names.members.of_row(row)
        except LeftOutError:
            if not is_over:
                raise
            element, lonlat, member = "", None, ""
        job = Job(
            element,
            0.0,
            row.number,
            lonlat,
            crew=self._if_fits(row, "crew", values.label) if is_over else None,
            skill=self._if_fits(row, "skill", values.label) if is_over else None,
            id=self._if_fits(row, "id", _ticket),
            type=self._if_fits(row, "type", values.words),
            member=member,
        )
        if self._with_history:
            before_start = partial(dates.minutes_since, self._start)
            job = job._replace(
                reported_min=self._if_fits(row, "reported_at", before_start),
                done_min=self._if_fits(row, "done_at", before_start) if is_over else None,
            )
        if is_over:
            return job
        not_before_min = table.value(row, "not_before", partial(dates.minutes_ahead, self._start))
        return self._timed(job, row)._replace(
            started=status == "started",
            blocked="Marked blocked" if status == "blocked" else None,
            crew=table.value(row, "crew", values.label),
            carried=row.carried,
            notes={
                heading: text
                for heading, text in row.notes.items()
                if not (member and is_feeder_heading(heading))
            },
            after=self._after(row),
            not_before=table.value(row, "not_before", values.text),
            not_before_min=not_before_min or 0.0,
            urgent=bool(self._if_fits(row, "urgent", values.yes_or_no)),
        )

    def warnings(self, jobs: Sequence[Job]) -> list[str]:
        label = self._table.label
        warnings = [f"{label}, {some_of(where)}: {why}" for why, where in self._misfits.items()]
        open_ids = Counter(ticket_key(job.id) for job in jobs if job.id)
        if shared := dict.fromkeys(j.id for j in jobs if j.id and open_ids[ticket_key(j.id)] > 1):
            warnings.append(
                f"{label}: the id {some_of(shared)} is on more than one row. Each row is a job."
            )
        unknown = dict.fromkeys(f"'{job.type}'" for job in jobs if not self._times.of(job.type))
        if unknown:
            warnings.append(
                f"{label}: the type {some_of(unknown)} has no usual repair time, so it is only "
                "carried along. Give it one with --repair-times."
            )
        return warnings

    def _place(self, row: Row, is_over: bool) -> tuple[str, tuple[float, float] | None]:
        cell = row.cells.get("element")
        if not values.is_blank(cell) or values.name(cell) in self._names.by_bare_name:
            return self._names.find(cell, row), None if is_over else self._table.lonlat(row)
        lonlat = self._table.lonlat(row)
        if lonlat is None and not is_over:
            raise CellError("names no line, transformer or bus. Fill in element, or lon and lat.")
        return "", lonlat

    def _timed(self, job: Job, row: Row) -> Job:
        usual, minutes = self._times.of(job.type), repair_min(self._table, row)
        if minutes is None:
            usual = _usual(job, self._times)
        elif usual is None or job.type is None:
            usual = Usual("", minutes, self._times.sigma)
        skill = self._table.value(row, "skill", values.label)
        return job._replace(
            repair_min=usual.repair_min if minutes is None else minutes,
            is_assessed=minutes is not None,
            sigma=usual.sigma,
            skill=skill or (None if usual.is_rough else usual.skill),
            usual_skill=usual.skill if usual.is_rough else None,
        )

    def _after(self, row: Row) -> tuple[int, ...]:
        """Ids may hold spaces or slashes, so a cell is parted only as far as it has to be."""
        cell = row.cells.get("after")
        parts = [*map(values.text, cell if isinstance(cell, list | tuple | set) else [cell])]
        for marks in (r"[,;|\n]", r"(?i)[&+/]|\band\b", r"\s"):
            parts = [
                piece.strip()
                for part in parts
                if not values.is_blank(part)
                for piece in ([part] if self._is_id(part) else re.split(marks, part))
            ]
        unknown = [part for part in parts if part and not self._is_id(part)]
        if unknown:
            why = "after names no id of the table, so the job does not wait for that."
            self._misfits[why].append(f"{self._where(row)} ('{' '.join(unknown)[:40]}')")
        return tuple(number for part in parts for number in self._rows_of.get(ticket_key(part), ()))

    def _is_id(self, written: str) -> bool:
        return ticket_key(written) in self._rows_of

    def _if_fits(self, row: Row, column: str, parse: Callable[[Any], T]) -> T | None:
        cell = row.cells.get(column)
        try:
            return None if values.is_blank(cell) else parse(cell)
        except CellError as error:
            why = f"{self._table.headings[column]} is not used, as it {error}"
            self._misfits[why].append(f"{self._where(row)} ('{values.text(cell)[:40]}')")
            return None

    def _where(self, row: Row) -> str:
        return values.text(row.cells.get("id"))[:40] or f"row {row.number}"


def _usual(job: Job, times: RepairTimes) -> Usual:
    usual = times.of(job.type) or times.of(UNASSESSED)
    assert usual is not None
    return usual


def _default_times(jobs: Sequence[Job], times: RepairTimes) -> list[str]:
    """Which jobs were given a usual time, and what that is."""
    names: dict[Usual, list[str]] = defaultdict(list)
    for job in jobs:
        if not job.is_assessed:
            names[_usual(job, times)].append(job.name)
    notes = []
    for is_rough, source in ((False, "from --repair-times"), (True, ROUGH_SOURCE)):
        given = [
            f"{usual.name} {duration(usual.repair_min)} ({some_of(names[usual], 3)})"
            for usual in names
            if usual.is_rough == is_rough
        ]
        if given:
            notes.append(
                f"Jobs with no repair time take their type's default, {source}: "
                f"{some_of(given, 12, '; ')}."
            )
    return notes
