"""The installed wheel. scripts/test_wheel runs these in a new virtual environment, outside the checkout."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import purlin
import pytest

ROOT = Path(__file__).parents[2]
OFFICE, HEATING, REVISED, IDS = (
    ROOT / "examples" / name for name in ("office.ifc", "heating.ifc", "heating-2.ifc", "office.ids")
)
pytestmark = pytest.mark.filterwarnings("error::purlin.PurlinWarning")


@pytest.fixture(scope="module")
def models():
    with purlin.open(OFFICE, HEATING, REVISED) as opened:
        yield opened


def test_the_wheel_has_the_command_with_its_workbench(tmp_path):
    command = shutil.which("purlin", path=Path(sys.executable).parent)
    flags = ["--bind", "127.0.0.1:0", "--data", tmp_path, "--log-format", "json", "--stop-with-stdin"]
    with subprocess.Popen([command, "serve", *flags], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as server:
        address = json.loads(server.stderr.readline())["message"].removeprefix("listening on ")
        assert b"assets/workbench.js" in build_opener(ProxyHandler({})).open(address).read()
        server.stdin.close()
        assert server.wait(60) == 0
    assert subprocess.run([sys.executable, "-m", "purlin", "diff", HEATING, REVISED], check=False).returncode == 1


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="it needs a terminal")
def test_a_terminal_is_told_what_a_saved_report_holds(tmp_path):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "purlin", "check", OFFICE, HEATING, "--between", "-o", "clashes.bcf"]
    subprocess.run(command, cwd=tmp_path, stderr=terminal, check=False)
    os.write(terminal, b"\0")
    shown = b"".join(iter(lambda: os.read(screen, 1), b"\0"))
    assert b"Wrote clashes.bcf: 3 errors, 1 warning" in shown
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).stderr == b""


def test_rows_have_python_values(models):
    with pytest.warns(purlin.PurlinWarning, match=r"nothing gives \?nothing a value"):
        rows = models.query("""SELECT ?name (spatial:maxZ(?wall) AS ?top) ?external (1 AS ?one) ?nothing ?odd {
          ?wall sbim:name "South wall 1", ?name ; prop:IsExternal ?external BIND ("tall"^^xsd:double AS ?odd) }""")
    expected = {"name": "South wall 1", "top": 3.0, "external": True, "one": 1, "nothing": None, "odd": "tall"}
    assert rows == [expected]
    assert [type(value) for value in rows[0].values()] == [type(value) for value in expected.values()]
    assert rows.to_dataframe().loc[0, "top"] == 3.0
    assert list(models.query("SELECT ?a ?b { VALUES (?a ?b) {} }").to_dataframe().columns) == ["a", "b"]
    assert models.query("\ufeff# Walls?\r\n# Profile = ifcowl\r\nASK { [] a ifc:IfcWall }") == [{"answer": True}]


def test_a_doubtful_answer_warns_and_a_mistake_raises(models, tmp_path):
    with pytest.warns(purlin.PurlinWarning, match="did you mean sbim:Wall"):
        assert "sbim:Wal " in models.query("SELECT * { ?wall a sbim:Wal }").warning
    with pytest.raises(purlin.PurlinError, match="syntax error at line 1"):
        models.query("SELECT * {")
    with pytest.raises(purlin.PurlinError, match="there is a model 'office' already"):
        models.add(OFFICE)
    (tmp_path / "notes.ifc").write_text("These are notes.")
    with pytest.raises(purlin.PurlinError, match=r"notes\.ifc: "):
        models.add(tmp_path / "notes.ifc")
    with pytest.raises(purlin.PurlinError, match="--no-such-flag"):
        purlin.open(options=["--no-such-flag"])
    with pytest.raises(purlin.PurlinError, match="--max-file-size"):
        purlin.open(OFFICE, options=["--max-file-size", "1KiB"])


def test_clashes_are_saved_and_followed_to_the_next_revision(models, tmp_path):
    report = models.check("office", "heating", between=True)
    assert (report.passed, report.summary["errors"]) == (False, 3)
    assert sorted(report.to_dataframe()["depth"].round(3)) == [0.13, 0.192, 0.192, 0.6]
    report.save(tmp_path / "clashes.bcf", topics="group")
    assert sum(name.endswith("markup.bcf") for name in zipfile.ZipFile(tmp_path / "clashes.bcf").namelist()) == 3
    report.save(tmp_path / "week 1.json")
    later = models.check("office", "heating-2", between=True, baseline=tmp_path / "week 1.json", earlier=["heating"])
    assert [finding["status"] for finding in later.findings].count("resolved") == 3
    assert models.check("office", only="containment", parameters={"margin": 1, "overlap": True}).passed
    with pytest.raises(purlin.PurlinError, match="names no format"):
        report.save(tmp_path / "clashes.doc")


def test_requirements_and_differences(models):
    with pytest.warns(purlin.PurlinWarning, match="applies to nothing"):
        assert [finding["elementName"] for finding in models.check("office", ids=IDS).findings] == ["Entrance"]
    differences = models.diff("heating", "heating-2")
    assert differences.summary == {"added": 1, "removed": 0, "changed": 5, "unchanged": 4}
    assert differences.to_dataframe().loc[0, "newName"] == "Branch 102"


def test_a_takeoff_shows_what_a_revision_adds(models):
    rows = models.takeoff("heating-2", by="material", since="heating")
    assert [(row["material"], row["countChange"]) for row in rows] == [("Copper", 0), ("Steel", 1)]


def test_inference_and_shapes(models):
    count = "SELECT (COUNT(*) AS ?n) {{ GRAPH <models/office> {{ [] {} sbim:Element }} }}"
    assert list(models.query(count.format("a"), inference="rdfs")) == list(models.query(count.format("sbim:isA")))
    report = models.check("office", shapes=IDS.with_name("shapes.ttl"))
    assert {finding["check"] for finding in report.findings} == {"shacl"}


def test_a_file_is_named_and_placed_whatever_the_variables_of_another_server(tmp_path, monkeypatch):
    monkeypatch.setenv("PURLIN_READ_ONLY", "1")
    with purlin.open(shutil.copy(OFFICE, tmp_path / "Büro #2 & more.ifc")) as models:
        report = models.check(only=["clash"])
        models.add(OFFICE, "moved", turn=90, offset=(100, 0, 0.5))
        report.save(tmp_path / "before.json")
        assert json.loads((tmp_path / "before.json").read_bytes()) == report.data
        assert sorted(models.names) == ["Büro #2 & more", "moved"]
        rows = models.query('SELECT (spatial:maxZ(?wall) AS ?top) { ?wall sbim:name "South wall 1" } ORDER BY ?top')
        assert rows == [{"top": 3.0}, {"top": 3.5}]
    with pytest.raises(purlin.PurlinError, match="closed"):
        models.query("ASK {}")


def test_the_server_does_not_outlive_a_python_that_is_killed(tmp_path):
    script = (
        f"import purlin, tempfile; tempfile.tempdir = {str(tmp_path)!r}; m = purlin.open(); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as python:
        python.stdout.readline()
        port = int(next(tmp_path.rglob("ADDRESS")).read_text().rstrip("/").rpartition(":")[2])
        socket.create_connection(("127.0.0.1", port)).close()
        python.kill()
    with pytest.raises(ConnectionError):
        for _ in range(600):
            socket.create_connection(("127.0.0.1", port)).close()
            time.sleep(0.1)


def test_the_examples_of_the_manual_print_what_it_shows(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"(?s)```python\n(.*?)```\s*```text\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"))
    assert len(examples) >= 3
    names = {}
    for code, output in examples:
        exec(code, names)  # noqa: S102
        assert capsys.readouterr().out == output


def test_a_project_keeps_its_runs_decisions_and_topics(tmp_path):
    for file in (OFFICE, HEATING):
        shutil.copy(file, tmp_path)
    project = purlin.Project.init("office.ifc", "heating.ifc", folder=tmp_path, only=["clash"])
    first = project.check()
    duct = next(finding["id"] for finding in first.findings if finding["otherName"] == "Extract duct 104")
    project.accept(duct, comment="--a notch is cut", author="Ann")
    topic = project.add_topic("-Cut the notch", finding=[duct], assigned_to="site@example.org", due="2026-03-01")
    project.comment(topic["guid"], "By Friday")
    project.export_topics(tmp_path / "site.bcf", assigned_to="site@example.org")
    assert project.import_topics(tmp_path / "site.bcf")["unchanged"] == 1
    assert [each["title"] for each in project.topics(status="open")] == ["-Cut the notch"]

    with pytest.warns(purlin.PurlinWarning, match="no model of the project has"):
        project.change_topic(topic["guid"], global_id="0Nothing00000000000001")
    shutil.copy(REVISED, tmp_path / "heating.ifc")
    assert {finding["id"]: finding["status"] for finding in project.check().findings}[duct] == "accepted"
    assert [run["run"] for run in project.runs] == [1, 2]
    assert project.run(1).data == first.data
    first.save(tmp_path / "first.txt")
    assert "Run 1: " in (tmp_path / "first.txt").read_text()
    with pytest.raises(purlin.PurlinError, match="has no run 7"):
        project.run(7)
