"""A one-crew problem in the form that the kernels read."""

from typing import NamedTuple

import numpy as np

from restoration._solver.problem import Floats, Ints, Problem


class Model(NamedTuple):
    """Faults 0..n-1, each numbered after its parent. The number n stands for the crew's start
    in `arcs`, and for the source in `parent`.

    Attributes:
        below: The weight of a fault's subtree, its own included.
        arcs: (n + 1) × n times to drive to a fault and repair it; infinite on the diagonal.
    """

    parent: Ints
    weight: Floats
    below: Floats
    repair: Floats
    arcs: Floats


def build_model(problem: Problem, original: Ints) -> Model:
    """Renumber a problem so that fault i of the model is its fault `original[i]`."""
    n = len(original)
    number = np.full(n + 1, n)
    number[original] = np.arange(n)
    parent = number[problem.parent[original]]
    weight = problem.weight[original]
    below = [*weight.tolist(), 0.0]
    for fault, above in reversed(list(enumerate(parent.tolist()))):
        below[above] += below[fault]
    places = original + problem.num_depots
    arcs = problem.travel[np.append(places, problem.crews[0].start)[:, None], places]
    repair = problem.repair[original]
    arcs += repair
    np.fill_diagonal(arcs, np.inf)
    return Model(parent, weight, np.array(below[:n]), repair, arcs)


def is_whole(model: Model) -> bool:
    """Whether every plan costs a whole number."""
    blocks = (model.arcs[row : row + 64] for row in range(0, len(model.arcs), 64))
    return all((np.floor(block) == block).all() for block in (model.weight, *blocks))
