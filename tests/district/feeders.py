"""Three small feeders with the same bus names, as a district and merged by hand."""

from pathlib import Path

import pandas as pd

# s - a - b - c, and a - d - e, with an open tie from c to e. Each is at its own longitude.
PLACES = {"s": (0, 0), "a": (0, 1), "b": (-1, 2), "c": (-1, 3), "d": (1, 2), "e": (1, 3)}
SPANS = ("sa", "ab", "bc", "ad", "de")
CUSTOMERS = {"north": (1, 10, 2, 4, 20), "east": (7, 3, 50, 1, 1), "south": (2, 2, 2, 30, 9)}
DAMAGE = pd.DataFrame(
    [
        ("north/line.ad", 60),
        ("north/line.de", 20),
        ("north/bus.b", 45),
        ("east/line.ab", 90),
        ("east/line.bc", 15),
        ("south/line.sa", 70),
        ("south/line.de", 30),
    ],
    columns=["element", "repair_min"],
)


def lonlat(feeder, bus):
    east, north = PLACES[bus]
    return 15.5 + 0.05 * list(CUSTOMERS).index(feeder) + 0.005 * east, 48.4 + 0.005 * north


def parts(feeder, prefix=""):
    def line(ends, more=""):
        one, other = (prefix + bus for bus in ends)
        return f"new line.{prefix}{ends} bus1={one} bus2={other} length=0.6 units=km {more}"

    return [
        *map(line, SPANS),
        line("ce", "enabled=no"),
        f"new fuse.{prefix}ad monitoredobj=line.{prefix}ad ratedcurrent=1000",
        *(
            f"new load.{prefix}{bus} bus1={prefix}{bus} kv=12.47 kw=30 numcust={count}"
            for bus, count in zip("abcde", CUSTOMERS[feeder], strict=True)
        ),
    ]


def places(feeder, prefix=""):
    return ["setbusxy {}{} {} {}".format(prefix, bus, *lonlat(feeder, bus)) for bus in PLACES]


def write(path, *lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def write_master(folder, feeder, located=True):
    write(folder / "parts.dss", *parts(feeder))
    head = (f"new circuit.{feeder} basekv=12.47 bus1=s", "redirect parts.dss")
    tail = ("set voltagebases=[12.47]", "calcv", *(places(feeder) if located else ()))
    return write(folder / "master.dss", *head, *tail)


def write_district(folder: Path):
    for feeder in CUSTOMERS:
        write_master(folder / feeder, feeder)
    rows = (f"{feeder},{feeder}/master.dss" for feeder in CUSTOMERS)
    return write(folder / "feeders.csv", "feeder,master", *rows)


def write_merged(folder: Path):
    """One model with three sources, in which north/line.ab is line.north_ab."""
    return write(
        folder / "merged.dss",
        "new circuit.merged basekv=12.47 bus1=north_s",
        *(f"new vsource.{feeder} basekv=12.47 bus1={feeder}_s" for feeder in ("east", "south")),
        *(line for feeder in CUSTOMERS for line in parts(feeder, f"{feeder}_")),
        "set voltagebases=[12.47]",
        "calcv",
        *(line for feeder in CUSTOMERS for line in places(feeder, f"{feeder}_")),
    )


def as_merged(names):
    return names.str.replace(r"(\w+)/(\w+)\.", r"\2.\1_", regex=True)
