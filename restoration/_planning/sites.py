"""Where jobs and crews are."""

from restoration._planning.territory import Territory
from restoration._tables.crews import CrewRow
from restoration._tables.job import Job
from restoration._travel.site import Site


def site_of(territory: Territory, job: Job) -> Site:
    """Where a job is."""
    return Site(job.name, territory.feeder.buses_of(job.element), job.lonlat)


def place_of(territory: Territory, crew: CrewRow) -> Site:
    """Where a crew is, unless it has started a job."""
    if crew.lonlat is not None:
        return Site(f"crew {crew.name}", lonlat=crew.lonlat)
    if crew.at is not None:
        return Site(f"crew {crew.name}", territory.feeder.buses_of(crew.at))
    bus = crew.depot or territory.depot or territory.feeder.sources[0].bus
    return Site(f"depot {bus}", (bus,))
