"""No script writes a file or runs a program."""

import random
from pathlib import Path

import pytest

from restoration._feeder.load import compile_feeder
from restoration._feeder.syntax import Word, join_words
from tests.feeder.small import MODEL, kw, on_engine, warned, write

WRITING = """
Solve
Save circuit dir="{out}"
sa circuit dir="{out}"
"export" voltages "{out}/v.csv"
var @do=export
@do voltages "{out}/w.csv"
sh voltages
Dump Line.ab debug
dos mkdir "{out}/made"
FileEdit "{out}/v.csv"
AlignFile "{out}/../master.dss"
Distribute kw=10 file="{out}/g.dss"
Estimate
CvrtLoadshapes type=dbl
Set datapath="{out}" editor="{out}/editor" log=yes recorder=yes querylog=yes tracecontrol=yes
Solve mode=daily demandinterval=yes casename="{out}/case" overloadreport=yes
cd "{out}"
New Loadshape.p npts=2 mult=[1 2] useactual=yes action=dblsave
~ act=s
New Loadshape.q 2 1 [1 2] [1 2] 1 1 "" "" "" sngsave [1 2] yes
Loadshape.p.a=d
New TShape.t npts=2 temp=[1 2] action=dblsave
New EnergyMeter.m Line.sa 1 save
BatchEdit EnergyMeter..* action=zonedump
New Monitor.m Line.sa 1 action=save
New Generator.g bus1=b debugtrace=yes usermodel="{out}/model" shaftm="{out}/shaft"
New Storage.s bus1=b deb=yes dynadll="{out}/model"
New Transformer.t buses=[c d] kvs=[12.47 12.47]
New RegControl.r transformer=t winding=2 debugtrace=yes
Solve
"""


def test_nothing_is_written_anywhere(tmp_path):
    def survey_and_look(engine, progress, master):
        return compile_feeder(engine, progress, master, None), list(Path.cwd().iterdir())

    out = tmp_path / "out"
    out.mkdir()
    master = write(tmp_path, MODEL + WRITING.format(out=out))
    feeder, in_scratch = on_engine(survey_and_look, master)
    assert in_scratch == []
    assert sorted(tmp_path.rglob("*")) == [master, out]
    assert str(out).lower() not in feeder.script.commands.lower()
    assert "action" not in feeder.script.commands
    assert kw(feeder) == {"load.b": 100, "load.c": 200}
    assert warned(feeder, "skipped", "save; export; show; dump; doscmd")
    assert warned(feeder, "not run", "generator.g; storage.s")


@pytest.mark.parametrize("seed", range(3))
def test_the_engine_splits_a_command_into_the_words_that_were_screened(seed):
    def split_by_engine(engine, progress, commands):
        parser, found = engine.api.Parser, []
        for words in commands:
            parser.CmdString(join_words(words))
            found.append([Word(parser.NextParam(), parser.StrValue()) for _ in range(4)])
        return found

    rng = random.Random(seed)
    pieces = [*"ab=,!/ \t\"'[](){", "//", " action=save ", "1.5"]
    values = ["".join(rng.choices(pieces, k=rng.randint(1, 6))).strip() or "x" for _ in range(900)]
    commands = [[Word(rng.choice(["", "key"]), v) for v in values[n : n + 3]] for n in range(898)]
    assert on_engine(split_by_engine, commands) == [[*words, Word("", "")] for words in commands]
