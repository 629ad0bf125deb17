"""However a damage table was saved, it holds the same three repairs."""

import datetime as dt

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

from restoration import InputError
from restoration._tables.damage import read_damage
from tests.models import sketch

FEEDER = sketch("s-a a-007 007-mühle mühle-650632 s-1e5 s-łódź s-цех")
CLEAN = "element,repair_min\nLine.sa,90\nBus.mühle,7.5\nBus.650632,1500\n"
RIGHT = [("line.sa", 90), ("bus.mühle", 7.5), ("bus.650632", 1500)]
ROWS = [["element", "repair_min"], *map(list, RIGHT)]


def jobs_of(source):
    return [(job.element, job.repair_min) for job in read_damage(source, FEEDER).jobs]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "damage.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(merge=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            if merge:
                sheet.merge_cells(merge)
        book.save(tmp_path / "damage.xlsx")
        return tmp_path / "damage.xlsx"

    return save


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
def test_encodings(saved, encoding):
    assert jobs_of(saved(CLEAN, encoding)) == RIGHT


def test_zeros_that_pad_a_short_file_do_not_make_it_utf_16(saved):
    assert jobs_of(saved(CLEAN + "\0" * 512, "utf-8")) == RIGHT


@pytest.mark.parametrize(("bus", "code_page"), [("łódź", "cp1250"), ("цех", "cp1251")])
def test_the_feeders_names_tell_the_code_page(saved, bus, code_page):
    damage = read_damage(saved(f"element,repair_min\nbus.{bus},5\n", code_page), FEEDER)
    assert damage.jobs[0].element == f"bus.{bus}"
    assert code_page in damage.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,\n"),
        CLEAN.replace("7.5", '"7,5"'),
        CLEAN.replace("1500", '"1,500"'),
        CLEAN.replace(",", ";").replace("7.5", "7,5"),
        CLEAN.replace(",", ";").replace("7.5", "7,5").replace("1500", "1.500"),
        CLEAN.replace("1500", "1\u00a0500"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Storm damage, 3 a.m.; by element\n\n" + CLEAN,
        CLEAN + "# checked twice\n\x1a",
        CLEAN.replace("Bus.650632", "element,repair_min\nBus.650632"),
        CLEAN + "Total,1597.5\n",
        CLEAN.replace("90", "\uff19\uff10"),
        CLEAN.upper(),
        CLEAN.replace("element,repair_min", " Element ,Repair Time (minutes)"),
        CLEAN.replace("Line.sa", "\u00a0LINE . SA "),
        CLEAN.replace("Line.sa", "sa"),
        CLEAN.replace("ü", "u\u0308"),
        CLEAN.replace("Bus.650632", "650632.0"),
        CLEAN.replace("Bus.650632", '"650,632"'),
        CLEAN.replace("Bus.650632", '"=""650632"""'),
        CLEAN.replace("Bus.650632", "Bus.650632.1.2.3"),
        "repair_h,element\n1.5,sa\n0.125,mühle\n25,650632\n",
        "element,repair_h,repair_min\nsa,1.5,\nmühle,,7.5\n650632,25,1500\n",
    ],
)
def test_csv_forms(saved, text):
    assert jobs_of(saved(text)) == RIGHT


@pytest.mark.parametrize("column", ["repair_min", "repair_h"])
@pytest.mark.parametrize(
    "written",
    [
        "1:30",
        "01:30:00",
        "1.5 h",
        "1,5h",
        "90 min",
        "1h30",
        "1 hour and 30 minutes",
        "PT1H30M",
        "1:30:00 AM",
    ],
)
def test_durations(saved, column, written):
    assert jobs_of(saved(f"element;{column}\nsa;{written}\n")) == [("line.sa", 90)]


@pytest.mark.parametrize(("cell", "bus"), [(7, "007"), ("7", "007"), ("1.00E+05", "1e5")])
def test_names_that_became_numbers(cell, bus):
    assert jobs_of(pd.DataFrame({"element": [cell], "repair_min": [1]})) == [(f"bus.{bus}", 1)]


def test_a_number_that_fits_two_names_is_refused():
    frame = pd.DataFrame({"element": [7], "repair_min": [1]})
    with pytest.raises(InputError, match=r"could be bus\.7 or bus\.007"):
        read_damage(frame, sketch("s-7 s-007"))


def test_workbook_with_a_title_and_another_sheet(workbook):
    indented = [[None, *row] for row in ROWS]
    assert jobs_of(workbook(notes=[["read me"]], list=[["Storm"], [], *indented])) == RIGHT


def test_workbook_times_are_durations(workbook):
    cells = [dt.time(1, 30), dt.timedelta(minutes=7.5), dt.timedelta(hours=25)]
    rows = [ROWS[0], *zip(["sa", "mühle", 650632], cells, strict=True)]
    assert jobs_of(workbook(list=rows)) == RIGHT


def test_a_merged_cell_holds_for_each_of_its_rows(workbook):
    rows = [["element", "repair_min", "crew"], ["sa", 1, "North"], ["mühle", 2]]
    jobs = read_damage(workbook(merge="C2:C3", list=rows), FEEDER).jobs
    assert [job.crew for job in jobs] == ["north", "north"]


def test_of_several_sheets_the_named_one_is_read(workbook):
    assert jobs_of(workbook(monday=ROWS[:2], Damage=ROWS)) == RIGHT
    with pytest.raises(InputError, match="several sheets: 'monday', 'tuesday'"):
        jobs_of(workbook(monday=ROWS[:2], tuesday=ROWS))


def test_a_formula_without_a_value_is_not_read_as_blank(workbook):
    rows = [["element", "repair_min", "crew"], ["sa", 1, "=B2"]]
    with pytest.raises(InputError, match="formula with no saved value"):
        jobs_of(workbook(list=rows))


def test_dataframe_with_an_index_and_timedeltas():
    frame = pd.DataFrame(RIGHT, columns=ROWS[0]).set_index("element")
    frame["repair_min"] = pd.to_timedelta(frame["repair_min"], unit="min")
    assert jobs_of(frame) == RIGHT


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (
            "element,minutes\nsa,5\n",
            "repair_min or repair_h or .*; the nearest is: element, minutes",
        ),
        ("element,repair_min,Repair Min\nsa,5,6\n", "two 'repair_min' columns"),
        ("element;repair_min\nsa;1.500\n", "row 2: repair_min '1.500' could have decimals or"),
        ('element,repair_min\nsa,"1,500"\n', "could have decimals or thousands"),
        ("element,repair_min\nsa,7,5\n", "row 2: has more cells"),
        ("element,repair_h,note\nsa,2,\nmühle,1,5,\n", "row 3: .* repair_h may be 1,5"),
        ('element,repair_min,note\nsa,5,"12 ft\nmühle,6,x\n', "row 2 opens a quotation mark"),
        ("element,repair_min\nsa,-5\n", "out of range"),
        ("element,repair_min\nsa,1e999\n", "not a number"),
        ("element,repair_min\nsa,2-3 h\n", "not a duration"),
        ("element,repair_min\nsa,1:30 PM\n", "not a duration"),
        ("element,Repair time\nsa,2\n", "has no unit"),
        ("element,repair_min,repair_h\nsa,30,2\n", "disagree"),
        ("element,repair_min,status\nsa,5,fixed\n", "open, started or done"),
        ("element,repair_min,lon\nsa,5,15.6\n", "only one of lon and lat"),
        ("element,repair_min\n6.51E+05,5\n", "format the column as text"),
        ("element,repair_min\ntransformer.sa,5\n", r"Did you mean line\.sa"),
    ],
)
def test_refusals_name_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        jobs_of(saved(text))


def test_a_comma_after_every_row_is_read_with_a_warning_if_it_may_hide_a_split_number(saved):
    damage = read_damage(saved("element,repair_h,crew\nsa,2,,\nmühle,1,5,\n"), FEEDER)
    assert [(job.repair_min, job.crew) for job in damage.jobs] == [(120, None), (60, "5")]
    assert "row 3: repair_h may be 1,5" in damage.warnings[0]
    assert not read_damage(saved("element,repair_h,crew,\nmühle,1,5,\n"), FEEDER).warnings


def test_all_bad_rows_are_told_at_once(saved):
    with pytest.raises(InputError) as refusal:
        jobs_of(saved("Title\nelement,repair_min\nbus.muhle,5\nsa,5\n\nsa,soon\n"))
    head, first, second = str(refusal.value).splitlines()
    assert head.endswith("damage.csv has 2 bad rows:")
    assert "row 3" in first and "Did you mean bus.mühle" in first
    assert "row 6: repair_min 'soon'" in second


def test_an_exact_duplicate_is_two_jobs_and_a_warning(saved):
    damage = read_damage(saved(CLEAN + "LINE.SA,90\nline.sa,20\n"), FEEDER)
    assert len(damage.jobs) == 5
    assert [note.partition(": ")[2] for note in damage.warnings] == [
        "row 5 is a duplicate of row 2."
    ]


def test_a_misspelt_column_is_warned_of_and_carried(saved):
    damage = read_damage(saved("element,repair_min,staus\nsa,5,done\n"), FEEDER)
    assert "Did you mean 'status'" in damage.warnings[0]
    assert damage.jobs[0].carried == {"staus": "done"}


@pytest.mark.parametrize(
    ("heading", "meant"),
    [("Repair Status", "status"), ("State", "status"), ("AssignedCrew", "crew")],
)
def test_a_longer_heading_is_not_dropped_in_silence(saved, heading, meant):
    (warning,) = read_damage(
        saved(f"element,repair_min,{heading},Plate\nsa,5,x,y\n"), FEEDER
    ).warnings
    assert f"'{heading}' is not used. Did you mean '{meant}'" in warning


def test_other_words_for_a_status(saved):
    text = "element,repair_min,status\nsa,1,Completed\nsa,12:30:00 AM,In progress\n"
    assert [(j.repair_min, j.started) for j in read_damage(saved(text), FEEDER).jobs] == [
        (30, True)
    ]


def test_a_geodataframe_gives_positions():
    points = gpd.points_from_xy([15.6], [48.4], crs=4326).to_crs(32633)
    frame = gpd.GeoDataFrame({"element": ["sa"], "repair_min": [5]}, geometry=points)
    assert read_damage(frame, FEEDER).jobs[0].lonlat == pytest.approx((15.6, 48.4))


def test_one_stray_byte_does_not_spoil_the_accents(tmp_path):
    (tmp_path / "damage.csv").write_bytes(b"Storm \x92\n" + CLEAN.encode())
    assert jobs_of(tmp_path / "damage.csv") == RIGHT


def test_limits(saved, tmp_path):
    with pytest.raises(InputError, match="5,001 repairs; the limit is 5,000"):
        jobs_of(saved("element,repair_min\n" + "sa,5\n" * 5001))
    with pytest.raises(InputError, match="the limit is 500,000"):
        jobs_of(saved("a\n" * 500_001))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(51 * 10**6)
    with pytest.raises(InputError, match="over the limit of 50 MB"):
        jobs_of(tmp_path / "huge.csv")
