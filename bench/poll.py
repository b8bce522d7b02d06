"""Measures a status poll on an idle server, and while every core solves and 1,000 watchers follow the solves.

build/venv/bin/python bench/poll.py
"""

import multiprocessing
import os
import resource
import selectors
import socket
import statistics
import time
from contextlib import closing

from server import serving  # It also puts the harness on the path.

# isort: split
from harness import SLOW, Daemon, eventually

WATCHERS = 1000
POLLS = 500
PAUSE_SECONDS = 0.01


def watch(address: str, jobs: list[str]) -> None:
    """Reads the event streams until it is ended. It has its own process, so that the poller never waits for it."""
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    host, port = address.split(":")
    streams = selectors.DefaultSelector()
    for k in range(WATCHERS):
        stream = socket.create_connection((host, int(port)))
        stream.sendall(f"GET /v1/jobs/{jobs[k % len(jobs)]}/events HTTP/1.1\r\nHost: {address}\r\n\r\n".encode())
        streams.register(stream, selectors.EVENT_READ)
    while True:
        for ready, _ in streams.select():
            if not os.read(ready.fd, 1 << 16):
                return


def poll_delays(server: Daemon, job: str) -> list[float]:
    """The median and the 90th and 99th percentiles, in milliseconds."""
    delays = []
    with closing(server.rest.connect()) as connection:
        for _ in range(POLLS):
            began = time.perf_counter()
            connection.request("GET", f"/v1/jobs/{job}")
            connection.getresponse().read()
            delays.append(1000 * (time.perf_counter() - began))
            time.sleep(PAUSE_SECONDS)
    percentiles = statistics.quantiles(delays, n=100)
    return [percentiles[rank - 1] for rank in (50, 90, 99)]


def count_watchers(server: Daemon) -> float:
    return server.rest.metrics()["minlpd_watchers"]


def main() -> None:
    cores = len(os.sched_getaffinity(0))
    with serving("--workers", cores) as server:
        job = server.rest.await_end(server.rest.submit())["id"]
        idle = poll_delays(server, job)
        solves = [server.rest.submit(SLOW) for _ in range(cores)]
        for solve in solves:
            server.rest.await_point(solve)
        watchers = multiprocessing.Process(target=watch, args=(server.http, solves), daemon=True)
        watchers.start()
        eventually(lambda: count_watchers(server) == WATCHERS)
        busy = poll_delays(server, job)
        if count_watchers(server) != WATCHERS:
            raise RuntimeError("some watchers were dropped")
        watchers.terminate()
    for name, before, after in zip(("median", "90%", "99%"), idle, busy, strict=True):
        print(f"{name:>6}: idle {before:.2f} ms, busy {after:.2f} ms, ratio {after / before:.1f}")


if __name__ == "__main__":
    main()
