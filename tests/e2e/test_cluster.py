"""Several servers and workers on one PostgreSQL."""

import signal

from harness import ENDED, QUICK, SLOW, eventually, run


def test_the_store_suite_passes_on_postgresql(postgres):
    done = run("server_tests", "--gtest_filter=*/PostgreSQL", MINLPD_TEST_POSTGRES=postgres.new_database())
    assert done.returncode == 0, done.stdout
    assert "[       OK ]" in done.stdout


def test_any_server_answers_for_any_job(start, postgres):
    store = ["--store", postgres.new_database()]
    first, second = (start("--workers", 0, *store).rest for _ in range(2))
    job = first.submit(SLOW)
    events = second.events(job)
    assert next(events)["state"] == "STATE_QUEUED"
    start("worker", *store)
    next(event for event in events if event["newIncumbent"])
    second.cancel(job)
    assert list(events)[-1]["result"] == first.job(job)["result"]
    assert first.job(job)["state"] == "STATE_CANCELLED"


def test_a_worker_given_up_for_dead_cannot_write(start, postgres):
    store = ["--store", postgres.new_database(), "--lease", 3]
    rest, paused = start("--workers", 0, *store).rest, start("worker", *store)
    job = rest.submit(SLOW)
    rest.await_point(job)
    paused.process.send_signal(signal.SIGSTOP)
    start("worker", *store)
    rest.await_point(job, attempt=2)
    paused.process.send_signal(signal.SIGCONT)
    eventually(lambda: "no longer ours" in paused.log.read_text())
    rest.cancel(job)
    assert [event["state"] for event in rest.events(job) if event["state"] in ENDED] == ["STATE_CANCELLED"]
    assert rest.job(job)["attempts"] == 2


def test_a_job_runs_on_through_a_crash_of_postgresql(start, postgres):
    rest = start("--store", postgres.new_database()).rest
    job = rest.submit(SLOW)
    rest.await_point(job)
    postgres.crash()
    try:
        assert rest.call("POST", "/v1/jobs", QUICK).status == rest.call("GET", "/readyz").status == 503
        assert rest.call("GET", "/healthz").status == 200
        assert rest.metrics()["minlpd_store_up"] == 0
    finally:
        postgres.start()
    rest.cancel(job)
    assert rest.await_end(job)["attempts"] == 1
    assert rest.call("POST", "/v1/solve", QUICK).ok["state"] == "STATE_DONE"
