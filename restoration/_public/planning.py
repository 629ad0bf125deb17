"""`plan` and `demo`."""

from pathlib import Path
from typing import Unpack

from restoration._files.folder import check_folder
from restoration._files.table import TableSource
from restoration._options import FilePath, Switching, check_search, check_switching
from restoration._options.keywords import PLAN, PlanOptions
from restoration._options.takes import takes
from restoration._paths import bundled
from restoration._planning.intake import read_storm
from restoration._planning.planner import plan_storm
from restoration._progress import Progress, silent
from restoration._public.feeder import FeederSource, feeder_data
from restoration._public.plan import Plan
from restoration._public.roads import road_source
from restoration._report.plan_files import PLAN_FILES
from restoration._tables.dates import start_of


@takes(PLAN, "out")
def plan(
    feeder: FeederSource,
    damage: TableSource,
    *,
    out: FilePath | None = None,
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> Plan:
    """Route the crews so that the fewest customer minutes are lost, and replay it in OpenDSS.

    Args:
        feeder: A .dss master file, a catalogue name, a district, or what `load_feeder` gave.
        damage: The damage table. Each table is a file or a DataFrame.
        out: A folder to write the plan into, as `Plan.save` does.
        progress: Called with the step at hand and the share of it that is done, or None.

    Raises:
        InputError: A file, a table or an option is not valid. Nothing has been written.
    """
    check_search(options["method"], options["time_limit"], options["seed"])
    check_switching(options)
    start = start_of(options["start"], options["timezone"])
    if out is not None:
        # The previous plan may be replaced: the new one holds all that the next needs of it.
        inputs = [value for name, value in options.items() if name != "previous"]
        check_folder(Path(out), PLAN_FILES, inputs=(feeder, damage, *inputs))
    options["roads"] = road_source(options["roads"])
    model = feeder_data(feeder, options, progress)
    storm = read_storm(model, damage, start, options, progress)
    result = Plan(plan_storm(storm, options, progress))
    if out is not None:
        progress("Writing the plan", None)
        result.save(out)
    return result


def demo(
    *, switching: Switching = "off", out: FilePath | None = None, progress: Progress = silent
) -> Plan:
    """Plan a made-up storm on a synthetic feeder that lies along real streets. Works offline.

    Args:
        switching: With `remote` or `manual`, the feeder is `ties`, and its storm has long repairs.
        out: A folder to write the plan into, as `Plan.save` does.
        progress: Called with the step at hand and the share of it that is done, or None.
    """
    folder, feeder = bundled("feeders") / "demo", "demo" if switching == "off" else "ties"
    return plan(
        feeder,
        bundled("feeders") / feeder / "damage.csv",
        out=out,
        switching=switching,
        roads="demo",
        crews=folder / "crews.csv",
        customers=folder / "customers.csv",
        progress=progress,
    )
