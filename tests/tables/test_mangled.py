"""Mangled input gives a right answer or our own error, and never a traceback."""

import copy
import csv
import io
import json
import math
import random

import openpyxl
import pytest

from restoration import InputError
from restoration._public.solve import read_instance
from restoration._tables.crews import read_crews
from restoration._tables.customers import read_customers
from restoration._tables.damage import read_damage
from restoration._tables.schedule import read_schedule
from tests.models import sketch

FEEDER = sketch("s-a a-b b-c")
TABLES = {
    read_damage: "element,repair_min,lon,lat,status,crew\nsa,90,15.6,48.4,open,1\nbus.c,1:30,,,,\n",
    read_crews: "crew,depot,available_min,skills,shift_h,rest_h\n1,a,30,line,16,8\n2,,,,,\n",
    read_customers: "load,customers,priority\na,12,1.5\nload.b,,3\n",
    read_schedule: "element,finish_min,crew,format\nsa,90.5,1,1\nab,2 h,1,1\n",
}
INSTANCE = {
    "parent": [None, 0, 0],
    "weight": [1, 2, 3],
    "repair": [4, 5, 6],
    "crews": [0],
    "travel": [[0, 1, 2, 3], [1, 0, 1, 2], [2, 1, 0, 1], [3, 2, 1, 0]],
}
PLAN = {
    "format": 1,
    "repairs": [{"element": "line.sa", "finish_min": 5}],
    "loads": [{"name": "load.a", "customers": 1, "restored_min": 5}],
}
JUNK = [None, True, -1, 3, 0.5, 10**400, math.nan, math.inf, "", "x", [], [[]], [1, [2]], {}]
SCRAPS = [bytes([byte]) for byte in b'\0\n\r\t",;.:-e9 \xff\xfe\xb2'] + ["²٣".encode(), b"nan"]


def mangle_bytes(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content))
        content[at : at + rng.randint(0, 3)] = rng.choice(SCRAPS) * rng.choice([1, 1, 2, 5000])
    return bytes(content)


def mangle_json(document, rng):
    document = copy.deepcopy(document)
    holder = document
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not isinstance(holder[key], dict | list) or rng.random() < 0.3:
            break
        holder = holder[key]
    if rng.random() < 0.2:
        del holder[key]
    else:
        holder[key] = rng.choice(JUNK)
    return document


def outcomes(read, path, contents):
    """What was read. Both outcomes must turn up, or the mangling tests nothing."""
    results, refusals = [], 0
    for content in contents:
        path.write_bytes(content)
        try:
            results.append(read(path))
        except InputError as error:
            assert path.name in str(error)
            refusals += 1
    assert results and refusals
    return results


@pytest.mark.parametrize("read", TABLES)
def test_mangled_tables(read, tmp_path):
    rng = random.Random(1)
    contents = (mangle_bytes(TABLES[read].encode(), rng) for _ in range(300))
    outcomes(lambda path: read(path, FEEDER), tmp_path / "table.csv", contents)


def test_mangled_workbooks(tmp_path):
    book, buffer, rng = openpyxl.Workbook(), io.BytesIO(), random.Random(2)
    book.active.append(["element", "repair_min"])
    book.active.append(["sa", 90])
    book.save(buffer)
    contents = [buffer.getvalue(), *(mangle_bytes(buffer.getvalue(), rng) for _ in range(60))]
    for damage in outcomes(lambda path: read_damage(path, FEEDER), tmp_path / "d.xlsx", contents):
        assert [(job.element, job.repair_min) for job in damage.jobs] == [("line.sa", 90)]


@pytest.mark.parametrize("seed", range(100))
def test_any_mix_of_habits_gives_the_right_values(seed, tmp_path):
    rng = random.Random(seed)
    right = [(f"line.{rng.choice(['sa', 'ab', 'bc'])}", rng.randint(1, 9000) / 4) for _ in range(5)]
    mark, case = rng.choice(".,"), rng.choice([str.lower, str.upper, str.title])
    rows = [["element", "repair_min", "note"]]
    rows += [[name, f"{minutes}".replace(".", mark), 'a; "b",\nç'] for name, minutes in right]
    order = rng.sample(range(3), 3)
    rows = [[case(row[column]) + " " * rng.randint(0, 2) for column in order] for row in rows]
    rows.insert(rng.randrange(len(rows)), [])
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=rng.choice(",;\t"), quoting=rng.choice([0, 1]))
    writer.writerows([["Storm list"]] * rng.randint(0, 2) + rows)
    path = tmp_path / "damage.csv"
    path.write_bytes(buffer.getvalue().encode(rng.choice(["utf-8-sig", "utf-16", "cp1252"])))
    assert [(job.element, job.repair_min) for job in read_damage(path, FEEDER).jobs] == right


@pytest.mark.parametrize("places", [{}, {"travel": None, "xy": [[0, 0], [1, 0], [2, 0], [3, 0]]}])
def test_mangled_instances(places, tmp_path):
    rng, instance = random.Random(3), INSTANCE | places
    contents = [json.dumps(mangle_json(instance, rng)).encode() for _ in range(500)]
    contents += [mangle_bytes(json.dumps(instance).encode(), rng) for _ in range(200)]
    for problem in outcomes(read_instance, tmp_path / "instance.json", contents):
        assert problem.num_faults == len(problem.weight) == 3
        assert 0 <= problem.travel.min() <= problem.travel.max() < math.inf


def test_mangled_plans(tmp_path):
    rng = random.Random(4)
    contents = (json.dumps(mangle_json(PLAN, rng)).encode() for _ in range(300))
    for schedule in outcomes(lambda p: read_schedule(p, FEEDER), tmp_path / "plan.json", contents):
        assert all(0 <= finish < math.inf for _, finish in schedule.repairs)
