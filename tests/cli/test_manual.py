"""The examples in the README and the docs run as written, and their links lead somewhere."""

import re
import shlex
import shutil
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


def test_the_walkthrough(tmp_path):
    """Its tables are the shipped ones, and what it shows is printed."""
    page = PROJECT / "docs/walkthrough.md"
    folder = shutil.copytree(PROJECT / "feeders/demo", tmp_path / "demo") / "storm"
    shipped = {line for file in folder.glob("*.*") for line in file.read_text().splitlines()}
    assert set("".join(blocks(page, "csv") + blocks(page, "toml")).splitlines()) <= shipped
    for command, shown in zip(blocks(page, ""), blocks(page, "text"), strict=True):
        arguments = [sys.executable, "-m", *shlex.split(command)]
        printed = subprocess.check_output(arguments, cwd=folder, encoding="utf-8", errors="replace")
        assert "Replay: verified" in printed
        assert {" ".join(line.split()) for line in shown.splitlines()} <= {
            " ".join(line.split()) for line in printed.splitlines()
        }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
