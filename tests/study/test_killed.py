import os
import subprocess
import sys
import time

import psutil
import pytest

from restoration import InputError
from restoration._workers import Workers

# Workers take a stand-in for the experiment, so that the test waits for no solver.
STUDY = """
import time
from restoration._workers import Workers
for _ in Workers(2).run(time.sleep, [0, 0, 600, 600], str):
    print(flush=True)
"""


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_study_that_is_killed_leaves_no_workers():
    with subprocess.Popen([sys.executable, "-c", STUDY], stdout=subprocess.PIPE) as study:
        study.stdout.readline()
        workers = psutil.Process(study.pid).children(recursive=True)
        study.kill()
        deadline = time.monotonic() + 60
        while any(map(is_alive, workers)) and time.monotonic() < deadline:
            time.sleep(0.1)
    left = list(filter(is_alive, workers))
    for worker in left:
        worker.kill()
    assert len(workers) >= 2 and left == []


def test_a_task_that_kills_every_worker_is_named():
    with pytest.raises(InputError, match=r"Workers keep dying at task 3, .* fewer workers"):
        list(Workers(2).run(os._exit, [3, 3], "task {}".format))
