"""Run the notebooks, and store them with small outputs that a repository browser can show."""

import base64
import io
import os
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

SMALL_FIGURES = "%config InlineBackend.print_figure_kwargs = {'bbox_inches': 'tight', 'dpi': 72}"


def refresh(path: Path) -> None:
    """Run one notebook in an empty folder, and keep nothing that tells of this machine or run."""
    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)
    setup = nbformat.v4.new_code_cell(SMALL_FIGURES)
    notebook.cells.insert(0, setup)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=900, record_timing=False).execute(cwd=folder)
    notebook.cells.remove(setup)
    notebook.metadata = metadata
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for number, cell in enumerate(code, start=1):
        for each in (cell, *cell.outputs):
            if "execution_count" in each:
                each.execution_count = number
            if "image/png" in each.get("data", ()):
                each.data["image/png"] = with_few_colours(each.data["image/png"])
    nbformat.write(notebook, path)


def with_few_colours(png: str) -> str:
    """A plot needs no more than a palette, and then takes a third of the space."""
    picture, smaller = Image.open(io.BytesIO(base64.b64decode(png))), io.BytesIO()
    picture.convert("RGB").quantize(256).save(smaller, "PNG", optimize=True)
    return base64.b64encode(smaller.getvalue()).decode()


if __name__ == "__main__":
    os.environ.pop("RESTORATION_DATA", None)  # Stored outputs show the bundled feeders only.
    os.environ.pop("MPLBACKEND", None)
    for path in sorted(Path(__file__).parent.glob("*.ipynb")):
        print(path.name, flush=True)
        refresh(path)
