"""Commands in processes of their own, and faults at chosen steps."""

import multiprocessing
import os
import signal
from importlib import import_module

from pipeline.cli import main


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
