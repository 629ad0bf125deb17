"""The child process: take each call from its scratch folder, run it on an engine, and answer."""

import contextlib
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

CALL_FILE = "call"
# A small file that both processes see: a count of signs of life, and what is being worked on.
TRAIL_FILE = "trail"
TRAIL = struct.Struct("<Q1016s")
_PING_S = 0.25
_LONGEST_NAP_S = 0.02


def serve() -> None:
    """Answer each call with ("progress", (step, share)) messages, then the result or a failure."""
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
        while True:
            send("ping", None)
            time.sleep(_PING_S)

    threading.Thread(target=ping, daemon=True).start()
    with Path(TRAIL_FILE).open("r+b") as file:
        trail = mmap.mmap(file.fileno(), TRAIL.size)
    beats = count(1)
    engine = Engine(lambda what: TRAIL.pack_into(trail, 0, next(beats), os.fsencode(what)))
    for number in count():
        try:
            function, arguments = _wait_for(scratch / f"{CALL_FILE}{number}")
            with engine.errors():
                send("result", function(engine, lambda *step: send("progress", step), *arguments))
        except EngineError as error:
            send("unsolvable", str(error))
        except InputError as error:
            send("refusal", str(error))
        except Exception:
            send("bug", traceback.format_exc())


def _wait_for(call: Path) -> Any:
    """Calls come as files, since on Windows a wait on standard input can hang a DLL's import."""
    start_s = time.monotonic()
    while not call.exists():
        time.sleep(min((time.monotonic() - start_s) / 10, _LONGEST_NAP_S))
    content = call.read_bytes()
    with contextlib.suppress(OSError):
        call.unlink()
    return pickle.loads(content)
