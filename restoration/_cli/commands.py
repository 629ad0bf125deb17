"""Each command reads its options, calls the function of the same name, and prints the result."""

import json
import math
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import restoration
from restoration._cli.display import showing_progress
from restoration._cli.flags import Feeder, Json, Out, argument, flag, with_flags
from restoration._options import Switching, keywords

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
def demo(
    out: Out = Path("out/demo"),
    switching: Annotated[
        Switching, flag("off|remote|manual", "Plan a storm on the feeder ties, and switch them.")
    ] = "off",
) -> None:
    """Plan a made-up storm on a synthetic feeder along real streets. Works offline."""
    with showing_progress() as progress:
        result = restoration.demo(switching=switching, out=out, progress=progress)
    _finish(result.summary(), out, result.replay.verified)


@app.command()
@with_flags(keywords.INSPECT)
def inspect(
    feeder: Feeder,
    subtree: Annotated[str | None, flag("BUS", "Describe only what this bus feeds.")] = None,
    names: Annotated[bool, typer.Option("--names", help="List every element and load.")] = False,
    match: Annotated[
        str | None, flag("PATTERN", "List the names that hold this text, or fit one such as 'l1*'.")
    ] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Describe a feeder or a subtree, and on request list its names."""
    with showing_progress() as progress:
        overview = restoration.inspect(
            feeder, subtree=subtree, match=match, progress=progress, **options
        )
    if as_json:
        print(json.dumps(overview.to_dict()))
    elif names or match is not None:
        print(overview.summary(names=True))
    else:
        print(f"{overview.summary()}\n\nFor the names, add --names or --match PATTERN.")


@app.command()
@with_flags(keywords.PLAN, "out")
def plan(
    feeder: Feeder,
    damage: Annotated[Path, argument("DAMAGE", "The tickets: CSV, xlsx, GeoJSON or GeoPackage.")],
    out: Out,
    **options: Any,
) -> None:
    """Route the crews for a list of damage, and replay the plan in OpenDSS."""
    with showing_progress() as progress:
        result = restoration.plan(feeder, damage, out=out, progress=progress, **options)
    _finish(result.summary(), out, result.replay.verified)


@app.command()
@with_flags(keywords.REPLAY)
def replay(
    feeder: Feeder,
    schedule: Annotated[
        Path,
        argument("SCHEDULE", "A plan.json, or a table: element, crew, [finish_min or finish_at]."),
    ],
    damage: Annotated[
        Path | None, flag("FILE", "The damage: times an order, checks a schedule.")
    ] = None,
    sheet: Annotated[
        Path | None, flag("FILE", "Your own switching: minute, element, action.", keywords.TIES)
    ] = None,
    out: Annotated[Path | None, flag("DIR", "Write an order into this folder, as a plan.")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Check and score a plan, or your own order or schedule, in OpenDSS."""
    with showing_progress() as progress:
        result = restoration.replay(
            feeder, schedule, damage=damage, sheet=sheet, out=out, progress=progress, **options
        )
    if out is not None and result.objective != math.inf and not as_json:
        _finish(result.summary(), out, result.verified)
    print(json.dumps(result.to_dict()) if as_json else result.summary())
    raise typer.Exit(0 if result.verified else 1)


@app.command()
@with_flags(keywords.SOLVE)
def solve(
    instances: Annotated[list[Path], argument("INSTANCE...", "JSON files.")],
    as_json: Json = False,
    **options: Any,
) -> None:
    """Solve abstract instances: a forest of faults, a travel matrix and crews."""
    from restoration._public.solve import read_instance  # It brings numpy.

    for path in instances[1:]:  # So that a bad file is not found after an hour of solving.
        read_instance(path)
    for number, path in enumerate(instances, start=1):
        with showing_progress() as progress:
            solution = restoration.solve(path, progress=progress, **options)
        print(json.dumps(solution.to_dict()) if as_json else solution.summary(), flush=True)
        if solution.interrupted and number < len(instances):
            raise typer.Exit(_INTERRUPTED_STATUS)


@app.command()
@with_flags(keywords.STUDY, "scenarios", "out")
def study(
    feeder: Feeder,
    scenarios: Annotated[int, flag("N", "How many storms to draw.")],
    out: Out,
    **options: Any,
) -> None:
    """Plan many random storms for each crew count. Run it again to resume."""
    try:
        with showing_progress() as progress:
            result = restoration.study(
                feeder, scenarios=scenarios, out=out, progress=progress, **options
            )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to go on from here.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED_STATUS) from None
    _finish(result.summary(), out, result.verified is not False)


def _finish(summary: str, out: Path, verified: bool) -> None:
    print(f"{summary}\n\nWritten to {out}. Open {out / 'report.html'} in a browser.")
    raise typer.Exit(0 if verified else 1)
