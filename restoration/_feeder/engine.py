"""The OpenDSS engine. It exists only in a child process, whose working folder is scratch."""

import contextlib
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restoration._errors import writing_scratch
from restoration._feeder import policy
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
    "swtcontrol": "SwtControls",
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
        held: The devices that were in service until `hold_devices` disabled them.
        tripping: The protective devices that would have acted, had they been let.
    """

    def __init__(self, at: Callable[[str], None]) -> None:
        import opendssdirect

        self.api: Any = opendssdirect.dss
        self.at = at
        self.held: list[str] = []
        self.tripping: list[str] = []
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
            if command.partition(" ")[0] in policy.SOLVING_COMMANDS:
                self._solve(command)
            else:
                self.api.Text.Command(command)
        except self._exception as error:
            raise _plain(error) from None

    def _solve(self, command: str) -> None:
        """Protection sits a solve out, so that load trips nothing, and so does generation."""
        api, was_locked = self.api, self.api.Settings.ZoneLock()
        # Or each element that we disable would have the meters' zones traced anew.
        api.Settings.ZoneLock(True)
        protection = self._disable(*policy.PROTECTION_CLASSES)
        generation = [] if "allocate" in command else self._disable(*policy.GENERATION_CLASSES)
        try:
            api.Text.Command(command)
            if command.startswith(("solve", "allocate")) and api.Solution.ControlMode() >= 0:
                self.sample_protection(protection)
        finally:
            for name in protection + generation:
                self.element(name).Enabled(True)
            api.Text.Command("makebuslist")
            api.Settings.ZoneLock(was_locked)
            if generation:  # Its own nodes renumber the others, whose voltages are then stale.
                api.YMatrix.SolutionInitialized(False)

    def sample_protection(self, names: list[str]) -> None:
        """Let disabled devices see the solution, and note in `tripping` those that would act."""
        if not (names and self.api.Solution.Converged()):
            return
        for name in names:
            self.element(name).Enabled(True)
        with contextlib.suppress(self._exception):
            self.api.Solution.SampleControlDevices()
        queued = {row.split(", ", 5)[-1].strip() for row in self.api.CtrlQueue.Queue()[1:]}
        self.api.CtrlQueue.ClearQueue()
        self.tripping += [name for name in names if name.partition(".")[2] in queued]

    def hold_devices(self) -> None:
        """From now on no device opens or closes anything, in a solve or at a reset."""
        self.held += self._disable(*policy.DEVICE_KINDS)

    def _disable(self, *kinds: str) -> list[str]:
        """Not by the command, at which a device would put its element back in its own state."""
        names = []
        for kind in kinds:
            for name in self.each_enabled(kind):
                self.api.CktElement.Enabled(False)
                names.append(name)
        return names

    def active_object(self) -> str | None:
        """What a continuation line would edit."""
        return self._active or (self.api.Element.Name().lower() if self.has_circuit() else None)

    def edit(self, name: str, properties: str, *, is_new: bool) -> None:
        """Define or edit an object, without a search by name if it is still the active one."""
        if is_new or self._active != name:
            self.run(f"{'new' if is_new else 'edit'} {quoted(name)} {properties}")
        else:
            self.run(f"~ {properties}")
        self._active = "" if name.startswith("circuit.") or "like=" in properties else name

    def attempt(self, command: str) -> None:
        """Run a command whose failure does not matter."""
        with contextlib.suppress(EngineError):
            self.run(command)

    @writing_scratch()
    def attach(self, content: bytes) -> str:
        """Copy a data file to the scratch folder, and return its name there."""
        name = f"data{len(self._files)}"
        self._files[name] = content
        Path(name).write_bytes(content)
        return name

    def clear(self) -> None:
        """Forget the circuit and its record. The base frequency outlives them."""
        self.run("clear")
        self.held, self.tripping = [], []
        self._commands = [c for c in self._commands if c.startswith("set defaultbasefrequency")]

    def start_afresh(self) -> None:
        """Be as a new engine is, whatever model came before."""
        self.clear()
        self.run("set defaultbasefrequency=60")
        self._commands, self._files = [], {}

    def script(self) -> Script:
        """The record so far."""
        return Script("\n".join(self._commands), dict(self._files))

    def rebuild(self, script: Script) -> None:
        """Build a recorded circuit again, and hold its devices. Its errors were judged before."""
        self.start_afresh()
        for content in script.files.values():
            self.attach(content)
        for command in script.commands.split("\n"):
            self.at("the model")
            self.attempt(command)
        if self.has_circuit():
            self.hold_devices()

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
        self._active = ""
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
        self._active = ""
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
