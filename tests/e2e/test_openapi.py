"""The OpenAPI document is what the proto files say, and what the server does."""

import json
import subprocess
import sys

import schemathesis
from harness import QUICK, ROOT, environment


def test_the_served_document_is_made_from_the_proto_files(server):
    made = subprocess.run([sys.executable, ROOT / "scripts/make-openapi"], capture_output=True, check=True).stdout
    assert server.rest.call("GET", "/openapi.json").ok == json.loads(made), "run scripts/make-openapi"


def test_real_answers_fit_the_document(server):
    schema = schemathesis.openapi.from_dict(server.rest.call("GET", "/openapi.json").ok)
    job = server.rest.call("POST", "/v1/solve", QUICK).ok["id"]
    for route in (
        "POST /v1/jobs/{id}:continue",
        "POST /v1/jobs/{id}:cancel",
        "GET /v1/jobs/{id}",
        "DELETE /v1/jobs/{id}",
    ):
        verb, path = route.split()
        case = schema[path][verb].Case(path_parameters={"id": job})
        response = case.call(base_url=f"http://{server.http}", proxies={"http": ""})
        assert response.status_code == 200
        schema[path][verb].validate_response(response)


def test_schemathesis_finds_nothing(start, tmp_path):
    server = start("--max-time", 2)
    server.rest.call("POST", "/v1/solve", QUICK)
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    flags = [
        "--checks",
        checks,
        "--phases",
        "fuzzing",
        "--max-examples",
        "25",
        "--seed",
        "1",
        "--suppress-health-check",
        "all",
    ]
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"http://{server.http}/openapi.json", *flags]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "passed" in done.stdout
