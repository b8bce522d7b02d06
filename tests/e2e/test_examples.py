"""The examples in each language, and the ways to install what they use."""

import re
import subprocess
import sys

import pytest
from harness import BIN, EXAMPLES, ROOT, Daemon, environment

CLIENTS = EXAMPLES / "clients"


def output_of(*command, **settings):
    done = subprocess.run(
        list(map(str, command)), env=environment(**settings), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("command", ["sh curl.sh", "node solve.mjs", "go run solve.go", "java Solve.java"])
def test_one_call_from_each_language(server, command):
    *program, source = command.split()
    output = output_of(*program, CLIENTS / source, f"http://{server.http}", EXAMPLES / "workshop.mod")
    objective = re.search(r'STATUS_OPTIMAL(?: |.*?"objective":)([\d.]+)', output)
    assert float(objective[1]) == pytest.approx(3.5, abs=1e-3)


def test_pyomo():
    assert output_of(sys.executable, CLIENTS / "with_pyomo.py", PATH=f"{BIN}:/usr/bin:/bin") == "optimal 2.693\n"


@pytest.mark.parametrize("source", ["path", "git"])
def test_python_from_pip(server, tmp_path, source):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    package = ROOT / "client/python" if source == "path" else f"git+{ROOT.as_uri()}#subdirectory=client/python"
    output_of(
        sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--target", tmp_path, package
    )
    assert (tmp_path / "minlp/py.typed").exists()
    output = output_of(sys.executable, CLIENTS / "operators.py", f"http://{server.http}", PYTHONPATH=str(tmp_path))
    assert output.endswith("OPTIMAL 2.693 at x = 0.693, n = 2\n")


def install(how, folder):
    if how == "prefix":
        output_of("cmake", "--install", BIN.parent, "--prefix", folder / "prefix")
        return folder / "prefix"
    output_of("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", folder)
    (package,) = folder.glob("minlpd_*.deb")
    assert "libsqlite3" in output_of("dpkg-deb", "--field", package, "Depends")
    output_of("dpkg-deb", "--extract", package, folder / "root")
    return folder / "root/usr"


@pytest.mark.parametrize("how", ["prefix", "deb"])
def test_installed_programs_and_libraries(how, tmp_path, monkeypatch, request):
    prefix = install(how, tmp_path)
    monkeypatch.setattr("harness.BIN", prefix / "bin")
    server = Daemon(tmp_path / "server")
    request.addfinalizer(server.stop)
    assert "optimal" in server.minlp("solve", prefix / "share/doc/minlpd/examples/workshop.mod").stdout
    assert b"Chart.js" in server.rest.call("GET", "/chart.min.js").body

    project = prefix / "share/doc/minlpd/examples/clients/cpp"
    output_of("cmake", "-S", project, "-B", tmp_path / "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", tmp_path / "build")
    assert output_of(tmp_path / "build/example", server.grpc) == "here: 2.693 at n = 2\non the server: 5.398\n"
