"""One declaration of an option serves its keyword, its flag, its default and both their helps."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple


class Default(int):
    """A default that can be told from the same number when it is typed."""


class Option(NamedTuple):
    """An option of a function and of its command.

    Attributes:
        help: Said by `--help` and by the function's docstring.
        group: The heading that `--help` lists it under.
        flag_type: What the command line reads it as.
        parse: Turns that into the value in Python, where the two differ.
        in_python: What else the keyword takes.
    """

    metavar: str
    help: str
    group: str | None = None
    default: Any = None
    flag_type: Any = Path
    parse: Callable[[Any], Any] | None = None
    in_python: str = ""


def declared(keywords: Any, **defaults: Any) -> dict[str, Option]:
    """The options of a TypedDict whose fields are annotated with them, with some new defaults."""
    options = {name: hint.__metadata__[0] for name, hint in keywords.__annotations__.items()}
    return options | {name: options[name]._replace(default=new) for name, new in defaults.items()}


def only(keywords: Any, options: Mapping[str, Any]) -> Any:
    """Those of some options that a TypedDict declares."""
    return {name: options[name] for name in keywords.__annotations__ if name in options}
