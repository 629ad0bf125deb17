"""Run a script statement by statement, so that only what builds the circuit reaches the engine."""

from collections.abc import Callable
from pathlib import Path

from restoration._errors import InputError, did_you_mean
from restoration._feeder import policy
from restoration._feeder.coordinates import Point, read_coordinates
from restoration._feeder.datafiles import DataFiles
from restoration._feeder.editor import Editor
from restoration._feeder.engine import Engine, EngineError
from restoration._feeder.notes import Notes
from restoration._feeder.objects import Objects
from restoration._feeder.reader import Place, ScriptReader, Statement
from restoration._feeder.syntax import Names, Word, is_yes, join_words, quoted

_SETBUSXY = Names(["bus", "x", "y"])


class Compiler:
    """Builds the circuit of a master file on an engine.

    Attributes:
        xy: The coordinates that the script gives, for buses that may or may not exist.
    """

    def __init__(self, engine: Engine, master: Path, notes: Notes) -> None:
        self._engine = engine
        self._master = master
        self._notes = notes
        self._vocabulary = engine.vocabulary
        self._reader = ScriptReader(master, self._vocabulary.commands, notes)
        self._data = DataFiles(engine, self._reader)
        self._cleared_at: Place | None = None
        self._forget_circuit()

    def run(self) -> None:
        """Run the whole script, and leave the circuit ready to be solved."""
        for statement in self._reader:
            if statement.verb != "more":
                self._editor.flush()
            self._engine.at(str(statement.place))
            self._handlers.get(statement.verb, self._other)(statement)
        self._editor.flush()
        if not self._engine.has_circuit():
            raise InputError(f"{self._master} defines no circuit. {self._why_no_circuit()}")
        self._engine.at("the finished model")
        self._objects.switching.apply(self._engine)
        self._idle_the_rest()

    def _forget_circuit(self) -> None:
        self.xy: dict[str, Point] = {}
        self._objects = Objects(self._engine, self._data, self._notes)
        self._editor = editor = Editor(self._objects, self._vocabulary.properties, self._notes)
        self._handlers: dict[str, Callable[[Statement], None]] = {
            "": editor.assign,
            "more": editor.more,
            "batchedit": editor.batchedit,
            "new": self._new,
            "set": self._set,
            "setbusxy": self._setbusxy,
            **dict.fromkeys(("edit", "select"), editor.edit),
            **dict.fromkeys(("clear", "clearall"), self._clear),
            **dict.fromkeys(("solve", "solveall"), self._solve),
            **dict.fromkeys(("open", "close"), self._switch),
            **dict.fromkeys(("enable", "disable"), self._enable),
            **dict.fromkeys(("buscoords", "latlongcoords"), self._buscoords),
            **dict.fromkeys(policy.CIRCUIT_COMMANDS, self._pass_on),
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
            self._notes.add("A 'clear' erases the circuit before it", statement.place.brief)
        self._engine.clear()
        self._forget_circuit()

    def _set(self, statement: Statement) -> None:
        known, unknown = self._vocabulary.options.label(statement.words)
        for word in unknown:
            item = f"{word.name or word.value} ({statement.place.brief})"
            self._notes.add("Unknown options were ignored", item)
        for word in known:
            self._set_option(word, statement.place)

    def _set_option(self, word: Word, place: Place) -> None:
        key, value = word.name, word.value.lower()
        if key in policy.CIRCUIT_OPTIONS:
            self._run(f"set {join_words([self._data.copied(word, place)])}", place, vital=False)
        elif key == "controlmode":
            self._engine.attempt(f"set controlmode={'off' if value[0] == 'o' else 'static'}")
        elif key == "datapath":
            self._reader.change_folder(word.value, place)
        elif key == "allowduplicates":
            self._editor.allows_duplicates = is_yes(value)
        elif key in ("object", "element"):
            self._editor.edit(Statement(place, "select", [Word("", value)]))
        elif key == "mode" and not value.startswith("s"):
            heading = "The model is solved as one snapshot, whatever mode it asks for"
            self._notes.add(heading, f"{value} ({place.brief})")

    def _solve(self, statement: Statement) -> None:
        """One snapshot, which settles the taps that the script may go on to freeze."""
        self._set(statement._replace(words=[word for word in statement.words if word.name]))
        if self._engine.has_circuit():
            self._idle_the_rest()
            self._engine.attempt("solve maxiterations=100 maxcontroliter=100")

    def _idle_the_rest(self) -> None:
        for kind in sorted(policy.IDLE_CLASSES):
            for name in list(self._engine.each_enabled(kind)):
                self._engine.run(f"disable {quoted(name)}")
                if kind in policy.GENERATION_CLASSES:
                    self._notes.add("Generation and storage are taken as disconnected", name)
                elif kind == "fault":
                    self._notes.add("Short circuits in the model were removed", name)

    def _switch(self, statement: Statement) -> None:
        name = self._editor.target(statement)
        is_known = self._objects.is_known(name, statement.place)
        if is_known and name.partition(".")[0] in policy.CIRCUIT_ELEMENTS:
            numbers = [Word("", word.value) for word in statement.words[1:]]
            command = f"{statement.verb} {join_words([Word('', name), *numbers])}"
            self._check_terminal(name, numbers, statement.place)
            self._run(command, statement.place, vital=True)
            self._objects.switching.command(command)
        elif is_known:
            heading = "Opening or closing what is no part of the network does nothing"
            self._notes.add(heading, f"{name} ({statement.place.brief})")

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
        for each in list(self._objects.defined[kind]) if short == "*" else [name]:
            if self._objects.is_known(each, statement.place) and kind not in policy.UNSENT_CLASSES:
                self._run(f"{statement.verb} {quoted(each)}", statement.place, vital=True)

    def _buscoords(self, statement: Statement) -> None:
        path = self._reader.find_named(statement)
        if path is None:
            written = " ".join(word.value for word in statement.words)
            heading = "Coordinate files are missing, so supply them with --coords"
            self._notes.add(heading, f"{written} ({statement.place.brief})")
            return
        self._reader.count_size(path)
        self.xy |= read_coordinates(path, self._notes, lat_first=statement.verb != "buscoords")

    def _setbusxy(self, statement: Statement) -> None:
        given = dict(_SETBUSXY.label(statement.words)[0])
        try:
            self.xy[given["bus"].lower().partition(".")[0]] = float(given["x"]), float(given["y"])
        except (KeyError, ValueError):
            self._notes.add("Coordinates that cannot be read were ignored", statement.place.brief)

    def _pass_on(self, statement: Statement) -> None:
        if statement.verb == "allocateloads":
            self._idle_the_rest()
        vital = statement.verb not in policy.HARMLESS_IF_FAILED
        words = [word for word in statement.words if word.value]
        self._run(f"{statement.verb} {join_words(words)}", statement.place, vital=vital)

    def _other(self, statement: Statement) -> None:
        verb, place = statement.verb, statement.place
        if verb in policy.REFUSED_COMMANDS:
            raise place.refusal(
                f"'{verb}' changes the network by writing a script. Run it in OpenDSS, "
                "and redirect to that script instead."
            )
        commands = self._vocabulary.commands
        if commands.full(verb) is None and not verb.startswith(policy.FOREIGN_COMMAND_PREFIXES):
            raise place.refusal(
                f"'{verb[:40]}' is no OpenDSS command. Correct it, or comment the line out "
                f"with '!'.{did_you_mean(verb, commands)}"
            )
        self._notes.add("Commands that a plan does not need were skipped", verb)

    def _run(self, command: str, place: Place, *, vital: bool) -> None:
        try:
            self._engine.run(command.lower())
        except EngineError as error:
            if vital:
                raise place.refusal(f"OpenDSS rejects this line: {error}. Correct it.") from None
            heading = "Commands that failed were ignored, since they do not change the network"
            self._notes.add(heading, f"{command[:40].strip()} ({place.brief}: {error})")
