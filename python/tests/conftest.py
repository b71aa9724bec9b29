import subprocess
import sysconfig
from pathlib import Path

import gradus
import pytest

COMMAND = str(Path(sysconfig.get_path("scripts")) / "gradus")


@pytest.fixture
def command(tmp_path):
    """Runs the installed command in the test's own folder, and returns what it prints."""

    def run(*words, status=0):
        done = subprocess.run([COMMAND, *words], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stdout

    return run


@pytest.fixture
def tipper():
    return gradus.example("tipper")


@pytest.fixture
def engine():
    return gradus.example("engine")


@pytest.fixture
def names():
    """A model whose input and result are names."""
    return gradus.parse(
        "universe sky = {clear, grey}\nset sky.dry = [1, 0]\nset sky.wet = [0, 1]\n"
        "universe wear = {hat, coat}\nset wear.light = [1, 0]\nset wear.heavy = [0, 1]\n"
        "input sky : sky\nvar wear : wear\nrule a: if sky is wet then wear is heavy"
    )
