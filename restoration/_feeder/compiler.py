"""Run a script statement by statement, so that only what builds the circuit reaches the engine."""

from collections.abc import Callable
from pathlib import Path

from restoration._errors import InputError, did_you_mean
from restoration._feeder import policy
from restoration._feeder.coordinates import Point, coordinates_of
from restoration._feeder.corrections import mend_zero_impedances
from restoration._feeder.datafiles import DataFiles
from restoration._feeder.devices import finish_switching
from restoration._feeder.editor import Editor
from restoration._feeder.engine import Engine, EngineError
from restoration._feeder.objects import SKIPPED, Objects
from restoration._feeder.statements import Place, Statement, StatementReader
from restoration._feeder.syntax import Word, is_yes, join_words, quoted
from restoration._feeder.warnings import Warnings


class Compiler:
    """Builds the circuit of a master file on an engine.

    Attributes:
        xy: The coordinates that the script gives, for buses that may or may not exist.
        objects: What the script defines.
    """

    def __init__(self, engine: Engine, master: Path, warnings: Warnings) -> None:
        self._engine = engine
        self._master = master
        self._warnings = warnings
        self._vocabulary = engine.vocabulary
        self._reader = StatementReader(master, self._vocabulary.commands, warnings)
        self._data = DataFiles(engine, self._reader)
        self._cleared_at: Place | None = None
        self._first_stray: InputError | None = None
        self._forget_circuit()

    def run(self) -> None:
        """Run the whole script, and leave the circuit ready to be solved."""
        for statement in self._reader:
            if statement.command != "more":
                self._editor.flush()
            self._engine.at(str(statement.place))
            self._handlers.get(statement.command, self._other)(statement)
        self._editor.flush()
        if not self._engine.has_circuit():
            raise self._first_stray or InputError(
                f"{self._master} defines no circuit. {self._why_no_circuit()}"
            )
        self._engine.at("the finished model")
        self.objects.warn_of_faulty_codes()
        self._disable(policy.IDLE_CLASSES | set(policy.GENERATION_CLASSES))
        mend_zero_impedances(self._engine, self._warnings)
        finish_switching(self._engine, self._warnings)
        self._engine.hold_devices()

    def _forget_circuit(self) -> None:
        self.xy: dict[str, Point] = {}
        self._is_snapshot = True
        self.objects = Objects(self._engine, self._data, self._warnings)
        self._editor = editor = Editor(self._engine, self.objects, self._warnings)
        self._handlers: dict[str, Callable[[Statement], object]] = {
            **dict.fromkeys(policy.NETWORK_COMMANDS | policy.HARMLESS_COMMANDS, self._pass_on),
            "": editor.assign,
            "?": self._query,
            "estimate": lambda given: self._pass_on(given._replace(command="allocateloads")),
            "more": editor.more,
            "batchedit": editor.batchedit,
            "new": self._new,
            "set": self._set,
            "edit": editor.edit,
            "select": editor.select,
            **dict.fromkeys(("clear", "clearall"), self._clear),
            **dict.fromkeys(("solve", "solveall"), self._solve),
            **dict.fromkeys(("open", "close"), self._switch),
            **dict.fromkeys(("enable", "disable"), self._enable),
            **dict.fromkeys(("buscoords", "latlongcoords", "setbusxy"), self._locate),
        }

    def _why_no_circuit(self) -> str:
        if self._cleared_at:
            return f"The 'clear' at {self._cleared_at} erases it; remove that line."
        return "Give the master file, which holds or redirects to 'New Circuit'."

    def _new(self, statement: Statement) -> None:
        name = self._editor.target(statement)
        kind, has_circuit = name.partition(".")[0], self._engine.has_circuit()
        if kind == "circuit" and has_circuit:
            raise statement.place.refusal(
                "this is a second circuit. Put 'clear' before it, or make it a Vsource."
            )
        if kind in policy.CIRCUIT_ELEMENTS and not has_circuit:
            raise statement.place.refusal(f"{name} has no circuit. {self._why_no_circuit()}")
        self._editor.new(statement)
        if kind == "circuit":
            # The editor deals with duplicates, and the engine's own search for them is slow.
            self._engine.run("set allowduplicates=yes")

    def _clear(self, statement: Statement) -> None:
        if self._engine.has_circuit():
            self._cleared_at = statement.place
            self._warnings.add("A 'clear' erases the circuit before it", statement.place.brief)
        self._engine.clear()
        self._forget_circuit()

    def _set(self, statement: Statement) -> None:
        known, unknown = self._vocabulary.options.label(statement.words)
        for word in unknown:
            item = f"{word.name or word.value} ({statement.place.brief})"
            self._warnings.add("Unknown options were ignored", item)
        for word in known:
            self._set_option(word, statement.place)

    def _set_option(self, word: Word, place: Place) -> None:
        key, value = word.name, word.value.lower()
        if key in policy.CIRCUIT_OPTIONS:
            self._run(f"set {join_words([self._data.copied(word, place)])}", place, vital=False)
        elif key == "controlmode":
            self._engine.attempt(f"set controlmode={'off' if value[0] == 'o' else 'static'}")
            if value[0] in "tm":
                heading = "Controls act without their delays, whatever mode the model asks for"
                self._warnings.add(heading, f"{value} ({place.brief})")
        elif key in ("class", "type"):
            self._editor.default_kind = value
        elif key == "datapath":
            self._reader.change_folder(word.value, place)
        elif key == "allowduplicates":
            self._editor.allows_duplicates = is_yes(value)
        elif key in ("object", "element"):
            self._editor.select(Statement(place, "select", [Word("", value)]))
        elif key == "mode":
            self._engine.attempt("set mode=snap")  # Any mode puts the controls back to normal.
            self._is_snapshot = value.startswith("s")
            if not self._is_snapshot:
                heading = "The model is solved as one snapshot, whatever mode it asks for"
                self._warnings.add(heading, f"{value} ({place.brief})")

    def _solve(self, statement: Statement) -> None:
        """One snapshot, which settles the taps that the script may go on to freeze."""
        self._set(statement._replace(words=[word for word in statement.words if word.name]))
        if self._engine.has_circuit():
            self._prepare_to_solve()
            self._engine.attempt(policy.SNAPSHOT)

    def _prepare_to_solve(self) -> None:
        self._editor.pin_active()
        self._disable(policy.IDLE_CLASSES)
        mend_zero_impedances(self._engine, self._warnings)

    def _disable(self, kinds: frozenset[str]) -> None:
        for kind in sorted(kinds):
            for name in list(self._engine.each_enabled(kind)):
                self._engine.run(f"disable {quoted(name)}")
                if kind in policy.GENERATION_CLASSES:
                    self._warnings.add("Generation and storage are taken as disconnected", name)
                elif kind == "fault":
                    self._warnings.add("Short circuits in the model were removed", name)

    def _query(self, statement: Statement) -> None:
        """`? line.a.length` prints a value, and makes its object the active one."""
        for word in statement.words[:1]:
            if (name := word.value.lower().rpartition(".")[0]) in self.objects:
                self._editor.select(Statement(statement.place, "select", [Word("", name)]))

    def _switch(self, statement: Statement) -> None:
        name, place = self._editor.select(statement), statement.place
        if name and name.partition(".")[0] in policy.CIRCUIT_ELEMENTS:
            numbers = [Word("", word.value) for word in statement.words[1:]]
            self._check_terminal(name, numbers, place)
            self._run(
                f"{statement.command} {quoted(name)} {join_words(numbers)}", place, vital=True
            )
        elif name:
            heading = "Opening or closing what is no part of the network does nothing"
            self._warnings.add(heading, f"{name} ({place.brief})")

    def _check_terminal(self, name: str, numbers: list[Word], place: Place) -> None:
        """The engine would open some other terminal, or none, and say nothing."""
        element = self._engine.element(name)
        limits = {"terminal": element.NumTerminals(), "conductor": element.NumConductors()}
        for (what, most), (_, number) in zip(limits.items(), numbers, strict=False):
            if not number.isdecimal() or int(number) > most:
                raise place.refusal(f"{name} has no {what} {number}. Give 1 to {most}.")

    def _enable(self, statement: Statement) -> None:
        name = self._editor.target(statement)
        kind, _, short = name.partition(".")
        if kind not in policy.UNSENT_CLASSES and (short == "*" or self._editor.select(statement)):
            self._run(f"{statement.command} {quoted(name)}", statement.place, vital=True)
        for faulty in self.objects.left_out if short == "*" else ():
            if faulty.startswith(f"{kind}."):
                self._engine.attempt(f"disable {quoted(faulty)}")

    def _locate(self, statement: Statement) -> None:
        self.xy |= coordinates_of(statement, self._reader, self._warnings)

    def _pass_on(self, statement: Statement) -> None:
        command, words = statement.command, [word for word in statement.words if word.value]
        if command in policy.SOLVING_COMMANDS:
            if not self._engine.has_circuit():
                return
            self._prepare_to_solve()
        if command == "allocateloads" and not self._is_snapshot:
            self._set_option(Word("mode", "snap"), statement.place)  # As the engine would.
        if vital := command in policy.NETWORK_COMMANDS:
            self._editor.pinned = None
        self._run(f"{command} {join_words(words)}", statement.place, vital=vital)

    def _other(self, statement: Statement) -> None:
        command, place = statement.command, statement.place
        is_foreign = command.startswith(policy.FOREIGN_COMMAND_PREFIXES)
        if command in policy.REFUSED_COMMANDS:
            raise place.refusal(
                f"'{command}' changes the network by writing a script. Run it in OpenDSS, "
                "and redirect to that script instead."
            )
        if command in policy.ALTERING_COMMANDS:
            self._warnings.add(SKIPPED, f"{command} ({place.brief})")
        elif is_foreign or self._vocabulary.commands.full(command):
            self._warnings.add("Commands that a plan does not need were skipped", command)
        else:
            self._stray(statement)

    def _stray(self, statement: Statement) -> None:
        """A line that is no command is skipped, unless it could be a misspelt one that matters."""
        command, place = statement.command, statement.place
        refusal = place.refusal(
            f"'{command[:40]}' is no OpenDSS command. Correct it, or comment the line out "
            f"with '!'.{did_you_mean(command, self._vocabulary.commands)}"
        )
        texts = [command, *(word.value.lower() for word in statement.words)]
        if (
            any(word.name for word in statement.words)
            or any(t.partition(".")[0] in self._vocabulary.properties for t in texts if "." in t)
            or (statement.words and did_you_mean(command, ("redirect", "compile")))
        ):
            raise refusal
        self._first_stray = self._first_stray or refusal
        self._warnings.add("Lines that are no OpenDSS command were skipped", place.brief)

    def _run(self, command: str, place: Place, *, vital: bool) -> None:
        try:
            self._engine.run(command.lower())
        except EngineError as error:
            if vital:
                raise place.refusal(f"OpenDSS rejects this line: {error}. Correct it.") from None
            heading = "Commands that failed were ignored, since they do not change the network"
            self._warnings.add(heading, f"{command[:40].strip()} ({place.brief}: {error})")
