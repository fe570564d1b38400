from tests.feeds.conftest import any_intake, intake
from tests.office import office, server

__all__ = ["any_intake", "intake", "office", "server"]
