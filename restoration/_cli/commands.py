"""Each command reads its options, calls the function of the same name, and prints the result."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

import restoration
from restoration import _options
from restoration._cli import parameters as given
from restoration._cli.display import showing_progress
from restoration._cli.parameters import CREWS, SOLVER, STORMS, option

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_INTERRUPTED_STATUS = 130


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("grid-restoration"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Plan the crew routes that restore power soonest after a storm, and verify them in OpenDSS."""


@app.command()
def demo(out: given.Out = Path("out/demo")) -> None:
    """Plan a made-up storm on a synthetic feeder along real streets. Works offline."""
    with showing_progress() as progress:
        result = restoration.demo(out=out, progress=progress)
    _finish(result.summary(), out, result.replay.verified)


@app.command()
def inspect(
    feeder: given.Feeder,
    subtree: Annotated[str | None, option("BUS", "Describe only what this bus feeds.")] = None,
    coords: given.Coords = None,
    as_json: given.Json = False,
) -> None:
    """Describe a feeder or a subtree, and list the names of its elements."""
    with showing_progress() as progress:
        overview = restoration.inspect(feeder, subtree=subtree, coords=coords, progress=progress)
    print(json.dumps(overview.to_dict()) if as_json else overview.summary(names=True))


@app.command()
def plan(
    feeder: given.Feeder,
    damage: Annotated[
        Path, typer.Argument(metavar="DAMAGE", help="A CSV or xlsx table: element, repair_min.")
    ],
    out: given.Out,
    roads: given.Roads = None,
    closures: given.Closures = None,
    coords: given.Coords = None,
    crs: given.Crs = None,
    anchor: given.Anchor = None,
    xy_units: given.XyUnits = None,
    depot: given.Depot = None,
    crews: Annotated[str, option("N|FILE", "A number of crews, or a table of them.", CREWS)] = "1",
    customers: given.Customers = None,
    weight: given.Weight = "customers",
    isolation: given.Isolation = "span",
    start: given.Start = None,
    method: given.Method = "auto",
    time_limit: given.TimeLimit = _options.PLAN_TIME_LIMIT_S,
    seed: given.Seed = 0,
) -> None:
    """Route the crews for a list of damage, and replay the plan in OpenDSS."""
    with showing_progress() as progress:
        result = restoration.plan(
            feeder,
            damage,
            out=out,
            roads=roads,
            closures=closures,
            coords=coords,
            crs=crs,
            anchor=given.parse_anchor(anchor),
            xy_units=xy_units,
            depot=depot,
            crews=given.parse_crews(crews),
            customers=customers,
            weight=weight,
            isolation=isolation,
            start=start,
            method=method,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
        )
    _finish(result.summary(), out, result.replay.verified)


@app.command()
def replay(
    feeder: given.Feeder,
    schedule: Annotated[
        Path,
        typer.Argument(metavar="SCHEDULE", help="A plan.json, or a table: element, finish_min."),
    ],
    damage: Annotated[
        Path | None, option("FILE", "Check that all this damage is repaired.")
    ] = None,
    customers: given.Customers = None,
    isolation: Annotated[
        _options.Isolation | None, option("span|device", "By default the plan's, or span.", CREWS)
    ] = None,
    as_json: given.Json = False,
) -> None:
    """Check and score a plan, or your own schedule, in OpenDSS."""
    with showing_progress() as progress:
        result = restoration.replay(
            feeder,
            schedule,
            damage=damage,
            customers=customers,
            isolation=isolation,
            progress=progress,
        )
    print(json.dumps(result.to_dict()) if as_json else result.summary())
    raise typer.Exit(0 if result.verified else 1)


@app.command()
def solve(
    instances: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="JSON files.")],
    method: given.Method = "auto",
    time_limit: given.TimeLimit = _options.SOLVE_TIME_LIMIT_S,
    seed: given.Seed = 0,
    memory_mb: Annotated[float, option("MB", "The memory budget.", SOLVER)] = _options.MEMORY_MB,
    as_json: given.Json = False,
) -> None:
    """Solve abstract instances: a forest of faults, a travel matrix and crews."""
    from restoration._solve import read_instance

    for path in instances[1:]:  # So that a bad file is not found after an hour of solving.
        read_instance(path)
    for number, path in enumerate(instances, start=1):
        with showing_progress() as progress:
            solution = restoration.solve(
                path,
                method=method,
                time_limit=time_limit,
                seed=seed,
                memory_mb=memory_mb,
                progress=progress,
            )
        print(json.dumps(solution.to_dict()) if as_json else solution.summary(), flush=True)
        if solution.interrupted and number < len(instances):
            raise typer.Exit(_INTERRUPTED_STATUS)


@app.command()
def study(
    feeder: given.Feeder,
    scenarios: Annotated[int, option("N", "How many storms to draw.")],
    out: given.Out,
    faults: Annotated[
        int | None,
        option("N", f"Faults in each storm, by default {_options.STORM_FAULTS}.", STORMS),
    ] = None,
    rate_per_km: Annotated[float | None, option("RATE", "Or faults for each km.", STORMS)] = None,
    area: Annotated[Path | None, option("FILE", "GeoJSON polygons to stay within.", STORMS)] = None,
    repair_median_min: Annotated[
        float, option("MIN", "The median repair time.", STORMS)
    ] = _options.REPAIR_MEDIAN_MIN,
    repair_sigma: Annotated[
        float, option("SIGMA", "The standard deviation of its logarithm.", STORMS)
    ] = _options.REPAIR_SIGMA,
    crews: Annotated[str, option("N,N,...", "Crew counts to compare, or a table.", CREWS)] = "1",
    replays: Annotated[int, option("N", "How many plans to replay.")] = _options.STUDY_REPLAYS,
    workers: Annotated[int | None, option("N", "Local processes, by default one a core.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "A dask scheduler to run on.")] = None,
    roads: given.Roads = None,
    closures: given.Closures = None,
    coords: given.Coords = None,
    crs: given.Crs = None,
    anchor: given.Anchor = None,
    xy_units: given.XyUnits = None,
    depot: given.Depot = None,
    customers: given.Customers = None,
    weight: given.Weight = "customers",
    isolation: given.Isolation = "span",
    start: given.Start = None,
    method: given.Method = "auto",
    time_limit: given.TimeLimit = _options.STUDY_TIME_LIMIT_S,
    seed: given.Seed = 0,
) -> None:
    """Plan many random storms for each crew count. Run it again to resume."""
    try:
        with showing_progress() as progress:
            result = restoration.study(
                feeder,
                scenarios=scenarios,
                out=out,
                faults=faults,
                rate_per_km=rate_per_km,
                area=area,
                repair_median_min=repair_median_min,
                repair_sigma=repair_sigma,
                crews=given.parse_crew_counts(crews),
                replays=replays,
                workers=workers,
                scheduler=scheduler,
                roads=roads,
                closures=closures,
                coords=coords,
                crs=crs,
                anchor=given.parse_anchor(anchor),
                xy_units=xy_units,
                depot=depot,
                customers=customers,
                weight=weight,
                isolation=isolation,
                start=start,
                method=method,
                time_limit=time_limit,
                seed=seed,
                progress=progress,
            )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to go on from here.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED_STATUS) from None
    _finish(result.summary(), out, result.verified is not False)


def _finish(summary: str, out: Path, verified: bool) -> None:
    print(f"{summary}\n\nWritten to {out}. Open {out / 'report.html'} in a browser.")
    raise typer.Exit(0 if verified else 1)
