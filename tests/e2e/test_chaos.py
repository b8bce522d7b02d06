"""Sends jobs while it kills and pauses what serves them, and fills their disk.

MINLPD_CHAOS_JOBS=2000 and MINLPD_CHAOS_SPLIT_JOBS=20 are the long form.
"""

import contextlib
import http.client
import os
import random
import signal
import threading
import time

import pytest
from harness import ENDED, eventually
from market_split import market_split
from postgres import Postgres

JOBS = int(os.environ.get("MINLPD_CHAOS_JOBS", "60"))
SPLIT_JOBS = int(os.environ.get("MINLPD_CHAOS_SPLIT_JOBS", "2"))
SEED = int(os.environ.get("MINLPD_CHAOS_SEED", "1"))
LEASE = 2
JOBS_PER_BLOW = max(6, JOBS // 100)
BLOWS_PER_SPLIT_JOB = 3


def model(number):
    """Its optimum is `number` + 0.09, so no job can pass with another's result."""
    return f"var n integer >= 0, <= 1e4; var x; minimize f: x; s.t. c: x >= (n - {number}.3)^2 + {number};".encode()


def persist(action):
    """Tries until the server is back."""

    def attempt():
        with contextlib.suppress(OSError, http.client.HTTPException):
            reply = action()
            return reply.ok if reply.status not in (503, 507) else None

    return eventually(attempt)


def kill_children(daemon):
    for child in daemon.children() + daemon.children("minlpd-reader"):
        with contextlib.suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)


def restart(daemon):
    daemon.stop(signal.SIGKILL)
    daemon.start()


def pause(daemon):
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(LEASE + 1.5)
    daemon.process.send_signal(signal.SIGCONT)


def drain(daemon):
    daemon.stop(signal.SIGTERM)
    daemon.start()


def assert_ended_once(rest, job):
    events = list(rest.events(job["id"]))
    assert [event["sequence"] for event in events] == list(range(1, job["lastEvent"] + 1))
    assert [event for event in events if event["state"] in ENDED] == [events[-1]]
    return events


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """A PostgreSQL of this test's own, since it is left with tables on a disk that is gone; or None."""
    if request.param == "sqlite":
        yield None
    else:
        with contextlib.closing(Postgres()) as postgres:
            yield postgres


@pytest.mark.timeout(300 + 2 * JOBS)
def test_each_acknowledged_job_ends_once_and_right(disk, database, start):
    store = ["--store", database.new_database(disk.path)] if database else ["--data", disk.path]
    flags = [*store, "--lease", LEASE, "--max-attempts", 1000, "--workers", 2]
    servers = [start(*flags) for _ in range(2 if database else 1)]
    daemons = [*servers, start("worker", *flags)] if database else servers

    def fill_disk(_):
        disk.fill()
        time.sleep(1)
        disk.unfill()

    def freeze(_):
        with database.frozen():
            time.sleep(2 * LEASE + 0.5)

    blows = [kill_children, kill_children, restart, restart, pause, fill_disk]
    if database:
        blows += [lambda _: (database.crash(), database.start()), freeze]

    chance = random.Random(SEED)
    acknowledged = {}

    def send(number, server):
        path = f"/v1/jobs?idempotency_key={number}&absolute_gap=1e-3&relative_gap=0"
        acknowledged[number] = persist(lambda: server.rest.call("POST", path, model(number)))["id"]

    # Each blow falls while a burst of jobs is being sent and solved.
    for burst, first in enumerate(range(0, JOBS, JOBS_PER_BLOW)):
        numbers = range(first, min(first + JOBS_PER_BLOW, JOBS))
        senders = [threading.Thread(target=send, args=(number, chance.choice(servers))) for number in numbers]
        for sender in senders:
            sender.start()
        time.sleep(chance.uniform(0, 0.04))
        blows[burst % len(blows)](chance.choice(daemons))
        for sender in senders:
            sender.join()

    rest = servers[0].rest
    eventually(lambda: rest.call("GET", "/readyz").status == 200)
    assert len(acknowledged) == JOBS
    retried = 0
    for number, job in acknowledged.items():
        ended = rest.await_end(job)
        assert ended["result"]["status"] == "STATUS_OPTIMAL"
        assert ended["result"]["objective"] == pytest.approx(number + 0.09, abs=0.01)
        assert_ended_once(rest, ended)
        retried += ended["attempts"] > 1
    assert rest.metrics()['minlpd_jobs{state="done"}'] == JOBS
    print(f"chaos: {JOBS} jobs, {burst + 1} blows, {retried} jobs needed more than one attempt")


@pytest.mark.timeout(300 + 60 * SPLIT_JOBS)
def test_each_split_job_ends_once_and_right(database, start):
    """On PostgreSQL three workers share each job, and on SQLite the three slots of one server."""
    flags = ["--lease", LEASE, "--max-attempts", 1000, "--drain", 0]
    flags += ["--store", database.new_database()] if database else []
    server = start("--workers", 0 if database else 3, *flags)
    workers = [start("worker", *flags) for _ in range(3)] if database else [server]
    blows = [restart, kill_children, drain]
    if database:
        blows += [restart, pause, lambda _: (database.crash(), database.start())]
    chance = random.Random(SEED)
    dealt = []

    def await_split(job):
        """Until the job has a helper, and has moved on. False if it ends first."""
        seen = persist(lambda: server.rest.call("GET", job))["lastEvent"]

        def state():
            found = persist(lambda: server.rest.call("GET", job))
            is_split = found["helpers"] and found["lastEvent"] > seen
            return found["state"] if is_split or found["state"] in ENDED else None

        return eventually(state) not in ENDED

    for number in range(SPLIT_JOBS):
        puzzle = market_split(100 * SEED + number, items=26)
        path = f"/v1/jobs?machines=3&idempotency_key={number}"
        job = persist(lambda path=path, text=puzzle.text: server.rest.call("POST", path, text))["id"]
        for _ in range(BLOWS_PER_SPLIT_JOB):
            if not await_split(f"/v1/jobs/{job}"):
                break
            time.sleep(chance.uniform(0, 0.2))
            dealt.append(blows[len(dealt) % len(blows)])
            dealt[-1](chance.choice(workers))
        eventually(lambda: server.rest.call("GET", "/readyz").status == 200)
        ended = server.rest.await_end(job)
        assert (ended["result"]["status"], ended["result"]["objective"]) == ("STATUS_OPTIMAL", puzzle.optimum)
        events = assert_ended_once(server.rest, ended)
        assert not any("set aside" in line for event in events for line in event["log"])
        bounds = [event["progress"]["bound"] for event in events if "bound" in event.get("progress", {})]
        assert bounds == sorted(bounds)
    assert len(dealt) >= SPLIT_JOBS
    print(f"chaos: {SPLIT_JOBS} split jobs, {len(dealt)} blows")
