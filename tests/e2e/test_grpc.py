import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from harness import QUICK, SLOW, eventually
from rpc import Rpc


def test_every_call_agrees_with_rest(start, store):
    server = start(*store)
    rpc, rest = Rpc(server.grpc), server.rest
    job = rpc.call("SubmitJob", file=QUICK, options={"method": "spatial"})["id"]
    assert rpc.call("WatchJob", id=job) == list(rest.events(job))
    assert rpc.call("WatchJob", id=job, after=2) == list(rest.events(job))[2:]
    assert rpc.call("GetJob", id=job) == rpc.call("CancelJob", id=job) == rest.job(job)
    assert rpc.call("ListJobs") == rest.call("GET", "/v1/jobs").ok
    assert rpc.call("ListOptions") == rest.call("GET", "/v1/options").ok
    assert rpc.call("ContinueJob", id=job)["continues"] == job
    assert rpc.call("Solve", file=QUICK)["result"]["objective"] == pytest.approx(3.5, abs=1e-4)
    assert rpc.call("DeleteJob", id=job) == {}
    assert rpc.code("GetJob", id=job) == rpc.code("WatchJob", id=job) == "NOT_FOUND"


@pytest.mark.parametrize("method", ["SubmitJob", "Solve"])
def test_a_bad_model_is_an_invalid_argument(server, method):
    model = {"variables": [{"name": "x"}], "objective": {"body": {"expression": "x + y"}}}
    with pytest.raises(grpc.RpcError, match="objective") as refusal:
        Rpc(server.grpc).call(method, model=model)
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_health(server):
    health = health_pb2_grpc.HealthStub(Rpc(server.grpc).channel)
    for service in ["", "minlp.v1.JobService"]:
        assert (
            health.Check(health_pb2.HealthCheckRequest(service=service)).status
            == health_pb2.HealthCheckResponse.SERVING
        )


def test_callers_may_leave_at_any_moment(server):
    rpc = Rpc(server.grpc)
    job = server.rest.submit(SLOW)
    for step in range(60):
        calls = [
            rpc.start("WatchJob", id=job, timeout=step / 2000),
            rpc.start("Solve", file=QUICK, timeout=step / 2000),
        ]
        assert [call.code() for call in calls] == [grpc.StatusCode.DEADLINE_EXCEEDED] * 2
    eventually(lambda: server.rest.metrics()["minlpd_watchers"] == 0)
    assert server.rest.job(job)["state"] == "STATE_RUNNING"
