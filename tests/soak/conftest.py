from tests.office import any_office, office, server

__all__ = ["any_office", "office", "server"]
