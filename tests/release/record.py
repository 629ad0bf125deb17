"""Write stored/ with the package that is checked out. See README.md."""

import json
import re
import shutil

import restoration
from tests.release import cases
from tests.release.cases import STORED


def main():
    shutil.rmtree(STORED, ignore_errors=True)
    cases.command(*cases.PLAN_COMMAND, "--out", STORED / "plan")
    (STORED / "plan" / "report.html").unlink()
    for name in cases.STUDIES:
        cases.study(name, out=STORED / name)
        if name != "study":  # As if it had been interrupted.
            for path in (STORED / name).iterdir():
                if path.name != "journal.jsonl":
                    path.unlink()
    results = cases.results()
    recorded = {
        "names": restoration.__all__,
        "signatures": cases.signatures(),
        "attributes": {name: cases.attributes(result) for name, result in results.items()},
        "dataclasses": {name: cases.dataclass_fields(name) for name in cases.DATACLASSES},
        "road columns": list(results["Roads"].to_geodataframe()),
        "flags": {name: cases.flags(name) for name in cases.COMMANDS},
        "printed": cases.printed_fields(),
        "storms": {name: cases.storms(name) for name in cases.STORMS},
        "plans": {name: cases.planned(name) for name in cases.PLANS},
        "solutions": {method: cases.solved(method) for method in cases.METHODS},
        "demo": cases.demo_routes(),
    }
    text = json.dumps(recorded, indent=1)
    text = re.sub(r"\[[^][{}]*\]", lambda found: re.sub(r"\n *", " ", found[0]), text)
    (STORED / "recorded.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
