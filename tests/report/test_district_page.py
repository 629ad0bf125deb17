import pytest

import restoration
from tests.district.feeders import DAMAGE, write_master


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    names = {"north": "north", "east": "east", "<img src=x>": "south"}
    folder = tmp_path_factory.mktemp("district")
    masters = {name: write_master(folder / own, own) for name, own in names.items()}
    return restoration.plan(masters, DAMAGE[:5], crews=2, workers=1)


def test_the_page_goes_down_to_a_feeder_and_back(open_report, plan):
    def shown():
        jobs = page.locator(".work-list tr:not(.elsewhere) strong").all_text_contents()
        loads = page.locator("#load-table td:first-child").all_inner_texts()
        width = float(page.get_attribute("#drawing", "viewBox").split()[2])
        return sorted(jobs), {load.partition("/")[0] for load in loads}, width

    page = open_report(plan)
    whole = shown()
    assert page.locator("#feeders a").all_inner_texts()[-1] == "<img src=x>"
    assert "10 loads" in page.inner_text(".headlines")
    page.click("#feeders a:text('east')")
    jobs, feeders, width = shown()
    assert (jobs, feeders) == (["east/line.ab", "east/line.bc"], {"east"}) and width < whole[2] / 2
    assert page.locator(".pin:visible").count() == 2
    assert "53 of 62" in page.inner_text("#feeder") and not page.is_visible("#curve")
    page.click("#feeder button")
    assert shown() == whole and page.is_visible("#curve")
