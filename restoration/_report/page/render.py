"""Fill a template, and inline its styles and scripts so that the page is one file."""

import base64
import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from restoration._phrases import counted, duration

REPORT_FORMAT = 1

_FOLDER = Path(__file__).parent
_STYLES = ("page", "tables", "map", "charts", "feeders", "print")
# A word with a hyphen or a slash, that is short enough for a phone.
_BREAKABLE = re.compile(r"(?<!\S)(?=\S*[-/])(\S{1,32})(?!\S)")


def render_page(template: str, scripts: tuple[str, ...], **fields: Any) -> str:
    """A whole page. Its policy lets the browser run our script alone, and request nothing."""
    script = "\n".join(_read(f"scripts/{name}.js") for name in scripts)
    return render(
        template,
        format=REPORT_FORMAT,
        style=Markup("\n".join(_read(f"styles/{name}.css") for name in _STYLES)),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **fields,
    )


def render(template: str, **fields: Any) -> str:
    """A template with every field escaped."""
    return _environment().get_template(template).render(fields)


def _template(name: str) -> str:
    """Without its indentation, which would be a tenth of a large page."""
    return re.sub(r"(?m)^ +", "", _read(f"templates/{name}"))


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        autoescape=True,
        optimized=False,  # Each template is filled once, so optimising it costs more than it saves.
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"counted": counted, "duration": duration, "number": _number}
    environment.filters["unbroken"] = _unbroken
    return environment


def _number(value: float, decimals: int = 0) -> str:
    return f"{value:z,.{decimals}f}"


def _unbroken(text: str) -> Markup:
    """The text, with names such as `T-104` kept on one line."""
    whole = Markup('<span class="whole">{}</span>')
    parts = enumerate(_BREAKABLE.split(text))
    return Markup().join(whole.format(part) if at % 2 else escape(part) for at, part in parts)
