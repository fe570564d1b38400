"""The database: tables, connections, migrations and every query."""

from sqlalchemy import Connection

from pipeline.store.database import Database, open_database

__all__ = ["Connection", "Database", "open_database"]
