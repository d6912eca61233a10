"""What users are told while programs compile, and the command that compiles them ahead."""

import io
import sys
import threading

import pytest
from points import heavy_point

import mo_jax as mo
from mo_jax import cli
from mo_jax.runtime import cache, progress


class Screen(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.is_terminal, self.written = is_terminal, threading.Event()

    def isatty(self):
        return self.is_terminal

    def flush(self):
        self.written.set()


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_long_compilation_says_what_and_for_how_long(is_terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen(is_terminal))
    monkeypatch.setattr(progress, "_FIRST", 0.0)
    monkeypatch.delenv("MO_JAX_QUIET")
    with progress.compiling("this"), progress.compiling("a part of it"):
        assert screen.written.wait(60)
    assert "mo-jax: compiling this, " in screen.getvalue() and "a part" not in screen.getvalue()
    assert screen.getvalue().endswith(" \r" if is_terminal else " s so far\n")


def test_it_can_be_silenced_and_lets_errors_pass(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen(False))
    monkeypatch.setattr(progress, "_FIRST", 0.0)
    with progress.compiling("this"):
        assert not screen.written.wait(0.1)
    monkeypatch.delenv("MO_JAX_QUIET")
    with pytest.raises(ZeroDivisionError), progress.compiling("this"):
        _ = 1 / 0
    assert not progress._busy.locked()


def test_after_warm_no_point_compiles_anything(capsys, monkeypatch):
    assert cli.main(["warm"]) == 0 and "is ready" in capsys.readouterr().out
    monkeypatch.setattr(cache, "compiled", lambda name, *_: pytest.fail(f"{name} is compiled"))
    mo.relic_density(heavy_point(MG2=[1000.0, 2000.0], MG3=[2000.0, 1000.0], MG1=[2000.0, 980.0]))
    mo.relic_density(heavy_point(MG1=100.0))
    assert cli.main(["warm", "--gradient", "--mode", "accurate"]) == 2
