"""A program that asks plain OpenDSS what models mean. It shares nothing with the package.

Give it master files that it may write beside. It prints one JSON list, with an entry for each.
"""

import json
import sys

sys.modules["pandas"] = None  # It would double the time to start.

from opendssdirect import dss  # noqa: E402

LIVE_PU = 0.3
GENERATION = ("generator", "pvsystem", "storage")


def each(kind):
    dss.Basic.SetActiveClass(kind)
    for name in dss.ActiveClass.AllNames() if dss.ActiveClass.Count() else []:
        dss.Circuit.SetActiveElement(f"{kind}.{name}")
        yield f"{kind}.{name}"


def is_open():
    line = dss.CktElement
    phases = range(1, line.NumPhases() + 1)
    return not line.Enabled() or all(line.IsOpen(1, p) or line.IsOpen(2, p) for p in phases)


def has_supply():
    phases, volts = dss.CktElement.NumPhases(), dss.CktElement.VoltagesMagAng()[::2]
    return max(volts[:phases]) > LIVE_PU * 1000 * dss.Loads.kV() / 3**0.5


def read(master):
    dss.Text.Command("clear")
    dss.Text.Command("set defaultbasefrequency=60")
    dss.Text.Command(f'compile "{master}"')
    error = dss.Error.Description()
    for kind in GENERATION:
        dss.Text.Command(f"disable {kind}.*")
    dss.YMatrix.SolutionInitialized(False)
    dss.Text.Command("solve maxiterations=100 maxcontroliter=100 number=1")
    loads, number = {}, dss.Loads.First()
    while number:
        loads[f"load.{dss.Loads.Name()}"] = dss.Loads.kW(), has_supply()
        number = dss.Loads.Next()
    return {"open": [name for name in each("line") if is_open()], "loads": loads, "error": error}


if __name__ == "__main__":
    dss.Basic.AllowEditor(False)
    dss.Basic.AllowForms(False)
    # Some published models hold errors in monitors and profiles.
    dss.Error.EarlyAbort(False)
    dss.Error.UseExceptions(False)
    answers = [read(master) for master in sys.argv[1:]]
    print("\n" + json.dumps(answers))
