"""The examples of docs/python-and-r.md run."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from driver import ROOT


@pytest.mark.parametrize(("language", "program"), [("python", sys.executable), ("r", "Rscript")])
def test_the_examples_run(language, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    page = (ROOT / "docs" / "python-and-r.md").read_text(encoding="utf-8")
    code = ""
    for kind, name, text in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif kind == language:
            code += text
    Path("examples").write_text(code, encoding="utf-8")
    done = subprocess.run([program, "examples"], check=False, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert all(word in done.stdout for word in ["2021Q4", "log_score", "there is no file"]), done.stdout
