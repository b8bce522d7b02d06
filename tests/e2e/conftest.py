import pytest
from harness import Daemon
from postgres import Postgres


@pytest.fixture(scope="session")
def postgres():
    cluster = Postgres()
    yield cluster
    cluster.close()


@pytest.fixture
def start(tmp_path):
    """Starts a minlpd with the given arguments, which lives until the test ends."""
    daemons = []

    def start_daemon(*arguments, **settings):
        daemons.append(Daemon(tmp_path / f"minlpd{len(daemons)}", *arguments, **settings))
        return daemons[-1]

    yield start_daemon
    for daemon in daemons:
        daemon.stop()
        log = daemon.log.read_text()
        print(log[-4000:])
        assert "Sanitizer" not in log


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request):
    """The arguments that choose an empty store of each kind."""
    return [] if request.param == "sqlite" else ["--store", request.getfixturevalue("postgres").new_database()]


@pytest.fixture
def server(start):
    return start()
