"""Breaches as sentences that name the minute, the step of the sheet and the place."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from restoration._feeder.sheet import SheetStep
from restoration._phrases import counted, some_of
from restoration._replay.records import Breach, Step


def failure_sentences(
    breaches: Iterable[Breach], steps: Sequence[Step], sheet: Sequence[SheetStep]
) -> tuple[str, ...]:
    """One for each kind of breach, at its first step."""
    kinds: dict[str, list[Breach]] = defaultdict(list)
    for breach in sorted(breaches, key=lambda each: each.step):
        kinds[breach.kind].append(breach)
    sentences = []
    for first, *others in kinds.values():
        step = steps[first.step]
        rows = [at for at, row in enumerate(sheet) if row.minute == step.minute]
        cause = _cause(step, rows if first.row is None else [first.row], sheet, first.row is None)
        later = {other.step for other in others} - {first.step}
        again = ""
        if later:
            last_min = steps[max(later)].minute
            changes = counted(len(later), "more change")
            again = f" It is so after {changes}, the last at minute {last_min:g}."
        sentences.append(f"Minute {step.minute:g}, {cause}: {first.what}.{again}")
    return tuple(sentences)


def _cause(step: Step, rows: list[int], sheet: Sequence[SheetStep], with_repairs: bool) -> str:
    causes = []
    if rows:
        numbers = f"steps {rows[0] + 1} to {rows[-1] + 1}" if rows[1:] else f"step {rows[0] + 1}"
        actions = [f"{sheet[at].action} {sheet[at].element}" for at in rows]
        causes.append(f"{numbers} ({some_of(actions, 3)})")
    if step.repaired and with_repairs:
        causes.append(f"the repair of {some_of(step.repaired, 3)}")
    return " and ".join(causes) or "after the storm"
