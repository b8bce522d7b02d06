"""The dashboard in headless Chromium."""

import csv
import gzip
import json
import re
import shutil

import pytest
from harness import EXAMPLES, PATIENCE, QUICK, SLOW, run
from playwright.sync_api import expect, sync_playwright

CHART_END = "Chart.getChart('chart').data.datasets[1].data.at(-1)?.x ?? 0"


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-proxy-server"])


@pytest.fixture
def visit(browser):
    """Opens a server's page, which may raise no error and ask nothing of any other address."""
    page = browser.new_page()
    page.set_default_timeout(1000 * PATIENCE)
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_page(server, fragment=""):
        page.goto(f"http://{server.http}/{fragment}")
        return page

    yield open_page
    page.close()
    assert errors == []
    assert all(re.match(r"(blob:)?http://127\.0\.0\.1:", url) for url in requests)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_watch_cancel_and_delete_a_long_job(server, visit):
    page = visit(server)
    press(page, "Long search")
    expect(page.get_by_label("Model", exact=True)).to_have_value(re.compile("maximize spread"))
    press(page, "Solve")
    expect(page.locator("#job-status")).to_have_text("Running")
    expect(page.locator("#objective")).to_have_text(re.compile(r"\d"))
    seen = page.evaluate(CHART_END)
    page.wait_for_function(f"() => ({CHART_END}) > {seen}")
    expect(page.locator("#chart")).to_be_visible()
    press(page, "Cancel")
    expect(page.locator("#job-status")).to_have_text("Cancelled")
    page.get_by_label("Search variables").fill("GAP")
    expect(page.locator("#values td")).to_have_count(2)
    best = server.rest.job(page.url.rpartition("/")[2])["result"]["objective"]
    assert float(page.locator("#values td").last.inner_text()) == pytest.approx(best)
    expect(page.locator("#log")).to_contain_text(re.compile(r"Incumbent +Bound +Gap\n.*Cancelled, objective", re.S))
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete")
    expect(page.get_by_text("No jobs to show.")).to_be_visible()


def test_type_and_correct_a_model_by_keyboard_on_a_narrow_screen(server, visit):
    page = visit(server)
    page.set_viewport_size({"width": 360, "height": 700})
    while page.evaluate("document.activeElement.id") != "model":
        page.keyboard.press("Tab")
    page.keyboard.type("var x >= 2;\nminimize cost: z^2;")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("line 2, column 16: 'z' is not declared")
    page.keyboard.type("x")  # The culprit is selected.
    page.keyboard.press("Control+Enter")
    expect(page.locator("#job-status")).to_have_text("Optimal")
    expect(page.locator("#objective")).to_have_text("4")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_drop_a_gzipped_file(server, visit):
    page = visit(server)
    dropped = page.evaluate_handle(
        "bytes => { const d = new DataTransfer(); d.items.add(new File([new Uint8Array(bytes)], 'w.gz')); return d; }",
        list(gzip.compress(QUICK)),
    )
    page.dispatch_event("body", "drop", {"dataTransfer": dropped})
    press(page, "Solve")
    expect(page.locator("#job-status")).to_have_text("Optimal")
    expect(page.locator("#job-name")).to_have_text("w.gz")
    assert float(page.locator("#objective").inner_text()) == pytest.approx(3.5, abs=1e-3)


def test_names_stay_text(server, visit):
    names = ["<img src=x>", "=1+1", 'é,"q"\nr']
    model = {"name": "<b>bold</b>", "variables": [{"name": name, "lower": -1, "upper": -1} for name in names]}
    page = visit(server, f"#/jobs/{server.rest.submit({'model': model})}")
    expect(page.locator("#values td").first).to_have_text(names[0])
    expect(page.locator("#jobs strong")).to_have_text("<b>bold</b>")
    assert page.locator("main img, main b, nav b").count() == 0
    saved = {}
    for kind in ("CSV", "JSON"):
        with page.expect_download() as download:
            press(page, kind)
        saved[kind] = download.value.path().read_text(encoding="utf-8-sig")
    rows = list(csv.reader(saved["CSV"].splitlines(keepends=True)))
    assert rows == [["variable", "value"], [names[0], "-1"], ["'=1+1", "-1"], [names[2], "-1"]]
    assert json.loads(saved["JSON"])["names"] == names


def test_pages_and_filters(start, visit):
    server = start("--workers", 0)
    jobs = [server.rest.submit(query=f"name=job{k}") for k in range(53)]
    server.rest.cancel(jobs[7])
    page = visit(server)
    expect(page.locator("#jobs li")).to_have_count(50)
    press(page, "Older")
    expect(page.locator("#jobs strong")).to_have_text(["job2", "job1", "job0"])
    page.get_by_label("Filter by state").select_option("cancelled")
    expect(page.locator("#jobs strong")).to_have_text(["job7"])


def test_asks_for_a_token(start, visit, tmp_path):
    token = run("minlpd", "token", "create", "alice", "--tokens", tmp_path / "tokens").stdout.strip()
    page = visit(start("--tokens", tmp_path / "tokens"))
    page.locator("#token").fill("wrong")
    press(page, "Save")
    expect(page.locator("#token-error")).to_be_visible()
    page.locator("#token").fill(token)
    press(page, "Save")
    press(page, "Pooling")
    expect(page.get_by_label("Model", exact=True)).to_have_value(re.compile("Haverly"))
    press(page, "Solve")
    expect(page.locator("#job-status")).to_have_text("Optimal")
    expect(page.locator("#jobs")).to_contain_text("alice")


def test_trajectories_and_conflicts(server, visit):
    job = server.rest.submit((EXAMPLES / "rocket_car.json").read_bytes())
    page = visit(server, f"#/jobs/{job}")
    expect(page.locator("#plots canvas")).to_have_count(4)
    position = page.get_by_role("img", name="position over time")
    end = position.evaluate("canvas => Chart.getChart(canvas).data.datasets[1].data.at(-1)")
    assert end == pytest.approx({"x": 32, "y": 300})

    job = server.rest.submit((EXAMPLES / "overbooked.mod").read_bytes(), "explain_infeasibility=true")
    visit(server, f"#/jobs/{job}")
    expect(page.get_by_role("row", name="upper bound overtime")).to_be_visible()
    expect(page.locator("#trajectories")).to_be_hidden()


def test_options_labels_duals_and_further_solutions(server, visit):
    server.rest.submit(query="name=other")
    job = server.rest.call("POST", "/v1/solve?name=shop&duals=true&solutions=3&label=site=%3Ci%3Efar+north", QUICK).ok
    page = visit(server, f"#/jobs/{job['id']}")
    for text in ("duals=true", "time_limit=604800", job["worker"]):
        expect(page.locator("#details")).to_contain_text(text)
    duals = job["result"]["duals"]
    page.get_by_label("Search constraints").fill(duals[0]["name"])
    assert float(page.locator("#duals-values td").nth(1).inner_text()) == pytest.approx(duals[0]["value"], abs=1e-8)
    page.get_by_label("Which solution").select_option(index=2)
    shown = [float(text) for text in page.locator("#values td.number").all_inner_texts()]
    assert shown == pytest.approx(job["result"]["solutions"][2]["values"], abs=1e-8)
    press(page, "site=<i>far north")
    expect(page.locator("#jobs strong")).to_have_text(["shop"])
    page.get_by_label("Search jobs").fill("OTH")
    expect(page.locator("#jobs strong")).to_have_text(["other"])


def test_a_split_job_shows_its_workers(start, visit):
    server = start("--workers", 2)
    blocker = server.rest.submit(SLOW)
    job = server.rest.await_point(server.rest.submit(SLOW, "machines=2"))
    page = visit(server, f"#/jobs/{job['id']}")
    expect(page.locator("#details")).to_contain_text(f"Worker{job['worker']}")
    server.rest.cancel(blocker)
    expect(page.locator("#details")).to_contain_text(f"Helpers{job['worker']}")
    page.locator("#details").get_by_role("link").last.click()
    expect(page.locator("#workers")).to_contain_text(f"helps {job['id']}")


def test_continue_run_again_and_download(server, visit):
    first = server.rest.await_point(server.rest.submit(SLOW, "name=spread"))["id"]
    server.rest.cancel(first)
    page = visit(server, f"#/jobs/{first}")
    with page.expect_download() as download:
        press(page, "Download model")
    assert (download.value.suggested_filename, download.value.path().read_bytes()) == ("spread.mod", SLOW)
    press(page, "Continue")
    page.get_by_label("Options to change").fill("colour=red")
    press(page, "Start")
    expect(page.locator("#sequel-error")).to_contain_text("colour")
    page.get_by_label("Options to change").fill("time_limit=0 seed=2")
    press(page, "Start")
    expect(page.locator("#job-status")).to_have_text("Time limit")
    expect(page.locator("#details")).to_contain_text(f"Continues{first}")
    second = page.url.rpartition("/")[2]
    press(page, "Run again")
    press(page, "Start")
    expect(page.locator("#details")).to_contain_text(re.compile(f"seed=2.*Runs again{second}"))
    expect(page.locator("#log")).to_contain_text("Time limit, after")
    expect(page.locator("#chart")).to_be_hidden()


def test_cancel_and_delete_several(start, visit):
    server = start("--workers", 0)
    for name in "abc":
        server.rest.submit(query=f"name={name}")
    page = visit(server)
    for name in "ac":
        page.get_by_label(f"Select {name}", exact=True).check()
    press(page, "Cancel selected")
    expect(page.locator("#jobs .badge")).to_have_text(["Cancelled", "Queued", "Cancelled"])
    page.get_by_label("Filter by state").select_option("cancelled")
    expect(page.locator("#jobs strong")).to_have_text(["c", "a"])
    page.get_by_label("Select all").check()
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete selected")
    expect(page.get_by_text("No jobs to show.")).to_be_visible()
    assert [job["name"] for job in server.rest.call("GET", "/v1/jobs").ok["jobs"]] == ["b"]


def test_on_a_phone_the_list_comes_first_and_the_workers_fit(server, visit):
    running = server.rest.await_point(server.rest.submit(SLOW))
    server.rest.submit()
    page = visit(server)
    page.set_viewport_size({"width": 360, "height": 700})
    expect(page.locator("#jobs li").first).to_be_in_viewport()
    assert page.locator("nav").bounding_box()["y"] < page.locator("#submit-view").bounding_box()["y"]
    page.get_by_role("link", name="Workers").click()
    expect(page.locator("#workers")).to_contain_text(re.compile(f"{running['worker']}.*1 of 1"))
    expect(page.locator("#users td")).to_have_text(["Everyone", "1", "1", "1"])
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("link", name=running["id"], exact=True).click()
    expect(page.locator("#job-status")).to_be_in_viewport()


def test_a_model_with_data_and_its_warnings(server, visit):
    model = "set S; param w{S}; var x{i in S} >= w[i]; minimize f: sum{i in S} x[i];"
    page = visit(server)
    page.get_by_label("Model", exact=True).fill(model)
    page.get_by_text("AMPL data and commands").click()
    page.get_by_label("Data", exact=True).fill("set S := a b;\nparam v := a 1 b 2;")
    press(page, "Solve")
    expect(page.get_by_role("alert")).to_contain_text("data: line 2")
    page.keyboard.type("w")  # The culprit is selected.
    press(page, "Solve")
    expect(page.locator("#objective")).to_have_text("3")

    page.get_by_role("link", name="New job").click()
    files = {"go.run": "solve; solve;", "m.mod": model, "m.dat": "set S := a; param w := a 7;"}
    page.locator("#file").set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()]
    )
    press(page, "Solve")
    expect(page.locator("#objective")).to_have_text("7")
    expect(page.get_by_label("Warnings")).to_contain_text("solve")
