"""The files of a study, written and read."""

import datetime as dt
import io
from pathlib import Path

import pandas as pd

from restoration._errors import InputError, taking_apart
from restoration._files.documents import check_format, read_json, read_text
from restoration._files.folder import csv_text, write_together
from restoration._report.page.study import study_page
from restoration._report.plan_files import json_text
from restoration._report.study_wording import describe_study
from restoration._study.study_data import StudyData

STUDY_FORMAT = 1
_TABLES = ("scenarios", "spread", "gains", "spans", "storms")
STUDY_FILES = (*(f"{name}.csv" for name in _TABLES), "ties.csv", "study.json", "report.html")
_RUN_AGAIN = "Run the study again, which writes it anew."


def save_study(study: StudyData, folder: Path) -> list[Path]:
    """Write a study's tables, its notes and its report."""
    notes = {
        "format": STUDY_FORMAT,
        "feeder": study.feeder_name,
        "start": study.start and study.start.isoformat(),
        "assumptions": study.assumptions,
        "warnings": study.warnings,
    }
    page = study_page(study, study.territory) if study.territory else study.page
    tables = {f"{name}.csv": _csv(getattr(study, name)) for name in _TABLES}
    ties = None if study.ties is None else _csv(study.ties)
    others = {"ties.csv": ties, "study.json": json_text(notes), "report.html": page}
    return write_together(folder, {**tables, **others})


def read_study(folder: Path) -> StudyData:
    """A saved study. One without study.json takes its folder's name, and has no notes."""
    folder = folder.parent if folder.name == "study.json" else folder
    if not (folder / "scenarios.csv").exists():
        raise InputError(
            f"{folder} holds no scenarios.csv. Give the folder of a study, or run an interrupted "
            "one again to finish it."
        )
    with taking_apart(f"{folder} is not as the study wrote it", _RUN_AGAIN):
        study = _read_tables(folder)
        describe_study(study)  # So that what is missing is told now.
    planned = study.scenarios.drop_duplicates("scenario")
    is_whole = len(study.scenarios) == len(planned) * len(study.crew_counts)
    if not is_whole or planned["faults"].sum() != len(study.storms):
        raise _not_as_written(folder, "lacks rows of scenarios.csv or storms.csv")
    return study


def _read_tables(folder: Path) -> StudyData:
    notes = read_json(folder / "study.json") if (folder / "study.json").exists() else {}
    check_format(notes.get("format", 1), STUDY_FORMAT, str(folder / "study.json"))
    ties = folder / "ties.csv"
    scenarios = _table(folder / "scenarios.csv", "scenario", "crews", "status", "verified")
    if "restored_at" in scenarios:
        scenarios["restored_at"] = list(map(dt.datetime.fromisoformat, scenarios["restored_at"]))
    return StudyData(
        notes.get("feeder", folder.resolve().name),
        scenarios.astype({"verified": "boolean"}),
        _table(folder / "spans.csv", "crews", "element"),
        _table(folder / "storms.csv", "scenario", "element", "repair_min"),
        tuple(notes.get("assumptions", ())),
        tuple(notes.get("warnings", ())),
        dt.datetime.fromisoformat(notes["start"]) if notes.get("start") else None,
        page=read_text(folder / "report.html") if (folder / "report.html").exists() else None,
        ties=_table(ties, "crews", "element", "mean") if ties.exists() else None,
    )


def _csv(table: pd.DataFrame) -> str:
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return csv_text(list(table.columns), rows, STUDY_FORMAT)


def _table(path: Path, *needed: str) -> pd.DataFrame:
    text = read_text(path)
    try:
        table = pd.read_csv(io.StringIO(text))
        # Older pandas may change a number's last digit as it reads it.
        floats = table.select_dtypes(float).columns
        table[floats] = pd.read_csv(io.StringIO(text), dtype=str)[floats].astype(float)
    except ValueError:
        table = pd.DataFrame()
    if missing := [column for column in (*needed, "format") if column not in table]:
        raise _not_as_written(path, f"has no column '{missing[0]}'")
    if table["format"].isna().any():
        raise _not_as_written(path, "has a row that is cut short")
    for version in table["format"].unique().tolist():
        check_format(version, STUDY_FORMAT, str(path))
    return table.drop(columns="format")


def _not_as_written(path: Path, flaw: str) -> InputError:
    return InputError(f"{path} {flaw}, so it is not as the study wrote it. {_RUN_AGAIN}")
