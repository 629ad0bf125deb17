"""`load_plan` and `load_study`: saved folders, of any release."""

from pathlib import Path

from restoration._options import FilePath
from restoration._public.plan import Plan
from restoration._public.study import Study
from restoration._report.plan_files import read_plan
from restoration._report.study_files import read_study


def load_plan(folder: FilePath) -> Plan:
    """Open a saved plan, by its folder or its plan.json.

    It has its figures, frames, replay and summary. The feeder and the roads are not saved, so it
    has no `problem`, `precedence`, `travel` or plots; its report.html has the pictures.

    Raises:
        InputError: There is no plan there, or a later release wrote it.
    """
    return Plan(read_plan(Path(folder).expanduser()))


def load_study(folder: FilePath) -> Study:
    """Open a saved study, with its frames, storms, summary and plot.

    Raises:
        InputError: There is no finished study there, or a later release wrote it.
    """
    return Study(read_study(Path(folder).expanduser()))
