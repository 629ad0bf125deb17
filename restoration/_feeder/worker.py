"""The child process: read one job from its scratch folder, run it on an engine, and answer."""

import mmap
import os
import pickle
import shutil
import struct
import sys
import threading
import time
import traceback
from itertools import count
from pathlib import Path
from typing import Any

from restoration._errors import InputError

JOB_FILE = "job"
# A small file that both processes see: a count of signs of life, and what is being worked on.
TRAIL_FILE = "trail"
TRAIL = struct.Struct("<Q1016s")
_PING_S = 0.25


def serve() -> None:
    """Answer with ("progress", (step, share)) messages, then the result or a failure."""
    from restoration._feeder.engine import Engine, EngineError

    os.environ["OPENDSSDIRECT_PY_USE_NUMPY"] = "1"
    # OpenDSSDirect imports pandas if it can, which would double the time to start.
    sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
    # The engine prints, so the answers need a channel of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    scratch, sending = Path.cwd(), threading.Lock()

    def send(kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content))
        with sending:
            try:
                answers.write(message)
                answers.flush()
            except OSError:  # The parent was killed, so nobody else will tidy up.
                shutil.rmtree(scratch, ignore_errors=True)
                os._exit(1)

    def ping() -> None:
        # Not a wait for the end of standard input, which on Windows can hang a DLL's import.
        while True:
            send("ping", None)
            time.sleep(_PING_S)

    threading.Thread(target=ping, daemon=True).start()
    with Path(TRAIL_FILE).open("r+b") as file:
        trail = mmap.mmap(file.fileno(), TRAIL.size)
    beats = count(1)
    try:
        engine = Engine(lambda what: TRAIL.pack_into(trail, 0, next(beats), os.fsencode(what)))
        job, arguments = pickle.loads(Path(JOB_FILE).read_bytes())
        with engine.errors():
            send("result", job(engine, lambda *step: send("progress", step), *arguments))
    except EngineError as error:
        send("unsolvable", str(error))
    except InputError as error:
        send("refusal", str(error))
    except Exception:
        send("bug", traceback.format_exc())
    os._exit(0)
