"""Run calls on the engine in child processes, where a crash or a hang harms nobody."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Self

from restoration._errors import InputError, writing_scratch
from restoration._feeder.worker import CALL_FILE, TRAIL, TRAIL_FILE
from restoration._progress import Progress, silent

TIME_LIMIT_VARIABLE = "RESTORATION_ENGINE_TIMEOUT"
_DEFAULT_TIME_LIMIT_S = 60.0
_START_LIMIT_S = 120.0
_POLL_S = 0.1
# Not multiprocessing, which would run the caller's script again, and fails in dask's workers.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from restoration._feeder.worker import serve; serve()"
)


class EngineCall(NamedTuple):
    """A module-level function, to be called with an Engine, a Progress and these arguments."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


Runner = Callable[[Sequence[EngineCall], Path, Progress], list[Any]]


def run_in_children(calls: Sequence[EngineCall], model: Path, progress: Progress) -> list[Any]:
    """Run the calls side by side, each on its own engine. The first one reports progress."""
    with contextlib.ExitStack() as cleanup:
        children = [cleanup.enter_context(EngineProcess(model)) for _ in calls]
        for child, call in zip(children, calls, strict=True):
            child.send(call)
        return [children[0].result(progress), *(child.result(silent) for child in children[1:])]


class SharedEngine:
    """One process for one model after another, since starting it takes longer than a small one."""

    def __init__(self) -> None:
        self._cleanup = contextlib.ExitStack()
        self._process: EngineProcess | None = None

    def run(self, calls: Sequence[EngineCall], model: Path, progress: Progress) -> list[Any]:
        """As `run_in_children`, but in turn."""
        return [self._call(call, model, progress, may_retry=True) for call in calls]

    def close(self) -> None:
        """End the process. Another is started if it is needed."""
        self._cleanup.close()
        self._process = None

    def _call(self, call: EngineCall, model: Path, progress: Progress, *, may_retry: bool) -> Any:
        """A process that dies may have been killed, so only a second death blames the model."""
        self._process = process = self._process or self._cleanup.enter_context(EngineProcess(model))
        process.model = model
        try:
            return process.call(call.function, *call.arguments, progress=progress)
        except (InputError, RuntimeError):
            self.close()
            if not (may_retry and process.has_crashed):
                raise
        return self._call(call, model, progress, may_retry=False)


def _time_limit_s() -> float:
    written = os.environ.get(TIME_LIMIT_VARIABLE) or _DEFAULT_TIME_LIMIT_S
    with contextlib.suppress(ValueError):
        if float(written) > 0:
            return float(written)
    raise InputError(f"{TIME_LIMIT_VARIABLE} is '{written}'. Set it to a number of seconds.")


class EngineProcess:
    """One engine in a scratch folder, for any number of calls. `with` kills and removes both."""

    @writing_scratch()
    def __init__(self, model: Path) -> None:
        self.model = model
        self.has_crashed = False
        self._time_limit_s = _time_limit_s()
        self._numbers = count()
        self._folder = TemporaryDirectory(prefix="restoration-", ignore_cleanup_errors=True)
        self._scratch = Path(self._folder.name)
        (self._scratch / TRAIL_FILE).write_bytes(bytes(TRAIL.size))
        search_path = [*(Path(entry).absolute() for entry in sys.path), Path(__file__).parents[2]]
        with (self._scratch / "log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, search_path)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self._scratch,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                # Ctrl-C is for the parent alone, which then kills the child.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.kill()
        self._process.wait()
        self._listener.join()
        self._folder.cleanup()

    def call(
        self, function: Callable[..., Any], *arguments: Any, progress: Progress = silent
    ) -> Any:
        """Run an `EngineCall`. The engine, and its circuit, stay as they are for the next."""
        self.send(EngineCall(function, arguments))
        return self.result(progress)

    @writing_scratch()
    def send(self, call: EngineCall) -> None:
        """Start a call, whose answer `result` gives."""
        (draft := self._scratch / "draft").write_bytes(pickle.dumps(tuple(call)))
        draft.replace(self._scratch / f"{CALL_FILE}{next(self._numbers)}")

    def result(self, progress: Progress) -> Any:
        """Wait for the answer, for as long as the engine shows signs of life."""
        beats, last_beat_s = 0, time.monotonic()
        while True:
            try:
                kind, content = self._messages.get(timeout=_POLL_S)
            except queue.Empty:
                if (latest := self._trail()[0]) != beats:
                    beats, last_beat_s = latest, time.monotonic()
                limit_s = self._time_limit_s if beats else _START_LIMIT_S
                if time.monotonic() - last_beat_s > limit_s:
                    raise self._hang(limit_s) from None
                continue
            if kind == "result":
                return content
            if kind != "progress":
                self.has_crashed = kind == "crash"
                raise self._failure(kind, content)
            progress(*content)

    def _listen(self) -> None:
        assert self._process.stdout
        try:
            with self._process.stdout as answers:
                while True:
                    if (message := pickle.load(answers))[0] != "ping":
                        self._messages.put(message)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._messages.put(("crash", None))

    def _trail(self) -> tuple[int, str]:
        beats, what = TRAIL.unpack((self._scratch / TRAIL_FILE).read_bytes())
        return beats, what.rstrip(b"\0").decode(errors="replace")

    def _hang(self, limit_s: float) -> InputError:
        return InputError(
            f"{self.model}: OpenDSS was stopped after {limit_s:g} s without progress on "
            f"{self._trail()[1] or 'its start'}. Correct the model, or allow more seconds with "
            f"{TIME_LIMIT_VARIABLE}."
        )

    def _failure(self, kind: str, content: Any) -> Exception:
        if kind == "refusal":
            return InputError(content)
        if kind == "unsolvable":
            return InputError(f"{self.model}: OpenDSS cannot solve it: {content}. Correct that.")
        beats, what = self._trail()
        if kind == "crash" and beats:
            return InputError(
                f"{self.model}: OpenDSS crashed on {what}. Look there, and just before, for an "
                "impossible value, such as a count of phases, windings or conductors."
            )
        log = (self._scratch / "log").read_text(encoding="utf-8", errors="replace")
        return RuntimeError(f"The OpenDSS process failed on {self.model}:\n{content or log}")
