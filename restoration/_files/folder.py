"""Write an output folder so that a failure leaves what was there before."""

import csv
import io
import os
import shutil
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from restoration._errors import InputError, cannot_write

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[object] = ()) -> None:
    """Refuse, before any slow work, a folder that cannot be written or that holds an input."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file. Give a folder for the output.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} cannot be written to. Give another folder for the output.")
    sources = [Path(each) for each in inputs if isinstance(each, str | os.PathLike)]
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"{target} is a folder, where a file must go. Move it away.")
        if target.exists() and any(each.exists() and each.samefile(target) for each in sources):
            raise InputError(
                f"{target} is an input, and would be overwritten. Give another folder."
            )


def write_together(folder: Path, contents: Mapping[str, str | None]) -> list[Path]:
    """Replace each named file, or remove it if its text is None. All happens, or nothing."""
    check_folder(folder, contents)
    # Not tempfile's folder: it is private, and on Windows the files would stay so when moved.
    staging = folder / f".writing-{uuid.uuid4().hex}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging.mkdir()
        _swap(folder, staging, contents)
    except OSError as error:
        path = Path(error.filename2 or error.filename or folder)
        shown = folder if path.is_relative_to(staging) else path
        raise cannot_write(shown, error, "Earlier output is unchanged.") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return [folder / name for name, text in contents.items() if text is not None]


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]], version: int) -> str:
    """A table that spreadsheets open safely, with its format version in the last column."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow([*map(_as_text, columns), "format"])
    writer.writerows([*(_as_text(row.get(column)) for column in columns), version] for row in rows)
    text = buffer.getvalue()
    # Without the mark, Excel reads accents in its own code page.
    return text if text.isascii() else "\ufeff" + text


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _swap(folder: Path, staging: Path, contents: Mapping[str, str | None]) -> None:
    for name, text in contents.items():
        if text is not None:
            (staging / name).write_bytes(text.encode("utf-8", errors="replace"))
        if (folder / name).exists():
            shutil.copy2(folder / name, staging / f"{name}.old")
    swapped = []
    try:
        for name, text in contents.items():
            if text is None:
                (folder / name).unlink(missing_ok=True)
            else:
                (staging / name).replace(folder / name)
            swapped.append(name)
    except BaseException:
        for name in swapped:
            if (staging / f"{name}.old").exists():
                (staging / f"{name}.old").replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
        raise
