"""A search outlasts its solve, and is shared among workers."""

import json
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest
from harness import BIN, ENDED, EXAMPLES, SLOW, Rest, create_token, environment, eventually, run
from market_split import market_split

SPREAD = EXAMPLES / "spread.mod"
RESUMED = "Going on from a frontier of"


@pytest.fixture(scope="module")
def puzzle():
    return market_split(1, items=22)


def log_of(rest, job):
    return "\n".join(line for event in rest.events(job) for line in event["log"])


def bounds_of(rest, *jobs):
    progress = [event.get("progress", {}) for job in jobs for event in rest.events(job)]
    return [figures["bound"] for figures in progress if "bound" in figures]


def go_on(rest, job, query):
    return rest.await_end(rest.call("POST", f"/v1/jobs/{job['id']}:continue?{query}").ok["id"])


def await_tree(rest, job, helpers=0):
    def is_searching(found):
        return len(found["helpers"]) == helpers and int(found.get("progress", {}).get("openNodes", 0)) > 20

    return rest.await_job(job, is_searching)


def solve_here(model, checkpoint, *flags):
    done = run("minlp", "solve", model, "--checkpoint", checkpoint, "--json", "--progress", *flags)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_local_solve_goes_on_from_its_file(tmp_path, puzzle):
    model, checkpoint = tmp_path / "model.mod", tmp_path / "a name with spaces"
    model.write_bytes(puzzle.text)
    whole = json.loads(run("minlp", "solve", model, "--json").stdout)
    limit = f"node_limit={int(whole['nodes']) // 4}"
    results = [solve_here(model, checkpoint, "--set", limit)[0]]
    while results[-1]["status"] == "STATUS_NODE_LIMIT" and len(results) < 8:
        result, log = solve_here(model, checkpoint, "--set", limit, "--threads", len(results) % 2 + 1)
        assert RESUMED in log
        results.append(result)
    assert len(results) > 1
    assert (results[-1]["status"], results[-1]["objective"]) == ("STATUS_OPTIMAL", puzzle.optimum)
    bounds = [result["bound"] for result in results]
    assert bounds == sorted(bounds)
    again = solve_here(model, checkpoint)[0]
    assert (again["status"], again["objective"], again["nodes"]) == ("STATUS_OPTIMAL", puzzle.optimum, "0")
    assert set(tmp_path.iterdir()) == {model, checkpoint}


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_local_solve_that_is_ended_leaves_its_search(tmp_path, how):
    checkpoint = tmp_path / "checkpoint"
    command = [BIN / "minlp", "solve", SPREAD, "--quiet", "--checkpoint", checkpoint]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.DEVNULL) as process:
        try:
            eventually(checkpoint.exists)
        finally:
            process.send_signal(how)
    result, log = solve_here(SPREAD, checkpoint, "--time-limit", 0)
    assert RESUMED in log
    assert 0 < result["objective"] < result["bound"]


def test_a_file_that_does_not_fit_is_set_aside_and_kept(tmp_path):
    checkpoint = tmp_path / "checkpoint"
    first = solve_here(SPREAD, checkpoint, "--set", "node_limit=20")[0]
    sound = checkpoint.read_bytes()
    for content, flags, cause, aside in [
        (sound[:-9], [], "damaged", "checkpoint.unfit"),
        (sound, ["--set", "relative_gap=0"], "wider gap", "checkpoint.unfit2"),
    ]:
        checkpoint.write_bytes(content)
        result, log = solve_here(SPREAD, checkpoint, "--time-limit", 0, *flags)
        assert cause in log
        assert (result["objective"], "bound" in result) == (pytest.approx(first["objective"], abs=1e-4), False)
        assert (tmp_path / aside).read_bytes() == content
    result, log = solve_here(EXAMPLES / "workshop.mod", checkpoint)
    assert (result["objective"], "another model" in log) == (pytest.approx(3.5), True)


def test_a_checkpoint_that_cannot_be_is_refused_before_the_solve(tmp_path):
    model = tmp_path / "model.mod"
    model.write_bytes(SLOW)
    for flags, cause in [
        ([tmp_path], "not a regular file"),
        ([tmp_path / "no" / "file"], "cannot write in its folder"),
        ([model], "a file of the model"),
        ([""], "name a file"),
        ([tmp_path / "file", "--server", "127.0.0.1:1"], "on this machine"),
    ]:
        done = run("minlp", "solve", model, "--checkpoint", *flags)
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert list(tmp_path.iterdir()) == [model]


def test_a_job_is_proved_in_slices_on_any_number_of_threads(start, store, puzzle):
    rest = start("--workers", 2, *store).rest
    quarter = int(rest.call("POST", "/v1/solve", puzzle.text).ok["result"]["nodes"]) // 4
    jobs = [rest.await_end(rest.submit(puzzle.text, f"node_limit={quarter}"))]
    while jobs[-1]["result"]["status"] == "STATUS_NODE_LIMIT" and len(jobs) < 8:
        jobs.append(go_on(rest, jobs[-1], f"threads={len(jobs) % 2 + 1}"))
        assert RESUMED in log_of(rest, jobs[-1]["id"])
    assert (jobs[-1]["result"]["status"], jobs[-1]["result"]["objective"]) == ("STATUS_OPTIMAL", puzzle.optimum)
    bounds = bounds_of(rest, *(job["id"] for job in jobs))
    assert bounds == sorted(bounds)
    again = rest.await_end(rest.call("POST", f"/v1/jobs/{jobs[0]['id']}:rerun").ok["id"])
    assert RESUMED not in log_of(rest, again["id"])


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_retried_job_keeps_its_search_and_its_bound(start, how):
    server = start("--drain", 0)
    rest = server.rest
    job = rest.submit(SLOW)
    await_tree(rest, job)
    if how == signal.SIGKILL:
        eventually(lambda: rest.metrics()["minlpd_checkpoints_total"] > 0)
    server.stop(how)
    server.start()
    events = rest.events(job)
    next(event for event in events if any(RESUMED in line for line in event["log"]))
    events.close()
    rest.cancel(job)
    cancelled = rest.await_end(job)
    last = go_on(rest, cancelled, "time_limit=0")
    assert RESUMED in log_of(rest, last["id"])
    bounds = bounds_of(rest, job, last["id"])
    assert bounds == sorted(bounds, reverse=True)


def test_a_damaged_frontier_costs_a_job_only_its_search(server, puzzle):
    first = server.rest.await_end(server.rest.submit(puzzle.text, "node_limit=100"))
    with closing(sqlite3.connect(server.data / "jobs.sqlite", isolation_level=None)) as database:
        database.execute("UPDATE frontiers SET frontier = substr(frontier, 1, length(frontier) - 100)")
    second = go_on(server.rest, first, "node_limit=1e9")
    assert (second["result"]["status"], second["result"]["objective"]) == ("STATUS_OPTIMAL", puzzle.optimum)
    assert "set aside, since it is damaged" in log_of(server.rest, second["id"])


def test_a_bound_that_rests_on_a_promise_is_not_passed_on_without_it(server):
    first = server.rest.await_end(server.rest.submit(SLOW, "assume_convex=true&node_limit=0"))
    second = go_on(server.rest, first, "assume_convex=false&time_limit=0")
    assert ("bound" in first["result"], "bound" in second["result"]) == (True, False)


@pytest.mark.parametrize("logic", [b"", b"s.t. c: x[1] + x[2] < 3 or x[3] >= 2;"], ids=["plain", "logic"])
def test_one_job_is_solved_by_several_workers(start, store, logic):
    puzzle = market_split(2, items=24, maximize=True)
    rest = start("--workers", 0 if store else 3, *store).rest
    for _ in range(3 if store else 0):
        start("worker", *store)
    job = rest.call("POST", "/v1/solve?machines=3&duals=true", puzzle.text + logic).ok
    result, events = job["result"], list(rest.events(job["id"]))
    assert (result["status"], result["objective"], result["message"]) == ("STATUS_OPTIMAL", puzzle.optimum, "")
    assert (job["attempts"], job["helpers"]) == (1, [])
    assert [event["state"] for event in events[1:]] == ["STATE_RUNNING"] * (len(events) - 2) + ["STATE_DONE"]
    log = log_of(rest, job["id"])
    assert (log.count("joins the search") >= 2, "set aside" in log, log.count("The method is")) == (True, False, 1)
    bounds = bounds_of(rest, job["id"])
    assert bounds == sorted(bounds, reverse=True)


def test_a_split_job_stops_as_one_and_goes_on_on_one_machine(start, store):
    puzzle = market_split(3, items=25)
    rest = start("--workers", 3, *store).rest
    first = rest.await_end(rest.submit(puzzle.text, "machines=3&node_limit=60000"))
    assert first["result"]["status"] == "STATUS_NODE_LIMIT"
    assert "joins the search" in log_of(rest, first["id"])
    eventually(lambda: rest.metrics()["minlpd_busy_slots"] == 0)
    second = go_on(rest, first, "machines=1&node_limit=1e9")
    assert (second["result"]["status"], second["result"]["objective"]) == ("STATUS_OPTIMAL", puzzle.optimum)
    log = log_of(rest, second["id"])
    assert (RESUMED in log, "set aside" in log, "joins" in log) == (True, False, False)


def test_helpers_are_listed_count_for_their_owner_and_make_room(start, store, tmp_path):
    file = tmp_path / "tokens"
    tokens = [create_token(file, "alice"), create_token(file, "bob"), create_token(file, "root", "--admin")]
    server = start("--workers", 3, "--tokens", file, *store)
    alice, bob, root = (Rest(server.http, token) for token in tokens)
    job = await_tree(alice, alice.submit(SLOW, "machines=9"), helpers=2)
    assert job["helpers"] == [job["worker"]] * 2
    assert alice.call("GET", "/v1/workers").ok["users"] == [
        {"name": "alice", "queuedJobs": 0, "runningJobs": 1, "busySlots": 3}
    ]
    eventually(lambda: root.call("GET", "/v1/workers").ok["workers"][0]["helpedJobs"] == [job["id"]] * 2)
    assert bob.call("GET", "/v1/workers").ok["workers"][0]["helpedJobs"] == []
    assert bob.await_end(bob.submit())["state"] == "STATE_DONE"
    await_tree(alice, job["id"], helpers=2)
    alice.cancel(job["id"])
    ended = alice.await_end(job["id"])
    assert (ended["state"], ended["attempts"]) == ("STATE_CANCELLED", 1)
    assert sum(event["state"] in ENDED for event in alice.events(job["id"])) == 1
    eventually(lambda: root.metrics()["minlpd_busy_slots"] == 0)
