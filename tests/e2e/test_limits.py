"""The queue is fair, and everything has a stated limit."""

import gzip
import socket

import grpc
from harness import QUICK, SLOW
from rpc import Rpc


def test_priority_goes_first(start, store):
    rest = start(*store).rest
    blocker = rest.submit(SLOW)
    rest.await_point(blocker)
    low, plain, high = (rest.submit(SLOW, f"priority={priority}") for priority in (-1, 0, 5))
    assert [rest.job(job)["queuePosition"] for job in (high, plain, low)] == [1, 2, 3]
    rest.cancel(blocker)
    rest.await_point(high)
    assert [rest.job(job)["queuePosition"] for job in (high, plain, low)] == [0, 1, 2]


def test_each_thread_takes_a_slot(start):
    rest = start("--workers", 2).rest
    wide, narrow = rest.submit(SLOW, "threads=2"), rest.submit()
    rest.await_point(wide)
    assert rest.metrics()["minlpd_busy_slots"] == 2
    assert rest.job(narrow)["state"] == "STATE_QUEUED"
    rest.cancel(wide)
    assert rest.await_end(narrow)["state"] == "STATE_DONE"
    assert rest.await_end(rest.submit(QUICK, "threads=8"))["state"] == "STATE_DONE"


def test_a_large_request_is_refused_packed_or_not(start):
    server = start("--max-request", 1)
    padded = QUICK + b" " * (2 << 20)
    for body in [padded, gzip.compress(padded), [padded]]:
        reply = server.rest.call("POST", "/v1/jobs", body)
        assert reply.status == 413
        assert "--max-request is 1 MiB" in reply.message
    rpc = Rpc(server.grpc)
    assert (
        rpc.code("SubmitJob", file=padded) == rpc.code("SubmitJob", file=gzip.compress(padded)) == "RESOURCE_EXHAUSTED"
    )
    assert Rpc(server.grpc, grpc.Compression.Gzip).code("SubmitJob", file=padded) == "UNIMPLEMENTED"


def test_the_queue_has_limits(start, store):
    for flag in ["--max-queued", "--max-jobs-per-user"]:
        rest = start("--workers", 0, flag, 2, *store).rest
        jobs = [rest.submit(), rest.submit()]
        reply = rest.call("POST", "/v1/jobs", QUICK)
        assert reply.status == 429
        assert f"{flag} is 2" in reply.message
        rest.cancel(jobs.pop())
        for job in [*jobs, rest.submit()]:
            rest.cancel(job)


def test_time_and_memory_have_limits(start):
    rest = start("--max-time", 0.2, "--max-memory", 500).rest
    assert "--max-time is 0.2" in rest.call("POST", "/v1/jobs?time_limit=1", QUICK).message
    assert "--max-memory is 500" in rest.call("POST", "/v1/jobs?memory_limit=501", QUICK).message
    job = rest.await_end(rest.submit(SLOW))
    assert (job["options"]["memoryLimit"], job["result"]["status"]) == (500, "STATUS_TIME_LIMIT")


def test_a_child_that_outgrows_its_memory_costs_only_its_job(start):
    rest = start("--max-attempts", 1).rest
    count = 400_000  # Reading this takes more memory than the limit, before the solver can stop by itself.
    model = (
        "".join(f"var x{i} >= 0;\n" for i in range(count))
        + "minimize f: "
        + "+".join(f"exp(x{i})" for i in range(count))
    )
    job = rest.await_end(rest.submit(f"{model};".encode(), "memory_limit=1"))
    assert job["state"] == "STATE_FAILED"
    assert "outgrew its memory limit of 1 MiB" in job["result"]["message"]
    assert rest.await_end(rest.submit())["state"] == "STATE_DONE"


def test_stalled_clients_hold_up_nobody_and_are_dropped(start):
    server = start("--stall-timeout", 2)
    host, port = server.http.split(":")
    stalled = [socket.create_connection((host, int(port)), timeout=60) for _ in range(60)]
    for connection in stalled[:20]:
        connection.sendall(b"GET /v1/jobs HTT")
    for connection in stalled[20:40]:
        connection.sendall(b"POST /v1/jobs HTTP/1.1\r\nContent-Length: 1000\r\n\r\nvar")
    assert server.rest.call("POST", "/v1/solve", QUICK).ok["state"] == "STATE_DONE"
    for connection in stalled:
        with connection:
            assert connection.recv(1) == b""
