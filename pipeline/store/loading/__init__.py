"""Everything that a load writes, and the queries it needs for that."""

from pipeline.store.loading.aside import set_aside_counts

__all__ = ["set_aside_counts"]
