"""A three-span feeder that each test varies, and a quick way to read it."""

import contextlib
import functools
import tempfile

from restoration._feeder.engine import Engine
from restoration._feeder.load import compile_feeder
from restoration._feeder.script import Script
from restoration._progress import silent

CIRCUIT = "New Circuit.small basekv=12.47 bus1=s\n"
LINES = """New Line.sa bus1=s bus2=a length=1 units=km
New Line.ab bus1=a bus2=b length=2 units=km
New Line.ac bus1=a bus2=c length=3 units=km
"""
LOADS = """New Load.b bus1=b kv=12.47 kw=100
New Load.c bus1=c kv=12.47 kw=200 numcust=7
"""
BASES = "Set voltagebases=[12.47]\nCalcvoltagebases\n"
MODEL = CIRCUIT + LINES + LOADS + BASES
TIE = "New Line.tie bus1=b bus2=c length=1 units=km\n"


def write(folder, master, others=None):
    """Write master.dss and other files, from text or bytes, and return the master's path."""
    for name, content in {"master.dss": master, **(others or {})}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "master.dss"


@functools.cache
def _engine():
    return Engine(lambda what: None)


@contextlib.contextmanager
def engine_here():
    """An engine in this process, which saves half a second for each test."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        engine = _engine()
        engine.api.Basic.DataPath(scratch)
        try:
            yield engine
        finally:
            engine.rebuild(Script("set defaultbasefrequency=60", {}))
            engine.api.Basic.DataPath(tempfile.gettempdir())


def on_engine(job, *arguments):
    """Run a child's job in this process."""
    with engine_here() as engine:
        return job(engine, silent, *arguments)


def read(folder, master, others=None, coords=None):
    return on_engine(compile_feeder, write(folder, master, others), coords and folder / coords)


def network(feeder):
    return feeder.branches, feeder.loads, feeder.sources


def kw(feeder):
    return {load.name: load.kw for load in feeder.loads}


def ties(feeder):
    return [branch.name for branch in feeder.branches if not branch.closed]


def warned(feeder, *words):
    """Whether one warning holds all the words."""
    return any(all(word in warning for word in words) for warning in feeder.warnings)
