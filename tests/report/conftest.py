import dataclasses

import numba
import pandas as pd
import pytest

import restoration
from restoration._paths import cache_folder
from tests.report import chromium

HOSTILE = "</script><img src=x onerror=alert(1)>\"'&amp;$x^$<!--{{7*7}}"


@pytest.fixture(scope="package", autouse=True)
def own_cache(tmp_path_factory):
    """Roads go to a cache of our own. Compiled kernels keep the usual one."""
    kernels = numba.config.CACHE_DIR or str(cache_folder("kernels"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numba.config, "CACHE_DIR", kernels)
        patch.setenv("NUMBA_CACHE_DIR", kernels)
        patch.setenv("RESTORATION_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="package")
def demo(own_cache):
    return restoration.demo()


@pytest.fixture(scope="package")
def ties(own_cache):
    """Crews are sent to three switches, and a limit cuts a transfer short."""
    return restoration.demo(switching="manual")


@pytest.fixture(scope="package")
def desk(own_cache, tmp_path_factory):
    """The second plan of a storm with 60 tickets, two of them blocked, and six crews on shifts."""
    spans = [*range(6, 230, 4), 6, 10, 137, 193]
    tickets = pd.DataFrame(
        {
            "id": [f"INC-2026-{4100 + number}" for number in range(60)],
            "element": [f"line.l{span}" for span in spans],
            "type": ["wire down"] * 56 + ["tree on line"] * 2 + ["broken pole"] * 2,
            "status": ["new"] * 58 + ["blocked"] * 2,
            "note": ["Dog in the yard"] + [""] * 59,
        }
    )
    names = ["north", "south", "line 3", "line 4", "contractor 1042", "contractor 1043"]
    feeder, folder = restoration.load_feeder("demo"), tmp_path_factory.mktemp("desk")
    options = {
        "crews": pd.DataFrame({"crew": names, "shift_start": "06:00", "shift_end": "22:00"}),
        "customers": pd.DataFrame({"load": ["clinic"], "customers": 1, "priority": 200}),
        "time_limit": 0.2,
    }
    restoration.plan(feeder, tickets[1:], start="2026-01-31 06:00", out=folder, **options)
    previous = folder / "plan.json"
    return restoration.plan(feeder, tickets, start="2026-01-31 07:00", previous=previous, **options)


@pytest.fixture(scope="package")
def all_blocked(branched):
    damage = pd.DataFrame({"id": [HOSTILE], "element": "line.ad", "repair_min": 9})
    return restoration.plan(branched, damage.assign(status="blocked", note=HOSTILE))


@pytest.fixture(scope="package")
def shifts(branched):
    """No coordinates, clock times, a crew that rests from 60 to 540 and one that is idle."""
    damage = pd.DataFrame({"element": ["line.ad", "line.bc"], "repair_min": 50, "crew": "day"})
    crews = pd.DataFrame({"crew": ["day", "spare"], "shift_h": 1, "rest_h": 8})
    return restoration.plan(branched, damage, crews=crews, start="2026-01-31 06:00")


@pytest.fixture(scope="package")
def undamaged(branched):
    return restoration.plan(branched, pd.DataFrame(columns=["element", "repair_min"]))


@pytest.fixture(scope="package")
def hostile(branched):
    """Markup in every text that a user can give."""
    damage = pd.DataFrame({"element": ["line.ad", "line.bc"], "repair_min": 9, HOSTILE: HOSTILE})
    crews = pd.DataFrame({"crew": [HOSTILE, "b"], "skills": None})
    plan = restoration.plan(branched, damage.assign(skill="<b>tree"), crews=crews)
    data = plan._data
    loads = (branched._data.loads[0]._replace(name=HOSTILE), *branched._data.loads[1:])
    feeder = dataclasses.replace(branched._data, name=HOSTILE, warnings=(HOSTILE,), loads=loads)
    territory = dataclasses.replace(data.case.territory, feeder=feeder)
    mismatch = {"load": HOSTILE, "planned_min": 5.0, "replayed_min": None}
    return restoration.Plan(
        dataclasses.replace(
            data,
            warnings=(HOSTILE,),
            assumptions=(HOSTILE,),
            replay=dataclasses.replace(data.replay, mismatches=(mismatch,)),
            case=dataclasses.replace(data.case, territory=territory),
        )
    )


@pytest.fixture(scope="package")
def study(branched):
    return restoration.study(branched, scenarios=8, faults=3, crews=[1, 2], replays=1, workers=1)


@pytest.fixture(scope="module")
def browser():
    """For one module at a time: Playwright's event loop must not outlive its tests."""
    api = pytest.importorskip("playwright.sync_api")
    if chromium.find() is None:
        pytest.skip(chromium.MISSING)
    with api.sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def open_report(browser, tmp_path):
    """Saves a result and opens its report. Any error, dialog or request fails the test."""
    pages, problems = [], []

    def open_report(result, **options):
        result.save(tmp_path)
        address = (tmp_path / "report.html").as_uri()
        page = browser.new_page(offline=True, **options)
        pages.append(page)
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: (problems.append(dialog), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == address or problems.append(sent.url))
        page.goto(address)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert problems == []
