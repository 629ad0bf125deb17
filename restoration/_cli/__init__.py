"""The `restoration` command."""

import io
import sys

from restoration._errors import InputError


def main() -> None:
    """Run a command. The exit status is 0 if done, 1 if a replay disagrees, 2 for bad input."""
    from restoration._cli.commands import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A name may not fit the code page.
    try:
        app(prog_name="restoration")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
