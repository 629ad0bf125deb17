"""Jobs, and crews, that closed roads cut off."""

from restoration._phrases import some_of
from restoration._planning.duties import assign_duties
from restoration._planning.job_order import block
from restoration._planning.sites import place_of, site_of
from restoration._planning.territory import Territory
from restoration._tables.crews import Roster
from restoration._tables.job import Damage

_NO_ROAD = "No open road reaches it"


def block_unreached(territory: Territory, damage: Damage, roster: Roster) -> tuple[Damage, Roster]:
    """Block what no crew can drive to. Crews that closures part go back to their depots."""
    geography, crews = territory.geography, roster.crews
    jobs = tuple(job for job in damage.jobs if not job.blocked)
    sites = [site_of(territory, job) for job in jobs]
    begun = assign_duties(damage._replace(jobs=jobs), crews).begun
    starts = [
        place_of(territory, crew) if job is None else sites[job]
        for crew, job in zip(crews, begun, strict=True)
    ]
    if geography.cut_off(starts[1:], starts[:1]):
        at_home = [crew._replace(at=None, lonlat=None) if crew.at else crew for crew in crews]
        homes = [place_of(territory, crew) for crew in at_home]
        if marooned := geography.cut_off(starts, homes):
            warning = (
                f"Closed roads cut off crew {some_of([crews[each].name for each in marooned])} "
                "where it last was, so it is planned from its depot. Find out where it is."
            )
            crews = tuple(at_home[n] if n in marooned else crew for n, crew in enumerate(crews))
            roster = roster._replace(crews=crews, warnings=(*roster.warnings, warning))
        starts = homes
    reasons = {jobs[each].row: _NO_ROAD for each in geography.cut_off(sites, starts)}
    return block(damage, reasons) if reasons else damage, roster
