"""Give a function its declared options: those typed, those in its settings, and the defaults."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import ParamSpec, TypeVar

from restoration._errors import did_you_mean
from restoration._options.option import Option
from restoration._options.settings_file import read_settings

P = ParamSpec("P")
T = TypeVar("T")


def takes(
    options: Mapping[str, Option], *own_settings: str
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Give a function's `**options` their defaults, and show them in its signature and help.

    Args:
        own_settings: The function's own keywords that a settings file may give too.
    """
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
            settings = read_settings(given.get("settings"), options, own_settings)
            given.update(defaults | settings | given)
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
