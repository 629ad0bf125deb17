"""The file that a study resumes from: a header, and then a line for each finished plan."""

import json
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from restoration._errors import InputError, cannot_write
from restoration._files.documents import check_format
from restoration._files.folder import write_together
from restoration._planning.case import Case
from restoration._study.first_format import had_these_roads
from restoration._study.identity import MapIdentity, is_rebuilt, map_of, settings_of
from restoration._study.trial import Experiment, Trial

JOURNAL_FORMAT = 2
JOURNAL_FILE = "journal.jsonl"


class Journal:
    """The trials of a study so far, by (scenario, crews). With no folder it only remembers."""

    def __init__(self, folder: Path | None, experiment: Experiment, first_case: Case) -> None:
        self.trials: dict[tuple[int, int], Trial] = {}
        # How many trials had been written each time that the roads came to be built another way.
        self._rebuilt_after: list[int] = []
        self._builds: dict[tuple[int, int], int] = {}
        self._path = folder and folder / JOURNAL_FILE
        if self._path is not None:
            self._open(self._path, experiment, first_case)

    def add(self, trials: list[Trial]) -> None:
        """Keep trials, on disk at once."""
        for trial in trials:
            self._remember(trial, len(self._rebuilt_after))
        if self._path is None:
            return
        try:
            with self._path.open("ab") as file:
                file.write("".join(json.dumps(each._asdict()) + "\n" for each in trials).encode())
        except OSError as error:
            then = "Then run the study again to go on from here."
            raise cannot_write(self._path, error, then) from None

    def warnings(self, trials: Sequence[Trial]) -> list[str]:
        """Say so if these trials were not all planned on one build of the roads."""
        builds = [self._builds[trial.scenario, trial.crews] for trial in trials]
        earlier = len(builds) - builds.count(max(builds))
        if not earlier:
            return []
        return [
            f"Old and new road times are mixed: {earlier:,} of the {len(builds):,} plans date from "
            "a version that built the roads another way. The roads seem to be the same, but their "
            "travel times may differ. To plan all on the same times, give a new folder."
        ]

    def _remember(self, trial: Trial, build: int) -> None:
        self.trials[trial.scenario, trial.crews] = trial
        self._builds[trial.scenario, trial.crews] = build

    def _open(self, path: Path, experiment: Experiment, first_case: Case) -> None:
        """Resume, if there is a journal, and bring its header up to date."""
        settings, this_map = settings_of(experiment, first_case), map_of(first_case)
        stored, lines = _read(path)
        written = [trial for line in lines if (trial := _trial_in(line))]
        if stored is not None:
            old = stored["settings"]
            old_digest = old.pop("travel", None)
            if changed := [name for name in settings | old if old.get(name) != settings.get(name)]:
                raise _another_study(path.parent, ", ".join(changed))
            self._rebuilt_after = list(stored.get("rebuilt_after", ()))
            if this_map["exact"] != (old_digest or stored["map"]["exact"]):
                if old_digest is None:
                    is_same = is_rebuilt(stored["map"], this_map)
                else:
                    is_same = this_map["road_builder"] is not None and had_these_roads(
                        path.parent, old_digest, written, experiment, first_case
                    )
                if not is_same:
                    raise _another_study(path.parent, "travel (the roads, closures or coordinates)")
                self._rebuilt_after.append(len(written))
        for number, trial in enumerate(written):
            self._remember(trial, bisect_right(self._rebuilt_after, number))
        header = {
            "format": JOURNAL_FORMAT,
            "settings": settings,
            "map": this_map,
            "rebuilt_after": self._rebuilt_after,
        }
        if header != stored or lines[-1:] != [""]:
            text = "".join(f"{line}\n" for line in (json.dumps(header), *lines) if line)
            write_together(path.parent, {JOURNAL_FILE: text})


def _read(path: Path) -> tuple[dict[str, Any] | None, list[str]]:
    """The header and the other lines. The last is empty unless it was cut short."""
    if not (path.exists() and path.stat().st_size):
        return None, []
    first, *lines = path.read_text(encoding="utf-8-sig", errors="replace").split("\n")
    try:
        header = json.loads(first)
        version, settings = header["format"], dict(header["settings"])
    except (ValueError, LookupError, TypeError):
        raise _no_journal(path) from None
    check_format(version, JOURNAL_FORMAT, str(path))
    stored_map = header.get("map")
    has_map = isinstance(stored_map, dict) and stored_map.keys() >= MapIdentity.__required_keys__
    if not (settings.get("travel") if version == 1 else has_map):
        raise _no_journal(path)
    return header | {"settings": settings}, lines


def _trial_in(line: str) -> Trial | None:
    try:
        return Trial(**json.loads(line))
    except (ValueError, TypeError):
        return None  # Cut short by a crash, so that plan is made again.


def _another_study(folder: Path, difference: str) -> InputError:
    return InputError(
        f"{folder} holds a study that differs in: {difference}. Give another folder, or the same "
        "settings to resume it."
    )


def _no_journal(path: Path) -> InputError:
    return InputError(f"{path} is not the journal of a study. Give another folder.")
