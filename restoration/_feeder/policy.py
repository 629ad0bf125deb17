"""What of a script reaches the engine. Whatever is not allowed here never does."""

import re

from restoration._feeder.syntax import Word


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Commands that are passed on, since they shape the circuit and touch no file.
CIRCUIT_COMMANDS = _names(
    "allocateloads calcvoltagebases makebuslist makeposseq reconductor remove reprocessbuses "
    "setkvbase setloadandgenkv"
)
# Of those, the ones whose failure leaves the network as it is.
HARMLESS_IF_FAILED = _names("allocateloads calcvoltagebases setkvbase setloadandgenkv")
# Changes the network, and cannot do so without writing a file.
REFUSED_COMMANDS = _names("rephase")
# Commands of EPRI's OpenDSS that this engine lacks, and that only report or draw.
FOREIGN_COMMAND_PREFIXES = ("gis", "fncs", "helics", "aggregateprofiles", "tear_circuit")

CIRCUIT_OPTIONS = _names(
    "%growth %normal algorithm allocationfactors basefrequency cfactors cktmodel "
    "defaultbasefrequency earthmodel frequency loadmult longlinecorrection numallociterations "
    "voltagebases year"
)

# An error in one of these could change the network, so it is refused.
NETWORK_CLASSES = _names(
    "autotrans capacitor cndata line linecode linegeometry linespacing load reactor transformer "
    "tsdata upfc vsource wiredata xfmrcode"
)
CIRCUIT_ELEMENTS = _names("autotrans capacitor line load reactor transformer upfc vsource")
LEAST_COUNTS = {"windings": 2, "phases": 1, "nphases": 1, "nconds": 1}
MOST_COUNT = 100
# Checked for missing files, but of no use to a snapshot. The last three are EPRI's alone.
UNSENT_CLASSES = _names(
    "dynamicexp gicsource growthshape loadshape priceshape spectrum tcc_curve tshape "
    "fmonitor generic5 windgen"
)
GENERATION_CLASSES = ("generator", "pvsystem", "storage", "isource", "indmach012", "vccs")
# Disabled before any solve: generation would light an island, and a fault is a short circuit.
IDLE_CLASSES = _names(
    "espvlcontrol expcontrol fault gendispatcher gicline gictransformer invcontrol monitor "
    "storagecontroller vsconverter"
) | frozenset(GENERATION_CLASSES)

# In rising order of which one names a branch that has several.
DEVICE_KINDS = {"swtcontrol": "switch", "fuse": "fuse", "relay": "relay", "recloser": "recloser"}
# A device is given its place alone, and settings with which load current never trips it.
DEVICE_PROPERTIES = _names("enabled like monitoredobj monitoredterm switchedobj switchedterm")
NEVER_TRIP = {
    "fuse": [Word("ratedcurrent", "1e12")],
    "recloser": [Word("phasetrip", "1e12"), Word("groundtrip", "1e12")],
}

FILE_PROPERTIES = _names("csvfile dblfile pqcsvfile sngfile")
PROGRAM_PROPERTIES = _names("dynadata dynadll shaftdata shaftmodel userdata usermodel")
# These write files, or serve dynamic studies. `action=normalize` alone is let through.
DROPPED_PROPERTIES = _names("action debugtrace dynamiceq dynout memorymapping")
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
