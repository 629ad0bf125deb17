"""What of a script reaches the engine. Whatever is not allowed here never does."""

import re


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


SNAPSHOT = "solve maxiterations=100 maxcontroliter=100"
# Commands that solve, or let the controls act.
SOLVING_COMMANDS = _names(
    "_docontrolactions _initsnap _samplecontrols _solvedirect _solvenocontrol _solvepflow "
    "allocateloads calcvoltagebases solve"
)
# Commands that are passed on, since they shape the circuit and touch no file.
NETWORK_COMMANDS = _names("makeposseq reconductor remove")
# These too, but their failure leaves the network as it is.
HARMLESS_COMMANDS = SOLVING_COMMANDS | _names(
    "makebuslist reprocessbuses reset setkvbase setloadandgenkv"
)
# Skipped, although they could change the network or its loads.
ALTERING_COMMANDS = _names("capacity clone distribute newactor obfuscate reduce")
# Changes the network, and cannot do so without writing a file.
REFUSED_COMMANDS = _names("rephase")
# Commands of EPRI's OpenDSS that this engine lacks, and that only report or draw.
FOREIGN_COMMAND_PREFIXES = ("gis", "fncs", "helics", "aggregateprofiles", "tear_circuit")

CIRCUIT_OPTIONS = _names(
    "%growth %normal algorithm allocationfactors basefrequency cfactors cktmodel "
    "defaultbasefrequency earthmodel frequency genmult loadmodel loadmult longlinecorrection "
    "neglectloady numallociterations voltagebases year zonelock"
)

CIRCUIT_ELEMENTS = _names("autotrans capacitor line load reactor transformer upfc vsource")
# The library: codes that elements take their data from, by the properties that name them.
CODE_PROPERTIES = {
    **{kind: kind for kind in ("linecode", "xfmrcode")},
    **{"geometry": "linegeometry", "spacing": "linespacing"},
    **dict.fromkeys(("wire", "wires"), "wiredata"),
    **dict.fromkeys(("cncable", "cncables"), "cndata"),
    **dict.fromkeys(("tscable", "tscables"), "tsdata"),
}
CODE_CLASSES = frozenset(CODE_PROPERTIES.values())
# An error in one of these could change the network, so it is refused.
NETWORK_CLASSES = CIRCUIT_ELEMENTS | CODE_CLASSES | {"circuit"}
LEAST_COUNTS = {"windings": 2, "phases": 1, "nphases": 1, "nconds": 1}
MOST_COUNT = 100
# Classes of EPRI's OpenDSS that this engine lacks.
FOREIGN_CLASSES = _names("fmonitor generic5 windgen")
# Checked for missing files, but of no use to a snapshot.
UNSENT_CLASSES = FOREIGN_CLASSES | _names(
    "dynamicexp gicsource loadshape priceshape spectrum tshape"
)
# These count while loads are allocated, and are then disabled: they would light an island.
GENERATION_CLASSES = ("generator", "pvsystem", "storage", "isource", "indmach012", "vccs")
# Disabled before any solve. A fault is a short circuit.
IDLE_CLASSES = _names(
    "espvlcontrol expcontrol fault gendispatcher gicline gictransformer invcontrol monitor "
    "storagecontroller vsconverter"
)

PROTECTION_CLASSES = ("fuse", "relay", "recloser")
# In rising order of which one names a branch that has several.
DEVICE_KINDS = {"swtcontrol": "switch", **{kind: kind for kind in PROTECTION_CLASSES}}
# What is kept of a device whose other settings the engine rejects.
DEVICE_PROPERTIES = _names(
    "action enabled lock monitoredobj monitoredterm normal state switchedobj switchedterm"
)

FILE_PROPERTIES = _names("csvfile dblfile pqcsvfile sngfile")
PROGRAM_PROPERTIES = _names("dynadata dynadll shaftdata shaftmodel userdata usermodel")
# These write files, or serve dynamic studies.
DROPPED_PROPERTIES = _names("action debugtrace dynamiceq dynout memorymapping")
# But not these actions, which the engine knows by their first letters.
SAFE_ACTIONS = {"loadshape": "normalize", "energymeter": "allocate"}
# Properties that name a profile, with the profile's class.
PROFILE_PROPERTIES = {
    **dict.fromkeys(("yearly", "daily", "duty", "cvrcurve", "controlsignal"), "loadshape"),
    **dict.fromkeys(("tyearly", "tdaily", "tduty"), "tshape"),
    "growth": "growthshape",
    "spectrum": "spectrum",
}
BUILT_IN_PROFILES = _names("dc6 default defaultgen defaultload defaultvsource linear none pwm6")

_UNUSED_FILE = re.compile(r"(?<![a-z])(monitor|energy_?meter|load_?shape|plot|bus_?coord)")
_NETWORK_FILE = re.compile("line|load|trans|traf|xf|switch|reg|cap|source|master")


def is_unused_by_name(stem: str) -> bool:
    """Whether a script's name, such as `Monitors_ckt7`, speaks only of what a plan does not use."""
    rest, found = _UNUSED_FILE.subn("", stem.lower())
    return found > 0 and not _NETWORK_FILE.search(rest)
