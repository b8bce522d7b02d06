"""A caller without a token costs almost nothing, on either port."""

import select
from contextlib import ExitStack

import grpc
import pytest
from harness import PATIENCE, QUICK, Rest, create_token, eventually
from rpc import Rpc

LARGE = 200_000_000


@pytest.fixture
def guarded(start, tmp_path):
    """Starts a server with tokens, and gives it with a user's client."""

    def start_guarded(*flags):
        token = create_token(tmp_path / "tokens", "alice")
        server = start("--tokens", tmp_path / "tokens", *flags)
        return server, Rest(server.http, token)

    return start_guarded


def test_a_body_is_refused_before_it_is_read(guarded):
    server, _ = guarded()
    for path, status in [("/v1/jobs", 401), ("/RPC2", 401), ("/metrics", 404), ("/index.html", 404), ("/x", 404)]:
        with server.rest.begin(path, LARGE) as connection:
            assert connection.recv(100).startswith(f"HTTP/1.1 {status}".encode()), path


def test_unfinished_bodies_take_no_room_from_users(guarded):
    server, user = guarded("--max-request", 2)
    before = server.status("VmHWM")
    with ExitStack() as connections:
        # Bodies that come side by side are refused half way, and what they took must be given back.
        for _ in range(8):
            wave = [connections.enter_context(server.rest.begin(path, 1_000_000)) for path in ["/RPC2", "/x"] * 40]
            for connection in wave * 9:
                connection.sendall(bytes(111_111))
        assert user.call("POST", "/v1/solve", QUICK + b"#" * 1_900_000).ok["state"] == "STATE_DONE"
    assert server.status("VmHWM") - before < 45_000


def test_small_bodies_count_against_the_cap_too(guarded):
    server, user = guarded("--max-request", 1)
    before = server.status("VmHWM")
    with ExitStack() as stack:
        connections = [stack.enter_context(user.begin("/v1/jobs", 1_000_000, bytes(999_999))) for _ in range(150)]
        [refused, *_] = eventually(lambda: select.select(connections, [], [], 0)[0])
        assert refused.recv(100).startswith(b"HTTP/1.1 503")
    assert server.status("VmHWM") - before < 80_000
    eventually(lambda: user.call("POST", "/v1/jobs", QUICK).status == 200)


@pytest.mark.parametrize(
    "method",
    [
        "/minlp.v1.JobService/SubmitJob",
        "/minlp.v1.JobService/GetJob",
        "/grpc.health.v1.Health/Check",
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
    ],
)
def test_a_large_message_is_not_taken_in(guarded, method):
    server, user = guarded()
    rpc, before = Rpc(server.grpc), server.status("VmHWM")
    with pytest.raises(grpc.RpcError) as refusal:
        rpc.channel.unary_unary(method)(bytes(LARGE), timeout=PATIENCE)
    assert refusal.value.code() == grpc.StatusCode.UNAUTHENTICATED
    assert 1024 * (server.status("VmHWM") - before) < LARGE / 2
    assert rpc.call("Solve", user.token, file=QUICK)["state"] == "STATE_DONE"
