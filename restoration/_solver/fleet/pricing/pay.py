"""One step of the route bound's ascent, which moves the pay towards where repairs fall short."""

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats, Ints

# Walks are quick to desert a job that pays a little less than its neighbours, so that step must be
# short. Changes that leave the jobs' ranking alone can be this much larger.
_COMMON_GAIN, _SHAPE_GAIN = 10.0, 6.0
_MOST_EXCESS = 10.0
# A pay that has gone flat grows again from this share of the usual fall.
_REGROWTH = 0.15


@lean_kernel
def adjust_pay(
    pay: Floats,
    lit: Ints,
    repairs: Floats,
    duration: Floats,
    fall: Floats,
    room: Floats,
    step: float,
) -> None:
    """Steepen a fault's pay where it is lit but not yet repaired, and flatten it in the other case.

    Pay never rises with time and ends at 0. `repairs` is cleared for the next samples.

    Args:
        pay: Faults × knots.
        lit: The knot at which the tree lights each fault.
        repairs: Faults × knots: how often the walks repair each.
        duration: 0 for a fault that is never paid.
        fall: The usual fall in pay after each knot, for a unit of duration.
        room: Two rows of knots.
        step: The share by which a fall changes for a whole repair too few.
    """
    common, done_work = room[0], room[1]
    for knot in range(len(common)):
        common[knot], done_work[knot] = 0.0, 0.0
    longest = 0.0
    for fault in range(len(pay)):
        done, longest = 0.0, max(longest, duration[fault])
        for knot in range(len(common)):
            done += repairs[fault, knot]
            repairs[fault, knot] = done
            common[knot] += duration[fault] * ((knot >= lit[fault]) - done)
            done_work[knot] += duration[fault] * done
    for knot in range(len(common)):
        common[knot] = _COMMON_GAIN * min(1.0, common[knot] / (done_work[knot] + 4 * longest))
    for fault in range(len(pay)):
        least = _REGROWTH * duration[fault]
        _adjust_one(pay[fault], lit[fault], repairs[fault], least, fall, common, step)


@lean_subroutine
def _adjust_one(
    pay: Floats, lit: int, done: Floats, least: float, fall: Floats, common: Floats, step: float
) -> None:
    """The change of shape is the shortfall, less the part that alters the pay when it is earned."""
    last = len(pay) - 1
    to_share, to_one = 1 / (done[last] + 0.5), 1 / max(1.0, done[last])
    along, norm = 0.0, 1e-300
    for knot in range(last):
        is_lit = 1.0 if knot >= lit else 0.0
        earned = (done[knot] + 0.5 * is_lit) * to_share
        reach = (pay[knot] - pay[knot + 1] + least * fall[knot]) * earned
        along, norm = along + reach * (is_lit - done[knot]) * to_one, norm + reach * earned
    level, later, done[last] = along / norm, 0.0, 0.0
    for knot in range(last - 1, -1, -1):
        is_lit = 1.0 if knot >= lit else 0.0
        short, earned = is_lit - done[knot], (done[knot] + 0.5 * is_lit) * to_share
        shape = short * to_one - level * earned
        change = step * (max(-_MOST_EXCESS, short) + _SHAPE_GAIN * shape + common[knot])
        drop, later, done[knot] = pay[knot] - later, pay[knot], 0.0
        pay[knot] = pay[knot + 1] + max(0.0, drop + (drop + least * fall[knot]) * change)
