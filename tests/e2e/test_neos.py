"""The NEOS server's XML-RPC interface, as clients other than Pyomo use it."""

from xml.etree import ElementTree
from xmlrpc.client import Fault, ProtocolError, ServerProxy, loads

import pytest
from harness import EXAMPLES, QUICK, SLOW, eventually, run


def document(model, solver="minlp", options="", extra=""):
    return (
        f"<document><solver>{solver}</solver><category>minco</category><inputMethod>NL</inputMethod>{extra}"
        f"<model><![CDATA[{model}]]></model><options><![CDATA[{options}]]></options></document>"
    )


@pytest.fixture
def neos(server):
    with ServerProxy(f"http://{server.http}") as proxy:
        yield proxy


def test_describes_itself(neos):
    assert neos.ping() == "NeosServer is alive\n"
    assert "minco" in neos.listCategories()
    assert "minco:bonmin:NL" in neos.listAllSolvers()
    assert "couenne:AMPL" in neos.listSolversInCategory("kestrel")
    assert ElementTree.fromstring(neos.getSolverTemplate("NCO", "a<b", "AMPL")).findtext("solver") == "a<b"


def test_a_plain_job_for_another_solver(neos, server):
    nl = run("minlp", "convert", EXAMPLES / "workshop.mod", "-", "--to", "nl").stdout
    number, password = neos.submitJob(document(nl, "BARON", 'MaxTime 50\nEpsR 0.001\nLPSol "3"'))
    assert password.isalpha()
    log, offset = b"", 0
    while b"optimal solution" not in log:
        text, offset = neos.getIntermediateResults(number, password, offset)
        log += text.data
    assert log.startswith(f"Job {number} dispatched\npassword: {password}\n".encode())
    assert b"minlp in place of baron" in log
    assert b"no effect here: lpsol" in log
    assert neos.getIntermediateResultsNonBlocking(number, password, 0)[0].data == log
    assert neos.getIntermediateResults(number, password, offset) == [b"", offset]
    assert neos.getFinalResults(number, password).data.startswith(log)
    assert b"objno 0 0\n" in neos.getOutputFile(number, password, "ampl.sol").data
    assert neos.getJobInfo(number, password) == ["minco", "baron", "NL", "Done"]
    assert neos.getCompletionCode(number, password) == "Normal"
    options = server.rest.job(password)["options"]
    assert (options["timeLimit"], options["relativeGap"]) == (50, 0.001)


def test_a_killed_job_keeps_its_point(neos, server):
    job = neos.submitJob(document(SLOW.decode()))
    server.rest.await_point(job[1])
    assert neos.getFinalResultsNonBlocking(*job).data == b""
    assert str(job[0]) in neos.printQueue()
    neos.killJob(*job)
    assert b"\ngap = " in neos.getFinalResults(*job).data
    assert neos.killJob(*job) == f"Job #{job[0]} is finished"
    assert neos.getJobStatus(job[0] + 1, job[1]) == "Bad Password"
    assert neos.getJobStatus(job[0], "wrong") == "Unknown Job"


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        ("<document>", "not valid XML"),
        (document(QUICK.decode(), "gurobi"), "no solver 'gurobi'"),
        (document(QUICK.decode(), options="colour red"), "colour"),
        (document(QUICK.decode(), extra="<data>param n := 3;</data>"), "data files"),
        (document("var x; minimize cost: y;"), "'y' is not declared"),
        ("<!DOCTYPE d [<!ENTITY e 'minlp'>]>" + document(QUICK.decode(), "&e;"), "no solver '&e;'"),
    ],
)
def test_a_refusal_is_job_zero(neos, xml, cause):
    number, message = neos.submitJob(xml)
    assert number == 0
    assert cause in message


def test_a_bad_call_is_a_fault(neos, server):
    with pytest.raises(Fault, match="no method 'shutdown'"):
        neos.shutdown()
    with pytest.raises(Fault, match="needs at least 1"):
        neos.submitJob()
    with pytest.raises(Fault, match="not valid XML"):
        loads(server.rest.call("POST", "/RPC2", b"<methodCall>").body)


def test_tokens_hold_here_too(start, tmp_path):
    file = tmp_path / "tokens"
    alice, bob = (run("minlpd", "token", "create", name, "--tokens", file).stdout.strip() for name in ("alice", "bob"))
    address = start("--tokens", file).http
    for credentials in ("", "alice:wrong@"):
        with pytest.raises(ProtocolError, match="401"):
            ServerProxy(f"http://{credentials}{address}/RPC2").submitJob(document(QUICK.decode()))
    with ServerProxy(f"http://alice:{alice}@{address}/RPC2") as own, ServerProxy(f"http://x:{bob}@{address}") as other:
        job = own.submitJob(document(QUICK.decode()))
        eventually(lambda: own.getJobStatus(*job) == "Done")
        assert other.getJobStatus(*job) == "Unknown Job"
