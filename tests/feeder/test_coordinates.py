import openpyxl
import pytest

from restoration._errors import InputError
from tests.feeder.small import MODEL, read, warned

XY = {"a": (15.5, 48.25), "b": (15.75, 48.5)}
ROWS = "A, 15.5, 48.25\nb, 15.75, 48.5\n"


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "// x and y\na 15.5 48.25 ! the pole\n\nb.1.2\t15.75\t48.5\nelsewhere 1 2\nc,,",
        "a\t15.5\t48.25\t! pole 7\nb\t\t15.75,48.5 // end",
        "a\t\t15.5 48.25\tsubstation\nb,\t15.75,\t48.5",
        "a;15,5;48,25 ! pole; old\nb\t15,75\t48,5",
        "bus;x;y\r\na;15,5;48,25\r\nb;15,75;48,5",
        '"Latitude","Longitude","Bus"\n48.25,15.5,"a"\n48.5,15.75,"b"'.encode("utf-16"),
        "SetBusXY bus=a x=15.5 y=48.25\nSetBusXY b 15.75 48.5",
    ],
)
def test_forms_of_a_coordinates_file(tmp_path, text):
    feeder = read(tmp_path, MODEL, {"xy.csv": text}, coords="xy.csv")
    assert (feeder.xy, feeder.warnings) == (XY, ())


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Bus", "lon", "lat"), ("a", *XY["a"]), ("b", *XY["b"])]:
        book.active.append(row)
    book.save(tmp_path / "xy.xlsx")
    assert read(tmp_path, MODEL, coords="xy.xlsx").xy == XY


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ("BusCoords XY.CSV", ROWS),
        ("LatLongCoords xy.csv", "a, 48.25, 15.5\nb, 48.5, 15.75"),
        ("SetBusXY bus=a x=15.5 y=48.25\nSetBusXY B 15.75 48.5", ""),
    ],
)
def test_the_models_own_coordinates(tmp_path, script, text):
    assert read(tmp_path, MODEL + script, {"xy.csv": text}).xy == XY


def test_the_origin_is_a_placeholder_on_a_map_but_a_place_in_a_sketch(tmp_path):
    script = MODEL + "BusCoords xy.csv"
    on_map = read(tmp_path, script, {"xy.csv": ROWS + "s,0,0\nc,nan,1"})
    assert on_map.xy == XY
    assert warned(on_map, "(0, 0)", ": s.")
    assert read(tmp_path, script, {"xy.csv": "s,0,0\na,100,0\nb,200,50"}).xy["s"] == (0, 0)
    assert read(tmp_path, script, {"xy.csv": "s,0,0\na,0,0"}).xy == {}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("c,15.8,48.6", XY | {"c": (15.8, 48.6)}),
        ("c,52000,61000", {"c": (52000, 61000)}),
        ("a,15.6,48.3", {"a": (15.6, 48.3)}),
    ],
)
def test_a_given_file_adds_to_the_models_only_in_the_same_frame(tmp_path, given, expected):
    others = {"own.csv": ROWS, "given.csv": given}
    assert read(tmp_path, MODEL + "BusCoords own.csv", others, coords="given.csv").xy == expected


def test_a_bad_row_is_named(tmp_path):
    feeder = read(tmp_path, MODEL, {"xy.csv": ROWS + "c, east, 4"}, coords="xy.csv")
    assert warned(feeder, "cannot be read", "xy.csv, line 3")


def test_a_file_of_another_feeder_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"xy\.csv locates no bus"):
        read(tmp_path, MODEL, {"xy.csv": "650, 1, 2"}, coords="xy.csv")


def test_a_file_beside_the_model_is_suggested_but_not_used(tmp_path):
    feeder = read(tmp_path, MODEL, {"BusCoords.dat": ROWS, "other_xy.csv": "650, 1, 2"})
    assert feeder.xy == {}
    assert warned(feeder, "--coords", "BusCoords.dat")
    assert not warned(feeder, "other_xy.csv")
