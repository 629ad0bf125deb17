"""Seeded scripts that mix every way to switch a line or to change a load."""

import random

SPANS = ("sa", "ab", "bc", "sd", "de", "ef", "ad", "be", "cf")
# Allocation has no sensible answer with a meter's own line open.
SWITCHED = [span for span in SPANS if "s" not in span]
BUSES = "abcdef"
# Far above the load, so that plain OpenDSS trips nothing.
SETTINGS = {
    "SwtControl": "",
    "Fuse": "RatedCurrent=9000",
    "Recloser": "PhaseTrip=9000 GroundTrip=9000",
    "Relay": "PhaseCurve=d PhaseTrip=9000",
}
START = [
    "Clear",
    "New Circuit.c basekv=12.47 bus1=s",
    *(f"New Line.{a}{b} bus1={a} bus2={b} length=1 units=km" for a, b in SPANS),
    *(f"New Load.{bus} bus1={bus} kv=12.47 xfkva=500 pf=0.95" for bus in BUSES),
    "New EnergyMeter.a Line.sa 1 peakcurrent=[40 40 40]",
    "New EnergyMeter.d Line.sd 1 peakcurrent=[15 15 15]",
    "New Load.s bus1=s kv=12.47 kw=5",
    "Set voltagebases=[12.47]",
    "Calcv",
]


def random_script(seed):
    rng, devices = random.Random(seed), []
    lines = list(START)
    for _ in range(rng.randint(4, 14)):
        write = rng.choices(
            [_new_device, _edit_device, _switch, _edit_load, _command], [3, 3, 2, 2, 3]
        )[0]
        lines += write(rng, devices)
    return "\n".join(lines) + "\n"


def _state(rng, kind):
    word = rng.choice(["open", "open", "close"])
    if kind == "Fuse":  # Its `action` corrupts the memory of plain OpenDSS.
        phases = rng.choice([[word] * 3, [word] * 3, rng.choices(["open", "close"], k=3)])
        return f"{rng.choice(['State', 'Normal'])}=[{' '.join(phases)}]"
    return f"{rng.choice(['State', 'Action', 'Normal'])}={word}"


def _new_device(rng, devices):
    kind = rng.choice([*SETTINGS, "SwtControl", "SwtControl"])
    alike = [name for name in devices if name.startswith(kind)]
    like = f"like={rng.choice(alike).partition('.')[2]}" if alike and rng.random() < 0.5 else ""
    role = "Switched" if kind == "SwtControl" else "Monitored"
    devices.append(f"{kind}.d{len(devices)}")
    where = f"{role}Obj=Line.{rng.choice(SWITCHED)} {role}Term={rng.randint(1, 2)}"
    words = [_state(rng, kind) for _ in range(rng.randint(0, 2))]
    words += ["enabled=no"] * (rng.random() < 0.15)
    words += ["Lock=yes"] * (kind == "SwtControl" and rng.random() < 0.15)
    first = f"New {devices[-1]} {like} {where} {SETTINGS[kind]}"
    return [first + "".join(rng.choice([" ", "\n~ "]) + word for word in words)]


def _edit_device(rng, devices):
    if not devices:
        return []
    name = rng.choice(devices)
    kind = name.partition(".")[0]
    state = _state(rng, kind)
    forms = [f"Edit {name} {state}", f"{name}.{state}", f"Select {name}\n~ {state}"]
    forms += [f"BatchEdit {kind}..* {state}", f"Disable {name}", f"Enable {name}\n~ {state}"]
    forms += [f"Disable {kind}.*", f"Enable {kind}.*"]
    forms += [f"Edit {name} Reset=yes", f"Edit {name} Lock=no"] * (kind == "SwtControl")
    return [rng.choice(forms)]


def _switch(rng, devices):
    span, terminal = rng.choice(SWITCHED), rng.randint(1, 2)
    return rng.choice(
        [
            [f"Open Line.{span} {terminal}"],
            [f"Open Line.{span} {terminal} {rng.randint(1, 3)}"],
            [f"Close Line.{span} {terminal}"],
            [f"var @line=Line.{span}", f"Open @line {terminal}", "~ length=2"],
            [f"Disable Line.{span}"],
            [f"Enable Line.{span}"],
        ]
    )


def _edit_load(rng, devices):
    bus, kw = rng.choice(BUSES), rng.randint(1, 300)
    return rng.choice(
        [
            [f"Disable Load.{bus}", f"~ kw={kw} enabled={rng.choice(['yes', 'no'])}"],
            ["Set class=Load", f"Select {bus}", f"~ kw={kw}"],
            [f"var @kw={kw}", f"Load.{bus}.kw=@kw", "Solve", f"~ kw={kw + 1}"],
            [f"New Load.n{rng.getrandbits(32)} like={bus} bus1={rng.choice(BUSES)}", f"~ kw={kw}"],
            [f"? Load.{bus}.kw", f"~ kw={kw}"],
            [f"BatchEdit Load.{bus}$ pf=0.9", f"~ kw={kw}"],
            [f"New Generator.n{rng.getrandbits(32)} bus1=s kv=12.47 kw={kw}"],
        ]
    )


def _command(rng, devices):
    commands = ["Solve", "Solve", "Reset", "Reset controls", "Set mode=snap", "Solve mode=snap"]
    commands += ["Set mode=daily number=1", "Set controlmode=off", "Set controlmode=static"]
    commands += ["Solve\nAllocateLoads", "Solve\nEstimate", "Set allocationfactors=0.3"]
    return [rng.choice(commands)]
