"""The built program, installed as a kernel where only these tests see it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from driver import ROOT, Kernel


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    folder = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "debug"
    assert shutil.which("fancast", path=folder), "run `cargo build` first"
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
    monkeypatch.delenv("JUPYTER_PATH", raising=False)
    monkeypatch.chdir(tmp_path)
    subprocess.run(["fancast", "jupyter", "install"], check=True)


@pytest.fixture
def kernel(installed):
    with Kernel() as started:
        yield started
