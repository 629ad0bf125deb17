"""Short ways to write a desk's tables, and to read its plans."""

import io

import pandas as pd


def table(text):
    """A table from CSV text, which may be indented."""
    lines = "\n".join(line.strip() for line in text.strip().splitlines())
    return pd.read_csv(io.StringIO(lines), dtype=str)


def by_id(plan):
    return plan.repairs.set_index("id")


def back(plan, column="restored_min"):
    return dict(zip(plan.loads["name"].str[5:], plan.loads[column], strict=True))


def told(notes, words):
    """The one note that holds some words."""
    (note,) = [note for note in notes if words in note]
    return note
