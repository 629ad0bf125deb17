"""Print pip constraints that pin each dependency to the lowest version that it declares."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    versions, semicolon, marker = requirement.partition(";")
    if lowest := re.match(r"([\w.-]+).*>=\s*([\w.]+)", versions):
        print(f"{lowest[1]}=={lowest[2]}{semicolon}{marker}")
    elif not marker:
        sys.exit(f"{requirement} declares no lowest version. Give it one in pyproject.toml.")
