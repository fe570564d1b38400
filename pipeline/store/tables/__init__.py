"""The schema, one module for each area. A test holds the migrations equal to it."""

from importlib import import_module
from pkgutil import iter_modules

from sqlalchemy import MetaData

from pipeline.store.tables import maintenance as maintenance  # it adds to the tables of records
from pipeline.store.tables.base import metadata


def schema() -> MetaData:
    """Every table of every area."""
    for area in iter_modules(__path__):
        import_module(f"{__name__}.{area.name}")
    return metadata
