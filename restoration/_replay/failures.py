"""Breaches as sentences that name the minute, the step of the sheet and the place."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from restoration._feeder.sheet import SheetStep
from restoration._phrases import counted, some_of
from restoration._replay.records import Breach, Step


def failure_sentences(
    breaches: Iterable[Breach],
    steps: Sequence[Step],
    sheet: Sequence[SheetStep],
    numbers: Sequence[int],
) -> tuple[str, ...]:
    """One for each kind of breach, at its first step."""
    kinds: dict[str, list[Breach]] = defaultdict(list)
    for breach in sorted(breaches, key=lambda each: each.step):
        kinds[breach.kind].append(breach)
    sentences = []
    for first, *others in kinds.values():
        step = steps[first.step]
        rows = [at for at, row in enumerate(sheet) if row.minute == step.minute]
        blamed = {numbers[at]: sheet[at] for at in (rows if first.row is None else [first.row])}
        cause = _cause(step, blamed, first.row is None)
        later = {other.step for other in others} - {first.step}
        again = ""
        if later:
            last_min = steps[max(later)].minute
            changes = counted(len(later), "more change")
            again = f" It is so after {changes}, the last at minute {last_min:g}."
        sentences.append(f"Minute {step.minute:g}, {cause}: {first.what}.{again}")
    return tuple(sentences)


def _cause(step: Step, rows: dict[int, SheetStep], with_repairs: bool) -> str:
    causes = []
    if rows:
        numbers = f"steps {min(rows)} to {max(rows)}" if len(rows) > 1 else f"step {min(rows)}"
        actions = [f"{row.action} {row.element}" for row in rows.values()]
        causes.append(f"{numbers} ({some_of(actions, 3)})")
    if step.repaired and with_repairs:
        causes.append(f"the repair of {some_of(step.repaired, 3)}")
    return " and ".join(causes) or "after the storm"
