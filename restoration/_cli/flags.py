"""The arguments that several commands share, and the flags of their declared options."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from restoration._errors import InputError
from restoration._options.option import Option
from restoration._options.settings_file import read_settings

Command = Callable[..., None]


def flag(metavar: str, text: str, group: str | None = None) -> object:
    """A flag with its placeholder, its help and the heading that it is listed under."""
    return typer.Option(metavar=metavar, help=text, rich_help_panel=group)


def argument(metavar: str, text: str) -> object:
    """A positional argument with its placeholder and its help."""
    return typer.Argument(metavar=metavar, help=text)


Feeder = Annotated[
    str, argument("FEEDER", "A .dss master file, a name such as demo, or a table of feeders.")
]
Out = Annotated[Path, flag("DIR", "The folder to write into.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]


def with_flags(options: Mapping[str, Option], *needed: str) -> Callable[[Command], Command]:
    """Give a command a flag for each option. Its `**options` are those that were typed.

    Args:
        needed: The command's own flags that must be typed, or else be in its settings.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def parsed(context: Any, **values: Any) -> None:
            for name, option in options.items():
                if context.get_parameter_source(name).name == "DEFAULT":
                    del values[name]
                elif option.parse:
                    values[name] = option.parse(values[name])
            for name in (name for name in needed if values[name] is None):
                values[name] = read_settings(values.get("settings"), {}, needed).get(name)
                if values[name] is None:
                    raise InputError(
                        f"Missing option '--{name}'. Type it, or put it in --settings."
                    )
            command(**values)

        *own, _ = inspect.signature(command).parameters.values()
        own = [each.replace(default=None) if each.name in needed else each for each in own]
        context = inspect.Parameter("context", own[0].kind, annotation=typer.Context)
        parameters = [context, *own, *(_parameter(*each) for each in options.items())]
        parsed.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        parsed.__annotations__ = {each.name: each.annotation for each in parameters}
        return parsed

    return decorate


def _parameter(name: str, option: Option) -> inspect.Parameter:
    read_as = option.flag_type | None if option.default is None else option.flag_type
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=option.default,
        annotation=Annotated[read_as, flag(option.metavar, option.help, option.group)],
    )
