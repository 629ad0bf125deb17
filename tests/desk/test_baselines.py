"""A plan is never worse than a rule that it is set beside."""

from dataclasses import replace

import pytest

import restoration
from restoration._planning import solving
from restoration._solver.timeline import timeline
from tests.desk.desk import table


def test_a_search_that_is_cut_short_gives_way_to_the_best_rule(branched, monkeypatch):
    def cut_short(case, *_):
        routes = ((0, 1),)
        objective = timeline(case.problem, routes).objective
        return replace(found, status="feasible", routes=routes, objective=objective, lower_bound=0)

    tickets = table("element,repair_min\nbc,300\nde,10")
    found = restoration.solve(restoration.plan(branched, tickets).problem)
    monkeypatch.setattr(solving, "route_crews", cut_short)
    plan = restoration.plan(branched, tickets)
    assert plan.objective == pytest.approx(found.objective)
    assert plan.baselines["saving"].min() == 0 and plan.status == "feasible"


def test_a_rule_that_keeps_a_crew_after_it_leaves_is_not_shown(branched, tmp_path):
    """There is time for all only in the order e, d, b, c, though d has most behind it."""
    crews = table("crew,depot,leaves_at\nx,e,08:50")
    tickets = table("element,repair_min\nbus.e,10\nbus.d,10\nbus.b,10\nbus.c,10")
    plan = restoration.plan(branched, tickets, crews=crews, start="2026-02-13 08:00")
    assert plan.blocked.empty and (plan.baselines["saving"] >= 0).all()
    assert "most_customers_first" not in plan.baselines["rule"].tolist()
    plan.save(tmp_path)
    assert restoration.load_plan(tmp_path).summary() == plan.summary()
