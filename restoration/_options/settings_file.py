"""`--settings`: options by name in a TOML file, so that a desk types them once."""

import datetime as dt
import json
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, get_args

from restoration._errors import InputError, did_you_mean
from restoration._options.keywords import PLAN, REPLAY, STUDY
from restoration._options.option import Option

_MAX_BYTES = 10**6
# Their text is a file, or else a name or some numbers.
_MAYBE_FILES = ("roads", "closures", "crews")
_OWN_FLAGS = {"out": Option("DIR", ""), "scenarios": Option("N", "", flag_type=int)}
_NAMES = {*PLAN, *REPLAY, *STUDY, *_OWN_FLAGS} - {"settings"}


def read_settings(
    source: Any, options: Mapping[str, Option], own: Collection[str]
) -> dict[str, Any]:
    """A command's options, and its `own` flags, in a file. Another command's are passed over."""
    if source is None:
        return {}
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The settings are a {type(source).__name__}. Give a TOML file's path.")
    taken = {**options, **{name: _OWN_FLAGS[name] for name in own}}
    path = Path(source).expanduser()
    settings: dict[str, Any] = {}
    for written, value in _document(path).items():
        name = written.lower().lstrip("-").replace("-", "_")
        if isinstance(value, dict):
            raise InputError(f"{path} has a [{written}] section. Write each option at the top.")
        if name not in _NAMES:
            hint = did_you_mean(name, _NAMES) or " `--help` lists the options."
            raise InputError(f"{path}: '{written}' is not an option.{hint}")
        if name in settings:
            raise InputError(f"{path} sets '{name}' twice. Keep one.")
        if name in taken:
            settings[name] = _value(name, value, taken[name], path)
    return settings


def _document(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"{path} is over 1 MB. Is it the file of settings?")
    try:
        return tomllib.loads("\n".join(content.decode(json.detect_encoding(content)).splitlines()))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write lines such as crews = 'crews.csv', with "
            "text and Windows paths in single quotation marks."
        ) from None


def _value(name: str, value: Any, option: Option, path: Path) -> Any:
    def refusal(fix: str) -> InputError:
        return InputError(f"{path}: {name} is {value!r}. {fix}")

    if isinstance(value, bool) != (option.flag_type is bool):
        raise refusal("Write true or false." if option.flag_type is bool else "See `--help`.")
    if isinstance(value, bool | dt.date) and option.flag_type in (bool, str):
        return value
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    if option.flag_type in (int, float):
        try:
            return option.flag_type(text)
        except ValueError:
            raise refusal(f"Write a {'whole ' * (option.flag_type is int)}number.") from None
    if (choices := get_args(option.flag_type)) and text not in choices:
        raise refusal(f"Use one of: {', '.join(choices)}.")
    if option.flag_type is Path or name in _MAYBE_FILES:
        if not text.isprintable():
            raise refusal("Put a path with backslashes in single quotation marks.")
        file = path.parent / Path(text.replace("\\", "/")).expanduser()
        is_word = re.fullmatch(r"[\w-]+" if name == "roads" else r"(w|way/|[-\d, ])+", text)
        if name not in _MAYBE_FILES or not is_word or file.is_file():
            return file
    return option.parse(text) if option.parse else text
