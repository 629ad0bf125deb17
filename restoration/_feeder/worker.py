"""The child process: read one job from standard input, run it on an engine, and answer."""

import mmap
import os
import pickle
import struct
import sys
import threading
import traceback
from itertools import count
from pathlib import Path
from typing import Any

from restoration._errors import InputError

# A small file that both processes see: a count of signs of life, and what is being worked on.
TRAIL_FILE = "trail"
TRAIL = struct.Struct("<Q1016s")


def serve() -> None:
    """Answer with ("progress", (step, share)) messages, then the result or a failure."""
    from restoration._feeder.engine import Engine, EngineError

    os.environ["OPENDSSDIRECT_PY_USE_NUMPY"] = "1"
    # OpenDSSDirect imports pandas if it can, which would double the time to start.
    sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
    # The engine prints, so the answers need a channel of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(kind: str, content: Any) -> None:
        answers.write(pickle.dumps((kind, content)))
        answers.flush()

    with Path(TRAIL_FILE).open("r+b") as file:
        trail = mmap.mmap(file.fileno(), TRAIL.size)
    beats = count(1)
    try:
        engine = Engine(lambda what: TRAIL.pack_into(trail, 0, next(beats), os.fsencode(what)))
        job, arguments = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        with engine.errors():
            send("result", job(engine, lambda *step: send("progress", step), *arguments))
    except EngineError as error:
        send("unsolvable", str(error))
    except InputError as error:
        send("refusal", str(error))
    except Exception:
        send("bug", traceback.format_exc())
    os._exit(0)


def _exit_with_parent() -> None:
    """Standard input ends when the parent does, even if it was killed."""
    os.read(0, 1)
    os._exit(1)
