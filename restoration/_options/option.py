"""One declaration of an option serves its keyword, its flag, its default and both their helps."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

from restoration._errors import did_you_mean

P = ParamSpec("P")
T = TypeVar("T")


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


def takes(options: Mapping[str, Option]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Give a function's `**options` their defaults, and show them in its signature and help."""
    defaults = {name: option.default for name, option in options.items()}

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [inspect.Parameter(name, keyword, default=defaults[name]) for name in options]
        signature = signature.replace(parameters=[*own, *added])

        @functools.wraps(function)
        def with_defaults(*args: P.args, **given: P.kwargs) -> T:
            for name in given.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}."
                    + did_you_mean(name, signature.parameters)
                )
            given.update(defaults | given)
            return function(*args, **given)

        with_defaults.__signature__ = signature  # type: ignore[attr-defined]
        with_defaults.__doc__ = f"{inspect.getdoc(function)}\n\nOptions:\n{_described(options)}"
        return with_defaults

    return decorate


def _described(options: Mapping[str, Option]) -> str:
    lines = (f"{name}: {option.help} {option.in_python}" for name, option in options.items())
    return "\n".join(
        textwrap.fill(line, 96, initial_indent=" " * 4, subsequent_indent=" " * 8) for line in lines
    )
