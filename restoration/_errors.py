"""The errors that the package raises on purpose."""

import difflib
import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_SIGNS_OF_A_WRONG_SHAPE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class InputError(ValueError):
    """Bad input. The message names the cause and the fix; the command exits with status 2."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known names; else empty."""
    nearest = difflib.get_close_matches(name, list(known), n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(nearest)}?" if nearest else ""


@contextmanager
def taking_apart(problem: str, fix: str, *others: type[Exception]) -> Iterator[None]:
    """Refuse a document whose shape is wrong, which shows as errors while it is read."""
    try:
        yield
    except InputError:
        raise
    except _SIGNS_OF_A_WRONG_SHAPE + others as error:
        where = f"at {error}" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"{problem} ({where}). {fix}") from None


def is_disk_full(error: BaseException) -> bool:
    """Whether a write failed for want of space, or of the user's share of it."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def cannot_write(path: object, error: OSError, then: str = "") -> InputError:
    """The error for a failed write, with the fix that fits its cause, and `then` after it."""
    if is_disk_full(error):
        why = "the disk is full. Free some space"
    elif isinstance(error, PermissionError):
        why = f"{error.strerror}. Close it in other programs, and check its permissions"
    else:
        why = f"{error.strerror or error}. Mend that, or use another folder"
    return InputError(f"{path} cannot be written: {why}. {then}".rstrip())


@contextmanager
def writing_scratch() -> Iterator[None]:
    """Tell a full disk under the temporary folder, which need not be the disk of the output."""
    try:
        yield
    except OSError as error:
        # tempfile passes over each folder that it cannot write to, and then finds none.
        if not is_disk_full(error) and "No usable temporary" not in str(error):
            raise
        variable = "TEMP" if os.name == "nt" else "TMPDIR"
        raise InputError(
            "The temporary folder cannot be written: the disk is full"
            f"{'' if is_disk_full(error) else ' or read-only'}. Free some space, or set "
            f"{variable} to another folder."
        ) from None


def missing_extra(what: str, extra: str) -> InputError:
    """The error for a feature whose optional dependency is not installed."""
    return InputError(
        f"{what} needs the '{extra}' extra. In the project's folder, run: "
        f'pip install ".[{extra}]"'
    )
