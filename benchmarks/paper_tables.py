"""The three tables of Çavdar, He and Qiu, on the `paper` instances and with their bounds alone.

    python benchmarks/paper_tables.py [--most-faults N] [--each]

Their own instances cannot be rebuilt, so compare trends and not values. --each adds a row for
each instance. RESTORATION_INSTANCES names the instances.
"""

import argparse
import math
from statistics import mean

from one_crew_common import Instance, Result, heading, instances, row, timed

from restoration._solver.one_crew.tuning import BidpTuning

SHARES = [(0.8, 0.01), (0.9, 0.01), (1.0, 0.0)]

# With the paper's bounds alone, a layer at 23 faults can outgrow the default memory budget.
LIMITS = {"time_limit_s": math.inf, "memory_mb": 10_000}


def run_bidp(cases: list[Instance], theta: float, delta: float, position: bool) -> list[Result]:
    tuning = BidpTuning(theta=theta, delta=delta, heuristic_position=position, paper_bounds=True)
    return [timed(case.problem, "bidp", tuning, **LIMITS) for case in cases]


def gaps(results: list[Result], exact: list[Result]) -> list[float]:
    return [result.cost / best.cost - 1 for result, best in zip(results, exact, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most-faults", type=int, default=23)
    parser.add_argument("--each", action="store_true")
    options = parser.parse_args()
    cases = [case for case in instances("paper") if case.problem.num_faults <= options.most_faults]
    exact = run_bidp(cases, 1.0, 0.0, position=False)
    for case, result in zip(cases, exact, strict=True):
        if not result.proven or result.cost != case.reference:
            raise SystemExit(f"{case.path.name}: {result} is no proof of {case.reference}.")
    columns = {"exact": exact}

    heading("Rule", "Mean above the optimum", "Least", "Most")
    for rule in ("gid", "gipd"):
        columns[rule] = [timed(case.problem, rule) for case in cases]
        above = gaps(columns[rule], exact)
        row(rule, *(f"{summary(above):.1%}" for summary in (mean, min, max)))

    for position in (False, True):
        title = "θ, δ with the heuristic position" if position else "θ, δ"
        heading(title, f"Optimal of {len(cases)}", "Mean gap", "Total", "Mean time saved")
        for theta, delta in SHARES:
            is_exact = theta == 1 and not position
            results = exact if is_exact else run_bidp(cases, theta, delta, position)
            if not is_exact:
                columns[f"{theta}, {delta}{', position' * position}"] = results
            above = gaps(results, exact)
            saved = mean(1 - r.seconds / e.seconds for r, e in zip(results, exact, strict=True))
            total = f"{sum(result.seconds for result in results):.1f} s"
            row(f"{theta}, {delta}", above.count(0), f"{mean(above):.2%}", total, f"{saved:.0%}")

    if options.each:
        heading("Instance", *columns)
        for case, *results in zip(cases, *columns.values(), strict=True):
            row(case.path.stem, *(f"{r.cost:.0f} in {r.seconds:.2f} s" for r in results))


if __name__ == "__main__":
    main()
