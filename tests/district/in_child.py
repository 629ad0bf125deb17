"""Called in the engine's process, which has no pandas."""

import os


def frequency_and_pid(engine, progress):
    return engine.api.Solution.Frequency(), os.getpid()
