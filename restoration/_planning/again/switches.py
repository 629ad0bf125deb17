"""Switches that the previous plan's sheet has left out of their normal position."""

from collections.abc import Container, Mapping
from dataclasses import replace

from restoration._feeder.data import FeederData
from restoration._feeder.sheet import SwitchRule
from restoration._phrases import some_of
from restoration._planning.territory import Territory
from restoration._tables.previous import Previous

ALREADY_SET = SwitchRule("remote", 0.0)


def with_switches_set(territory: Territory, previous: Previous) -> Territory:
    """A switch that is already worked costs no time and no crew to work again."""
    rules = territory.switching
    if rules is None:
        return territory
    switches = already_set(rules.switches, off_normal(territory.feeder, previous))
    return replace(territory, switching=rules._replace(switches=switches))


def already_set(switches: Mapping[str, SwitchRule], names: Container[str]) -> dict[str, SwitchRule]:
    """The rules of the switches, with some of them free to work."""
    return {name: ALREADY_SET if name in names else rule for name, rule in switches.items()}


def switching_warnings(territory: Territory, previous: Previous) -> list[str]:
    """What an operator must check before the new sheet is carried out."""
    actions = off_normal(territory.feeder, previous)
    if "close" not in actions.values():
        return []
    told = [f"{name} {'closed' if actions[name] == 'close' else 'open'}" for name in actions]
    return [
        f"The previous sheet is taken as carried out so far, which leaves {some_of(told, 20)}. "
        "This plan's sheet starts from the normal positions: put back what it does not list at "
        "minute 0."
    ]


def off_normal(feeder: FeederData, previous: Previous) -> dict[str, str]:
    """The last action on each switch that it has left otherwise than the model does."""
    branches = feeder.branch_named
    return {
        name: action
        for name, action in previous.switched.items()
        if name in branches and branches[name].closed != (action == "close")
    }
