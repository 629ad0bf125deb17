import shutil

import numpy as np
import opendssdirect
import pytest

from restoration._paths import bundled


def solved(master):
    engine = opendssdirect.NewContext()
    engine.Text.Command(f'redirect "{master}"')
    assert engine.Solution.Converged()
    pairs = np.reshape(engine.Circuit.AllBusVolts(), (-1, 2))
    phasors = pairs[:, 0] + 1j * pairs[:, 1]
    per_unit = phasors / abs(phasors) * engine.Circuit.AllBusMagPu()
    nodes = {}
    for name in engine.Circuit.AllElementNames():
        engine.Circuit.SetActiveElement(name)
        buses = [bus.split(".")[0] for bus in engine.CktElement.BusNames()]
        conductors = np.repeat(buses, engine.CktElement.NumConductors()).tolist()
        if not name.startswith("RegControl"):
            nodes[name] = set(zip(conductors, engine.CktElement.NodeOrder(), strict=True))
    return nodes, dict(zip(engine.Circuit.AllNodeNames(), per_unit, strict=True))


def test_topology_and_voltages_are_those_of_the_public_model(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(data / "feeders/ieee13", tmp_path / "ieee13")
    shutil.copy(data / "feeders/IEEELineCodes.DSS", tmp_path)
    public_nodes, public_volts = solved(tmp_path / "ieee13/IEEE13Nodeckt.dss")
    nodes, volts = solved(bundled("feeders") / "ieee13/master.dss")
    assert len(volts) == 41
    assert nodes == public_nodes
    assert volts == pytest.approx(public_volts, abs=0.001)
