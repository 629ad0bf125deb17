"""The OpenDSS engine. It exists only in a child process, whose working folder is scratch."""

import contextlib
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restoration._feeder.script import Script
from restoration._feeder.syntax import Names, Vocabulary, quoted

_DESCRIPTION = re.compile(r"Error Description:(.*?)(?:Probable Cause:|$)", re.DOTALL)

# The engine finds a name in time that grows with the model, so large classes go by number.
_INTERFACES = {
    "fuse": "Fuses",
    "line": "Lines",
    "load": "Loads",
    "pvsystem": "PVsystems",
    "reactor": "Reactors",
    "regcontrol": "RegControls",
    "transformer": "Transformers",
}


class EngineError(Exception):
    """The engine rejected a command, or could not solve."""


class Engine:
    """Runs commands and keeps a record of them.

    Attributes:
        api: OpenDSSDirect, for reading the circuit and for changes that need no record.
        at: Call it with what the engine is about to work on. The parent names that if the
            engine crashes, and takes each call as a sign of life.
    """

    def __init__(self, at: Callable[[str], None]) -> None:
        import opendssdirect

        self.api: Any = opendssdirect.dss
        self.at = at
        self._exception = opendssdirect.DSSException
        self._commands: list[str] = []
        self._active = ""
        self._files: dict[str, bytes] = {}
        self.api.Basic.AllowEditor(False)
        self.api.Basic.AllowDOScmd(False)
        self.api.Basic.AllowForms(False)
        self.api.Basic.AllowChangeDir(False)
        self.api.Basic.DataPath(str(Path.cwd()))

    @contextlib.contextmanager
    def errors(self) -> Iterator[None]:
        """Turn the errors of calls to `api` into an EngineError."""
        try:
            yield
        except self._exception as error:
            raise _plain(error) from None

    def run(self, command: str) -> None:
        """Run a screened command. One that fails is recorded too, as it may have had effects."""
        self._commands.append(command)
        self._active = ""
        try:
            self.api.Text.Command(command)
        except self._exception as error:
            raise _plain(error) from None

    def edit(self, name: str, properties: str, *, is_new: bool) -> None:
        """Define or edit an object, without a search by name if it is still the active one."""
        if is_new or self._active != name:
            self.run(f"{'new' if is_new else 'edit'} {quoted(name)} {properties}")
        else:
            self.run(f"~ {properties}")
        self._active = name

    def attempt(self, command: str) -> None:
        """Run a command whose failure does not matter."""
        with contextlib.suppress(EngineError):
            self.run(command)

    def attach(self, content: bytes) -> str:
        """Copy a data file to the scratch folder, and return its name there."""
        name = f"data{len(self._files)}"
        self._files[name] = content
        Path(name).write_bytes(content)
        return name

    def clear(self) -> None:
        """Forget the circuit and its record. The base frequency outlives them."""
        self.run("clear")
        self._commands = [c for c in self._commands if c.startswith("set defaultbasefrequency")]

    def script(self) -> Script:
        """The record so far."""
        return Script("\n".join(self._commands), dict(self._files))

    def rebuild(self, script: Script) -> None:
        """Build a recorded circuit again. Its errors were judged when it was recorded."""
        self.run("clear")
        self._commands, self._files = [], {}
        for content in script.files.values():
            self.attach(content)
        for command in script.commands.split("\n"):
            self.at("the model")
            self.attempt(command)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """Ask the engine for its own names, so that abbreviations mean here what they do there."""
        executive = self.api.Executive
        commands = Names(executive.Command(i + 1) for i in range(executive.NumCommands()))
        options = Names(executive.Option(i + 1) for i in range(executive.NumOptions()))
        self.run("new circuit.probe")
        properties = {}
        for kind in self.api.Basic.Classes():
            self.attempt(f"new {kind}.probe")
            properties[kind.lower()] = Names(self.api.Element.AllPropertyNames())
        self.clear()
        return Vocabulary(commands, options, properties)

    def has_circuit(self) -> bool:
        """Whether a circuit has been defined."""
        return bool(self.api.Basic.NumCircuits())

    def each(self, kind: str) -> Iterator[str]:
        """Make each element of a class active in turn, disabled ones too, and yield its name.

        The class's own interface, such as `api.Lines`, reads it if that is in `_INTERFACES`.
        """
        self.api.Basic.SetActiveClass(kind)
        names = [f"{kind}.{name}" for name in self.api.ActiveClass.AllNames()]
        interface = getattr(self.api, _INTERFACES[kind]) if kind in _INTERFACES else None
        for number, name in enumerate(names, start=1):
            self.at("the model")
            if interface is None:
                self.element(name)
            else:
                interface.Idx(number)
            yield name

    def each_enabled(self, kind: str) -> Iterator[str]:
        """As `each`, without the disabled elements."""
        return (name for name in self.each(kind) if self.api.CktElement.Enabled())

    def element(self, name: str) -> Any:
        """Make an element active. On a wrong name the engine would keep the last one."""
        if self.api.Circuit.SetActiveElement(name) < 0:
            raise EngineError(f"the model has no {name}")
        return self.api.CktElement

    def volts(self) -> NDArray[np.complex128]:
        """The voltage of each node, indexed as `CktElement.NodeRef` does: 0 is the ground."""
        nodes = np.asarray(self.api.Circuit.YNodeVArray(), dtype=np.float64).view(np.complex128)
        return np.concatenate((np.zeros(1, np.complex128), nodes))


def _plain(error: Exception) -> EngineError:
    text = str(error.args[-1])
    if "Matrix Inversion Error" not in text:
        text = next(iter(_DESCRIPTION.findall(text)), text.split("\n")[0])
    elif found := re.search("Matrix Inversion Error.*", text):
        text = f"{found[0]}, whose impedance may be zero"
    return EngineError(" ".join(text.split()).rstrip("."))
