"""The `restoration` command."""

import io
import sys
import traceback

from restoration._cli.commands import app
from restoration._errors import InputError, is_disk_full


def main() -> None:
    """Run a command. It exits with 1 if a replay disagrees, 2 for bad input, 3 for a bug."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A name may not fit the code page.
    try:
        app(prog_name="restoration")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if is_disk_full(error):  # In the temporary folder, or where the output is sent.
            print(f"Error: The disk is full. Free some space. ({error})", file=sys.stderr)
            sys.exit(2)
        traceback.print_exc()
        sys.exit(3)  # Python's own status, 1, would say that a replay disagrees.
