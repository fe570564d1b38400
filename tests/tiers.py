"""Which tests are slow. `make test` leaves them to `make test-all`; `@pytest.mark.slow` names any other."""

SLOW_PLACES = ("tests/soak/", "tests/released/")
SLOW_FIXTURES = {"browser", "built_demo", "postgres", "public_data"}
QUICK_ON_POSTGRESQL = ("tests/store/", "tests/feeds/test_versions.py")


def is_slow(test):
    if test.nodeid.startswith(SLOW_PLACES) or SLOW_FIXTURES & set(test.fixturenames):
        return True
    parameters = test.callspec.params.values() if hasattr(test, "callspec") else ()
    on_postgresql = any(isinstance(each, str) and each == "postgresql" for each in parameters)
    return on_postgresql and not test.nodeid.startswith(QUICK_ON_POSTGRESQL)
