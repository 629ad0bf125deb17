"""A network for each feeder that a storm has struck, and their results as the whole district's."""

from collections.abc import Sequence

import numpy as np

from restoration._feeder.data import Member
from restoration._feeder.sheet import Action
from restoration._planning.case import Case
from restoration._planning.supply import LoadSupply, side_by_side
from restoration._planning.switching.network import Network
from restoration._planning.switching_data import SwitchingData, SwitchingRules
from restoration._solver.supply import Gate

# Break before make, so that no loop is closed even for a moment.
_ACTION_ORDER: tuple[Action, ...] = ("open", "neutral", "close", "automatic")


class MemberNetworks:
    """Each network has its feeder's own names, and the job numbers of the whole storm."""

    def __init__(self, case: Case, rules: SwitchingRules) -> None:
        territory, self._feeder = case.territory, case.territory.feeder
        damaged = self._feeder.by_member((name, job) for job, name in case.damaged.items())
        switches = self._feeder.by_member(rules.switches.items())
        self.networks: list[Network] = []
        self.struck: list[Member] = []
        self._calm: dict[str, LoadSupply] = {}
        self._calm_bus_min: dict[str, float] = {}
        dark_weight = territory.load_weight * (case.precedence.load_fault >= 0)
        slices = self._feeder.load_slices
        # Power flows are spent in this order, and may run out.
        for member in sorted(
            self._feeder.members, key=lambda m: -dark_weight[slices[m.name]].sum()
        ):
            loads = slices[member.name]
            if self._feeder.is_district and member.name not in damaged:
                load_gate = np.where(territory.is_supplied[loads], 0, -1)
                self._calm[member.name] = LoadSupply([Gate()], load_gate)
                self._calm_bus_min |= {
                    member.prefix + bus: 0.0 for bus in member.feeder.tree.parent
                }
                continue
            self.struck.append(member)
            self.networks.append(
                Network(
                    territory.topology.of_member(member),
                    {job: name for name, job in damaged.get(member.name, [])},
                    dict(switches.get(member.name, [])),
                    territory.load_weight[loads],
                    territory.customers.count[loads],
                )
            )

    def name_of(self, feeder: int, link: int) -> str:
        """A link of one network, as the district names it."""
        return self.struck[feeder].prefix + self.networks[feeder].links[link].elements[0]

    def supply(self, supplies: Sequence[LoadSupply]) -> LoadSupply:
        """The supply of each network as one, with the loads of the feeders that have no damage."""
        every = self._calm | dict(zip((m.name for m in self.struck), supplies, strict=True))
        return side_by_side([every[member.name] for member in self._feeder.members])

    def switching(self, described: Sequence[SwitchingData]) -> SwitchingData:
        """The sheet of each network as one, in the order in which it is carried out."""
        parts = list(zip((member.prefix for member in self.struck), described, strict=True))
        steps = (s._replace(element=at + s.element) for at, data in parts for s in data.steps)
        return SwitchingData(
            tuple(sorted(steps, key=lambda step: (step.minute, _ACTION_ORDER.index(step.action)))),
            tuple(
                feed._replace(tie=at + feed.tie, buses=tuple(at + bus for bus in feed.buses))
                for at, data in parts
                for feed in data.feeds
            ),
            tuple(
                stop._replace(
                    tie=at + stop.tie,
                    stopped_at=at + stop.stopped_at,
                    place=stop.place and at + stop.place,
                )
                for at, data in parts
                for stop in data.stops
            ),
            self._calm_bus_min
            | {at + bus: minute for at, data in parts for bus, minute in data.bus_min.items()},
            {at + tie: minutes for at, data in parts for tie, minutes in data.carried.items()},
        )
