"""Records what later versions must keep working: `build/venv/bin/python tests/e2e/record_fixtures.py VERSION`.

It writes a store with a job in each state, and API calls on that store with their answers. test_compatibility.py
replays those of every version. Add files for a new version; never record an old one again.
"""

import gzip
import json
import sys
import tempfile
from pathlib import Path

from harness import EXAMPLES, QUICK, SLOW, Daemon, run

FIXTURES = Path(__file__).parent / "fixtures"


def serve_copy(start, version: str, folder: Path, *arguments) -> Daemon:
    (folder / "jobs.sqlite").write_bytes(gzip.decompress((FIXTURES / f"store-{version}.sqlite.gz").read_bytes()))
    return start("--data", folder, *arguments)


def answer_to(server: Daemon, call: dict) -> dict:
    body = call["body"].encode() if isinstance(call["body"], str) else call["body"]
    reply = server.rest.call(call["method"], call["path"], body)
    if reply.headers["Content-Type"] != "text/event-stream":
        return {"status": reply.status, "body": reply.json}
    return {"status": 200, "body": [json.loads(line[6:]) for line in reply.body.splitlines() if line[:6] == b"data: "]}


def record_store(version: str, scratch: Path) -> dict[str, str]:
    server = Daemon(scratch / "first")
    rest = server.rest
    done = rest.call("POST", "/v1/solve?idempotency_key=first&name=workshop", QUICK).ok["id"]
    cancelled = rest.await_point(rest.submit(SLOW))["id"]
    rest.cancel(cancelled)
    running = rest.await_point(rest.submit(SLOW, "time_limit=2"))["id"]
    queued = rest.submit({"model": json.loads((EXAMPLES / "ball.json").read_text()), "labels": {"run": "7"}})
    server.stop()
    run("minlpd", "backup", scratch / "copy", "--data", server.data).check_returncode()
    (FIXTURES / f"store-{version}.sqlite.gz").write_bytes(gzip.compress((scratch / "copy").read_bytes()))
    return {"done": done, "cancelled": cancelled, "running": running, "queued": queued}


def record_calls(version: str, scratch: Path, jobs: dict[str, str]) -> None:
    done, cancelled, queued = (f"/v1/jobs/{jobs[state]}" for state in ("done", "cancelled", "queued"))
    request = {"model": json.loads((EXAMPLES / "ball.json").read_text()), "options": {"timeLimit": 9}, "priority": 2}
    calls = [
        {"method": method, "path": path, "body": body}
        for method, path, body in [
            ("GET", done, None),
            ("GET", f"{done}/events?after=1", None),
            ("GET", queued, None),
            ("GET", "/v1/jobs?state=cancelled&page_size=1", None),
            ("POST", "/v1/jobs?idempotency_key=first&name=workshop", QUICK.decode()),
            ("POST", "/v1/jobs?time_limit=10&branching=strong", QUICK.decode()),
            ("POST", "/v1/jobs", request),
            ("POST", "/v1/jobs?method=magic", QUICK.decode()),
            ("POST", f"{queued}:cancel", None),
            ("POST", f"{cancelled}:continue", {"options": {"timeLimit": 5}}),
            ("DELETE", done, None),
            ("GET", done, None),
        ]
    ]
    server = serve_copy(lambda *flags: Daemon(scratch / "second", *flags), version, scratch, "--workers", 0)
    lines = [json.dumps(call | {"answer": answer_to(server, call)}) + "\n" for call in calls]
    server.stop()
    (FIXTURES / f"calls-{version}.jsonl").write_text("".join(lines))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record_calls(sys.argv[1], Path(folder), record_store(sys.argv[1], Path(folder)))
