from contextlib import ExitStack

import pytest

from edge.central.service import Centre
from edge.central.store.database import Database
from edge.central.web.server import open_listener
from tests.support.postgres import postgres


@pytest.fixture(scope="session")
def postgres_server():
    with postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def any_url(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "centre.db")
    return request.getfixturevalue("postgres_server").new_database()


@pytest.fixture
def any_database(any_url):
    with Database(any_url, create=True) as database:
        yield database


@pytest.fixture
def database(tmp_path):
    with Database(str(tmp_path / "centre.db"), create=True) as database:
        yield database


@pytest.fixture
def serve():
    """Starts a centre on a free loopback port, and gives its address."""
    with ExitStack() as stack:

        def start(database, token=None, session=None):
            listener = stack.enter_context(open_listener("127.0.0.1:0", token))
            stack.enter_context(Centre(database, listener, session))
            return listener.url

        yield start
