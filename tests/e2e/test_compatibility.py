"""The stores and the API calls of every released version still work. record_fixtures.py recorded them."""

import json

import pytest
from harness import eventually
from record_fixtures import FIXTURES, answer_to, serve_copy

VERSIONS = [file.stem.removeprefix("calls-") for file in FIXTURES.glob("calls-*.jsonl")]
FREE_TO_DIFFER = {"id", "createTime", "endTime", "message", "storedBytes"}


def assert_extends(answer, recorded, place):
    """An answer may have gained fields, but not lost or changed any."""
    assert isinstance(answer, type(recorded)), place
    if isinstance(recorded, dict):
        assert answer.keys() >= recorded.keys(), place
        for key in recorded.keys() - FREE_TO_DIFFER:
            assert_extends(answer[key], recorded[key], f"{place}.{key}")
    elif isinstance(recorded, list):
        for item, recorded_item in zip(answer, recorded, strict=True):
            assert_extends(item, recorded_item, f"{place}[]")
    else:
        assert answer == recorded, place


@pytest.mark.parametrize("version", VERSIONS)
def test_recorded_calls_get_the_same_answers(start, store, tmp_path, version):
    server = serve_copy(start, version, tmp_path, "--workers", 0, "--lease", 3, *store)
    eventually(lambda: not server.rest.call("GET", "/v1/jobs?state=running").ok["jobs"])
    for call in map(json.loads, (FIXTURES / f"calls-{version}.jsonl").read_text().splitlines()):
        assert_extends(answer_to(server, call), call["answer"], f"{call['method']} {call['path']}")


@pytest.mark.parametrize("version", VERSIONS)
def test_unfinished_jobs_of_an_old_store_are_solved(start, store, tmp_path, version):
    rest = serve_copy(start, version, tmp_path, "--lease", 3, *store).rest
    statuses = [rest.await_end(job["id"])["result"]["status"] for job in rest.call("GET", "/v1/jobs").ok["jobs"]]
    assert statuses == ["STATUS_OPTIMAL", "STATUS_TIME_LIMIT", "STATUS_CANCELLED", "STATUS_OPTIMAL"]


def test_jobs_of_the_first_store_can_be_found_and_run_again(start, store, tmp_path):
    rest = serve_copy(start, "0.1", tmp_path, "--workers", 0, *store).rest
    [workshop] = rest.call("GET", "/v1/jobs?name=WORK").ok["jobs"]
    [ball] = rest.call("GET", "/v1/jobs?label=run=7").ok["jobs"]
    assert (workshop["name"], ball["name"]) == ("workshop", "ball")
    assert int(workshop["storedBytes"]) > len(rest.call("GET", f"/v1/jobs/{workshop['id']}/model").body) > 400
    assert rest.call("POST", f"/v1/jobs/{ball['id']}:rerun").ok["labels"] == {"run": "7"}
