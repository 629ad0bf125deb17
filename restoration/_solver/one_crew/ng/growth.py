"""Chooses what walks must remember, from the ways in which the cheapest ones cheat."""

from collections import defaultdict

import numpy as np

from restoration._solver.one_crew.dp.dominance import Geometry
from restoration._solver.one_crew.dp.lagrangian import Demands
from restoration._solver.one_crew.dp.states import bit_set
from restoration._solver.one_crew.model import Model
from restoration._solver.one_crew.ng.kernels.refine import Memory
from restoration._solver.problem import Floats, Ints

_FIRST_NEIGHBOURS = 2
_NEW_NEIGHBOURS_PER_FAULT = 0.5
_LEAST_SHARE_OF_GAP = 0.2
_WEIGHT_OF_A_WRONG_ORDER = 0.5


class Growth:
    """The trunk grows first, one fault at a time. Only then are waits charged, since a new trunk
    fault would charge again for a wait that the coarser graph's walks have paid."""

    def __init__(self, model: Model, geometry: Geometry, demands: Demands, unit: float) -> None:
        n = len(model.parent)
        self._demand = demands.carried
        self._ancestors = np.zeros((n + 1, n), np.bool_)
        block = np.arange(n)
        for fault, above in enumerate(model.parent.tolist()):
            if above < n:
                self._ancestors[fault] = self._ancestors[above]
                self._ancestors[fault, above] = True
            block[fault] = block[min(fault, demands.mate[fault])]
        self._neighbours = np.eye(n + 1, n, dtype=np.bool_)
        nearest = np.argsort(geometry.drive[:n], kind="stable")[:, : _FIRST_NEIGHBOURS + 1]
        np.put_along_axis(self._neighbours[:n], nearest, True, axis=1)
        self._trunk, self._trunk_is_open = np.zeros(n, np.bool_), True
        repair = model.repair * unit
        self._memory = Memory(
            neighbours=np.zeros((0, 0), np.int64),
            ancestors=np.array([bit_set(row) for row in self._ancestors]),
            trunk=bit_set(self._trunk),
            waiting=np.append(self._demand, 0),
            below=self._demand + self._demand @ self._ancestors[:n],
            drive=geometry.drive * unit,
            repair=repair,
            apart=(block[:, None] != block) * repair,
        )

    def memory(self) -> Memory:
        """What the next graph is to remember."""
        return self._memory._replace(
            neighbours=np.array([bit_set(row) for row in self._neighbours]),
            trunk=bit_set(self._trunk),
            waiting=self._memory.waiting * (not self._trunk_is_open),
        )

    def learn(self, walks: list[Ints], gap: float) -> bool:
        """Remember more, so that these walks are barred or dearer. False if nothing would do it."""
        was_open = self._trunk_is_open
        if was_open:
            gain = sum(map(self._gain_as_trunk, walks), np.zeros(len(self._trunk))) / len(walks)
            fault = int(gain.argmax())
            if gain[fault] > _LEAST_SHARE_OF_GAP * gap:
                self._trunk[fault] = self._neighbours[:-1, fault] = True
                return True
            self._trunk_is_open = False
        cheats: dict[tuple[int, tuple[int, ...]], float] = defaultdict(float)
        for walk in walks:
            for begin, end, weight in self._cheats(walk):
                between = walk[begin + 1 : end]
                forgetful = between[~self._neighbours[between, walk[end]]]
                if len(forgetful):
                    cheats[walk.item(end), tuple(forgetful.tolist())] += weight
        room = _NEW_NEIGHBOURS_PER_FAULT * len(self._trunk)
        for fault, others in sorted(cheats, key=lambda cheat: len(cheat[1]) / cheats[cheat]):
            room -= np.count_nonzero(~self._neighbours[others, fault])
            self._neighbours[others, fault] = True
            if room <= 0:
                break
        return was_open or bool(cheats)

    def _gain_as_trunk(self, walk: Ints) -> Floats:
        """For each fault, about what it would add to a walk's cost if it were on the trunk."""
        n, demand = len(self._trunk), self._demand
        position = np.full(n, -1)
        position[walk] = np.arange(len(walk))
        left = position[:, None] >= np.arange(len(walk))
        held = (self._ancestors[:n] | np.eye(n, dtype=np.bool_))[:, self._trunk] @ left[self._trunk]
        dark = np.maximum(np.cumsum(demand[walk][::-1])[::-1], demand @ held)
        drives = self._memory.drive[np.append(n, walk[:-1]), walk]
        extra: Floats = np.maximum(0, self._memory.below[:, None] - dark) * left * drives
        return np.asarray(extra.sum(axis=1))

    def _cheats(self, walk: Ints) -> list[tuple[int, int, float]]:
        """Pairs of positions: a fault and its next visit, or a fault and its last ancestor."""
        cheats = []
        seen: dict[int, int] = {}
        for position, fault in enumerate(walk.tolist()):
            if fault in seen:
                cheats.append((seen[fault], position, 1.0))
            seen[fault] = position
        later = np.triu(self._ancestors[walk][:, walk])
        waits = later.any(axis=1) & ~later[:, self._trunk[walk]].any(axis=1)
        last = len(walk) - 1 - later[:, ::-1].argmax(axis=1)
        return cheats + [
            (at, last[at], _WEIGHT_OF_A_WRONG_ORDER) for at in np.flatnonzero(waits).tolist()
        ]
