"""Commands in processes of their own, and faults at chosen steps."""

import multiprocessing
import os
import signal
import sys
from importlib import import_module

import pytest

from pipeline.cli import main

forks = pytest.mark.skipif(sys.platform != "linux", reason="the fault is put into a fork")


def in_a_process(prepare=lambda: None, command="run"):
    def child():
        prepare()
        os._exit(main([command]))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    return process


def ended(process):
    process.join(120)
    return process.exitcode


def after(monkeypatch, function, do):
    """`do` happens once, when `function` has first returned."""
    module, _, name = function.rpartition(".")
    original = getattr(import_module(module), name)

    def then(*arguments, **options):
        result = original(*arguments, **options)
        monkeypatch.setattr(function, original)
        do()
        return result

    monkeypatch.setattr(function, then)


def die():
    os.kill(os.getpid(), signal.SIGKILL)
