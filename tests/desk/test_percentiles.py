"""Times that can be published."""

import dataclasses
import math

import numpy as np
import pytest

import restoration
from restoration._solver.timeline import timeline
from tests.desk.desk import back, table


def test_one_repair_has_the_quantiles_of_its_lognormal(branched):
    tickets = table("element,repair_min,status\nbus.e,100\nbc,5,blocked")
    plan = restoration.plan(branched, tickets, depot="e", repair_sigma=0.5)
    p50, p90 = back(plan, "restored_p50_min"), back(plan, "restored_p90_min")
    assert (p50["e"], p90["e"]) == pytest.approx((100, 100 * math.exp(0.5 * 1.28155)), rel=2e-3)
    assert p90["a"] == 0 and math.isnan(p90["c"])
    assert plan.metrics["restored_p90_min"] == p90["e"]
    band = plan.to_dict()["band"]
    assert (band[0]["customers_p10"], band[-1]["customers_p90"]) == (22, 2)


def test_with_no_sigma_there_are_no_percentiles(branched):
    plan = restoration.plan(branched, table("element,repair_min\nbus.e,100"))
    assert "restored_p90_min" not in plan.loads and "band" not in plan.to_dict()


def test_nine_in_ten_fresh_draws_meet_the_90th_percentile(branched):
    tickets = table("""
        id,element,type,after
        1,de,tree,
        2,de,wire down,
        3,ab,broken pole,
        4,bc,cable,2
        5,ad,service drop,
    """)
    crews = table("crew,shift_start,shift_end,overtime_min\nx,06:00,18:00,60\ny,12:00,23:00,")
    options = {"crews": crews, "start": "2026-02-13 08:00", "method": "search", "seed": 3}
    plan = restoration.plan(branched, tickets, **options)
    case, routes, spread = plan._data.case, plan._data.solution.routes, plan._data.spread
    sigma, random = np.array([0.94, 0.87, 0.86, 0.80, 0.75]), np.random.default_rng(99)
    draws = np.array(
        [
            case.restored_min(timeline(dataclasses.replace(case.problem, repair=minutes), routes))
            for minutes in case.problem.repair * random.lognormal(0, sigma, (1000, 5))
        ]
    )
    for share, name in ((0.5, "restored_p50_min"), (0.9, "restored_p90_min")):
        met = (draws <= plan.loads[name].to_numpy()).mean(axis=0)
        assert met[1:] == pytest.approx([share] * 4, abs=0.04)
        assert (draws.max(axis=1) <= plan.metrics[name]).mean() == pytest.approx(share, abs=0.04)
    out = (draws[:, :, None] > spread.band_min).transpose(0, 2, 1) @ plan.loads["customers"].values
    assert ((out < spread.band[0]).mean(axis=0) < 0.14).all()
    assert ((out > spread.band[2]).mean(axis=0) < 0.14).all()
    assert (spread.band[0] < spread.band[2]).any()
    assert restoration.plan(branched, tickets, **options).loads.equals(plan.loads)
