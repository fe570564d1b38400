from tests.feeds.conftest import any_intake  # noqa: F401
