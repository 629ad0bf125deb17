"""Who may do which job: skills, pins and begun repairs, checked by name."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from restoration._errors import did_you_mean
from restoration._files.table import refuse_rows
from restoration._files.values import CellError
from restoration._tables.crews import CrewRow
from restoration._tables.job import Damage, Job


class Duties(NamedTuple):
    """For each job its skill and its pinned crew, and for each crew its skills and begun job."""

    needs: list[str | None]
    pinned: list[int | None]
    skills: list[frozenset[str] | None]
    begun: list[int | None]


def assign_duties(damage: Damage, crews: Sequence[CrewRow]) -> Duties:
    """Refuse, all at once, the jobs that no crew can do as the tables stand."""
    known = {job.skill for job in damage.jobs if job.skill}
    known.update(skill for crew in crews for skill in crew.skills or () if skill.isalnum())
    known.update(job.usual_skill for job in damage.jobs if job.usual_skill)
    skills = [_skills(crew, known) for crew in crews]
    listed = {skill for each in skills for skill in each or ()}
    if listed == {"tree"} and None in skills:
        listed.add("line")  # Or a tree crew would be sent to set a pole.
    needs = [
        job.skill or (job.usual_skill if job.usual_skill in listed and not job.crew else None)
        for job in damage.jobs
    ]
    duties = Duties(needs, [], skills, [None] * len(crews))
    names = [crew.name for crew in crews]
    problems = []
    for number, job in enumerate(damage.jobs):
        try:
            crew = _crew_of(job, names)
            _check_skill(job, crew, duties.skills, names)
            if job.started and crew is not None:
                if (other := duties.begun[crew]) is not None:
                    raise CellError(
                        f"is started by crew '{names[crew]}', and so is row "
                        f"{damage.jobs[other].row}. Mark one of them open or done."
                    )
                duties.begun[crew] = number
            duties.pinned.append(crew)
        except CellError as error:
            problems.append((job.row, f"{job.title} {error}"))
    refuse_rows(damage.label, problems)
    return duties


def _skills(crew: CrewRow, known: set[str]) -> frozenset[str] | None:
    """'line/tree' is two skills. So is 'line tree', but only if each word is known as a skill."""
    if crew.skills is None:
        return None
    parts = {part.strip() for skill in crew.skills - known for part in re.split("[/+&]", skill)}
    lists = (part.split() for part in parts - known)
    return crew.skills.union(parts, *(words for words in lists if known.issuperset(words)))


def _crew_of(job: Job, names: list[str]) -> int | None:
    if job.crew is None:
        if job.started and len(names) > 1:
            raise CellError("is started, but by no crew. Fill in its crew.")
        return 0 if job.started else None
    return find_crew(job.crew, names)


def find_crew(written: str, names: list[str]) -> int:
    """The number of the crew that a cell names."""
    unpadded = [name.lstrip("0") for name in names]
    if written not in names and unpadded.count(written.lstrip("0")) == 1:
        return unpadded.index(written.lstrip("0"))  # A spreadsheet turns 01 into 1.
    if written not in names:
        hint = did_you_mean(written, names) or f" The crews are: {', '.join(names[:20])}."
        raise CellError(f"is given to crew '{written}', which is not among the crews.{hint}")
    return names.index(written)


def _check_skill(
    job: Job, crew: int | None, skills: list[frozenset[str] | None], names: list[str]
) -> None:
    able = [job.skill is None or each is None or job.skill in each for each in skills]
    if not any(able):
        known = {skill for each in skills for skill in each or ()}
        hint = did_you_mean(job.skill or "", known) or " Add it to a crew's skills."
        raise CellError(f"needs the skill '{job.skill}', which no crew has.{hint}")
    if crew is not None and not able[crew]:
        raise CellError(
            f"needs the skill '{job.skill}', which its crew '{names[crew]}' lacks. "
            "Give it to another crew, or add the skill."
        )
