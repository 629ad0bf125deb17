"""Switches that the previous plan's sheet has left out of their normal position."""

from dataclasses import replace

from restoration._feeder.sheet import SwitchRule
from restoration._phrases import some_of
from restoration._planning.territory import Territory
from restoration._tables.previous import Previous

_ALREADY_SET = SwitchRule("remote", 0.0)


def with_switches_set(territory: Territory, previous: Previous) -> Territory:
    """A switch that is already worked costs no time and no crew to work again."""
    rules = territory.switching
    if rules is None:
        return territory
    already = {
        name: _ALREADY_SET for name in _off_normal(territory, previous) if name in rules.switches
    }
    return replace(territory, switching=rules._replace(switches={**rules.switches, **already}))


def switching_warnings(territory: Territory, previous: Previous) -> list[str]:
    """What an operator must check before the new sheet is carried out."""
    actions = _off_normal(territory, previous)
    if "close" not in actions.values():
        return []
    told = [f"{name} {'closed' if actions[name] == 'close' else 'open'}" for name in actions]
    return [
        f"The previous sheet is taken as carried out so far, which leaves {some_of(told, 20)}. "
        "This plan's sheet starts from the normal positions: put back what it does not list at "
        "minute 0."
    ]


def _off_normal(territory: Territory, previous: Previous) -> dict[str, str]:
    branches = territory.feeder.branch_named
    return {
        name: action
        for name, action in previous.switched.items()
        if name in branches and branches[name].closed != (action == "close")
    }
