"""What a plan assumed about its crews and damage, and what the user should look into."""

from restoration._phrases import some_of
from restoration._planning.case import Case
from restoration._tables.crews import Roster


def crew_assumptions(case: Case, roster: Roster) -> list[str]:
    """Where crews start, what they can do, and when they rest."""
    territory, notes = case.territory, list(roster.assumptions)
    unplaced = [
        row.name
        for row, crew in zip(case.crews, case.problem.crews, strict=True)
        if crew.first is None and row.depot is None and row.lonlat is None
    ]
    if unplaced and territory.depot is None:
        who = "Crews" if len(unplaced) == len(case.crews) else f"Crews {some_of(unplaced)}"
        notes.append(f"{who} start at the substation, bus {territory.feeder.sources[0].bus}.")
    if any(job.started for job in case.jobs):
        notes.append("A crew with a started repair is at its site, and finishes it first.")
    if any(job.skill for job in case.jobs) and any(crew.skills is None for crew in case.crews):
        notes.append("A crew with no skills listed has them all.")
    if any(crew.shift_min for crew in case.crews):
        notes.append("A crew's first shift begins when it is available. It rests where it is.")
    return notes


def case_warnings(case: Case) -> list[str]:
    """Damage that is treated otherwise than its reporter may expect."""
    territory, notes = case.territory, list(case.travel.warnings)
    elements = list(dict.fromkeys(job.element for job in case.jobs))
    unprotected = [each for each in elements if territory.topology.outages.is_unprotected(each)]
    if unprotected and territory.device_kinds:
        notes.append(
            f"No protective device lies above {some_of(unprotected)}, so that damage is isolated "
            "where it lies."
        )
    needed = {job.skill for job in case.jobs}
    notes += [
        f"Crew {row.name} has the one skill '{skill}'. If that is a list, part it with semicolons."
        for row, crew in zip(case.crews, case.problem.crews, strict=True)
        for skill in sorted(crew.skills or ())
        if skill not in needed and needed.intersection(skill.split()).difference(crew.skills or ())
    ]
    branches = territory.feeder.branch_named
    ties = [each for each in elements if each in branches and not branches[each].closed]
    if ties:
        notes.append(f"Open in the model, so repaired but left open: {some_of(ties)}.")
    return notes
