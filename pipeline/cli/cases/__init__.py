"""The commands under `case`."""

from importlib import import_module

from pipeline.cli.app import app
from pipeline.cli.cases.group import case

app.add_typer(case, name="case")
for _module in ("views", "course", "findings", "actions"):  # help lists them in this order
    import_module(f"{__name__}.{_module}")
