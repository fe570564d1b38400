import numpy as np
import pandas as pd
import pytest

from pipeline.stats.life import lives_from


@pytest.fixture
def ten_lives():
    """The cycles to failure in Štec's table."""
    return lives_from([384558, 483331, 508077, 515201, 615432, 666686, 726044, 755223, 807863, 848953])


@pytest.fixture
def public_lives(public_data):
    def read(name):
        table = pd.read_csv(public_data / "life" / f"{name}.csv")
        return lives_from(table.time, table.event, table["count"], table.get("entry", 0))

    return read


@pytest.fixture
def simulated():
    def draw(shape, units, until=np.inf, location=0.0):
        time = location + 1000 * np.random.default_rng(1).weibull(shape, units)
        return lives_from(np.minimum(time, until), time < until)

    return draw
