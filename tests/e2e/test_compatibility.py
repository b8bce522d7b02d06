"""The stores and the API calls of every released version still work. record_fixtures.py recorded them."""

import json

import pytest
from record_fixtures import FIXTURES, answer_to, serve_copy

VERSIONS = [file.stem.removeprefix("calls-") for file in FIXTURES.glob("calls-*.jsonl")]
FREE_TO_DIFFER = {"id", "createTime", "endTime", "message"}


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
def test_recorded_calls_get_the_same_answers(start, tmp_path, version):
    server = serve_copy(start, version, tmp_path, "--workers", 0)
    for call in map(json.loads, (FIXTURES / f"calls-{version}.jsonl").read_text().splitlines()):
        assert_extends(answer_to(server, call), call["answer"], f"{call['method']} {call['path']}")


@pytest.mark.parametrize("version", VERSIONS)
def test_unfinished_jobs_of_an_old_store_are_solved(start, tmp_path, version):
    rest = serve_copy(start, version, tmp_path).rest
    statuses = [rest.await_end(job["id"])["result"]["status"] for job in rest.call("GET", "/v1/jobs").ok["jobs"]]
    assert statuses == ["STATUS_OPTIMAL", "STATUS_TIME_LIMIT", "STATUS_CANCELLED", "STATUS_OPTIMAL"]
