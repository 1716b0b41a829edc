import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ineireg

ROOT = Path(__file__).parents[2]


def test_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("-a.lp").write_text("Maximize\n a + b + 1\nSubject To\n c: a + b <= 3\nGeneral\n a\nEnd\n")
    with pytest.raises(ineireg.Error, match='"a" is integer'):
        ineireg.solve("-a.lp")
    with pytest.warns(UserWarning, match="integrality"):
        result = ineireg.solve(Path("-a.lp"), relax=True, prices="c")
    assert (result.objective, *result.x, result.prices["c"].price) == approx((4, 1.5, 1.5, 1))
    with pytest.raises(ineireg.Error, match="absent.mps"):
        ineireg.solve("absent.mps")
    with pytest.raises(TypeError, match="builtins.dict"):
        ineireg.solve({})


def test_ctrl_c_gives_the_best_result_and_leaves_nothing(tmp_path):
    """The ranges of a dense program take long, and the test waits only for their progress."""
    random = np.random.default_rng(0)
    np.save(tmp_path / "a.npy", random.random((150, 3000)))
    (tmp_path / "scratch").mkdir()
    script = """if True:
        import json, os, signal, numpy as np, ineireg
        signal.signal(signal.SIGINT, signal.default_int_handler)
        a = np.load("a.npy")
        r = ineireg.linprog(np.zeros(3000), A_eq=a, b_eq=a.sum(1), ranges="all", progress=True)
        try:
            os.wait()
        except ChildProcessError:
            print(json.dumps([r.status, len(r.values)]))
    """
    with subprocess.Popen(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as user:
        assert user.stderr.read(1) == b"\r"
        os.killpg(user.pid, signal.SIGINT)
        printed, said = user.communicate()
    assert json.loads(printed) == ["cancelled", 3000], said
    assert list((tmp_path / "scratch").iterdir()) == []


def test_the_page_of_the_manual(tmp_path, monkeypatch, capsys):
    """Its blocks run in order, and a comment after a print is the line that it prints."""
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/guide/tools.md").read_text("utf-8"), re.DOTALL
    )
    assert blocks
    variables = {}
    for block in blocks:
        exec(block, variables)  # noqa: S102
        shown = re.findall(r"^print\(.*\)  # (.*)$", block, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == shown
