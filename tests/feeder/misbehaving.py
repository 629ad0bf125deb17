"""Jobs that do on demand what the engine does only on some corrupt models."""

import os
import time


def crash(engine, progress):
    engine.at("lines.dss, line 7")
    os._exit(139)


def hang(engine, progress):
    engine.at("lines.dss, line 7")
    time.sleep(600)


def run_for_ever(engine, progress, pulse):
    while True:
        pulse.touch()
        progress("Still running", None)
        time.sleep(0.01)


def work_in_silence(engine, progress, pulse):
    progress("Started", None)
    for _ in range(3000):
        pulse.touch()
        time.sleep(0.01)


def run(engine, progress, command):
    engine.run(command)
    return engine.api.Text.Result()
