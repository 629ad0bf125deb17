"""The distance bound, for the dark weight that a table leaves out.

A load is lit no sooner than the crew can drive to the nearest fault left above it and to the
topmost one, in either order. Each load counts once, so this adds to the table's bound.
"""

from restoration._solver.jit import lean_subroutine
from restoration._solver.one_crew.dp.dominance import Geometry
from restoration._solver.one_crew.dp.lesser import lesser
from restoration._solver.one_crew.dp.survey import Survey
from restoration._solver.problem import Floats


@lean_subroutine
def add_waits(
    geometry: Geometry, survey: Survey, count: int, weight: Floats, bound: Floats
) -> None:
    """For each next fault, add the least that the `weight` held by each fault left then waits."""
    for index in range(count):
        fault = top = survey.left[index]
        if weight[fault] == 0:
            continue
        while survey.above[top] < len(bound):
            top = survey.above[top]
        to_fault, to_top, waiting = geometry.drive_to[fault], geometry.drive_to[top], weight[fault]
        up, down = to_top[fault], to_fault[top]
        for place in range(len(bound)):
            bound[place] += waiting * lesser(to_fault[place] + up, to_top[place] + down)
