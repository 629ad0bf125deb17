"""The file that a study resumes from: its settings, and then a line for each finished plan."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._files.documents import check_format
from restoration._files.folder import write_together
from restoration._planning.case import Case
from restoration._study.trial import Experiment, Trial
from restoration._tables.crews import CrewRow

STUDY_FORMAT = 1
JOURNAL_FILE = "journal.jsonl"


class Journal:
    """The trials of a study so far, by (scenario, crews). With no folder it only remembers."""

    def __init__(self, folder: Path | None, experiment: Experiment, first_case: Case) -> None:
        self.trials: dict[tuple[int, int], Trial] = {}
        self._path = folder and folder / JOURNAL_FILE
        if self._path is None:
            return
        header = {"format": STUDY_FORMAT, "settings": _settings(experiment, first_case)}
        if self._path.exists() and self._path.stat().st_size:
            self._resume(self._path, header["settings"])
        else:
            write_together(self._path.parent, {JOURNAL_FILE: json.dumps(header) + "\n"})

    def add(self, trials: list[Trial]) -> None:
        """Keep trials, on disk at once."""
        self.trials.update(((trial.scenario, trial.crews), trial) for trial in trials)
        self._append("".join(json.dumps(trial._asdict()) + "\n" for trial in trials))

    def _append(self, text: str) -> None:
        if self._path is None:
            return
        try:
            with self._path.open("ab") as file:
                file.write(text.encode("ascii"))
        except OSError as error:
            raise InputError(
                f"{self._path} cannot be written ({error.strerror}). Mend that, and run the study "
                "again to go on from here."
            ) from None

    def _resume(self, path: Path, settings: Any) -> None:
        first, *lines = path.read_bytes().split(b"\n")
        try:
            header = json.loads(first)
            version, stored = header["format"], dict(header["settings"])
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{path} is not the journal of a study. Give another folder."
            ) from None
        check_format(version, STUDY_FORMAT, str(path))
        changed = [name for name in settings if stored.get(name) != settings[name]]
        if changed:
            # The digest of the travel depends on the storms too, so it is named only alone.
            causes = [name for name in changed if name != "travel"] or changed
            raise InputError(
                f"{path.parent} holds a study that differs in: {', '.join(causes)}. Give another "
                "folder, or the same settings to resume it."
            )
        for line in lines:
            try:
                trial = Trial(**json.loads(line))
            except (ValueError, TypeError):
                continue  # Cut short by a crash, so that plan is made again.
            self.trials[trial.scenario, trial.crews] = trial
        if not lines or lines[-1]:
            self._append("\n")


def _settings(experiment: Experiment, first_case: Case) -> dict[str, Any]:
    """All that a trial depends on, but for its scenario and its crew count."""
    territory, storms = experiment.territory, experiment.storms
    feeder, geography = territory.feeder, territory.geography
    crews = first_case.crews
    numbered = all(crew == CrewRow(str(number + 1)) for number, crew in enumerate(crews))
    lines = (*geography.road_lines(), *geography.closed_lines())
    return {
        "feeder": _digest(
            [(each.name, each.terminals, each.closed, each.device) for each in feeder.branches],
            [(load.name, load.terminal, load.supplied) for load in feeder.loads],
            np.round(territory.load_kw, 3).tolist(),
            feeder.sources,
        ),
        "travel": _digest(
            np.round(first_case.travel.minutes, 3).tolist(),
            np.round(list(geography.bus_xy.values()), 5).tolist(),
            [np.round(line, 5).tolist() for line in lines],
        ),
        "customers": _digest(
            territory.customers.count.tolist(), territory.customers.priority.tolist()
        ),
        "crews": "numbered" if numbered else _digest([c._replace(skills=None) for c in crews]),
        "lines exposed": _digest(storms.spans, np.round(storms.exposure, 6).tolist()),
        "depot": territory.depot,
        "weight": territory.weight,
        "isolation": territory.isolation,
        "faults": storms.faults,
        "rate_per_km": storms.rate_per_km,
        "repair_median_min": storms.repair_median_min,
        "repair_sigma": storms.repair_sigma,
        "seed": storms.seed,
        "method": experiment.method,
        "time_limit": experiment.effort,
    }


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]
