"""A headless browser that stays off the network."""

import os
import shutil

_NAMES = ("chromium", "chromium-browser", "google-chrome", "msedge")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MISSING = "No Chromium is on PATH, and RESTORATION_CHROMIUM names none"


def find():
    names = filter(None, (os.environ.get("RESTORATION_CHROMIUM"), *_NAMES))
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find(), args=_FLAGS)
