"""The examples in the README and the docs run as written, and their links lead somewhere."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]


def blocks(page, language):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)
    return [text for kind, text in fenced if kind == language]


def test_the_readme_on_your_own_feeder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("damage.csv").write_text(blocks(PAGES[0], "csv")[0])
    (commands,) = [text for text in blocks(PAGES[0], "") if text.startswith("restoration ")]
    for command in commands.splitlines():
        printed = subprocess.check_output([sys.executable, "-m", *shlex.split(command)], text=True)
    assert "Replay: verified" in printed
    for example in blocks(PAGES[0], "python") + blocks(PROJECT / "docs/python.md", "python"):
        exec(example, {})
    assert Path("out/ieee13/report.html").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
