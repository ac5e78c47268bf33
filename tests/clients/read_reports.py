"""Reads a folder's BCF files and workbook with other people's code, and compares them with its JSON report."""

import json
import sys
import zipfile
from pathlib import Path

import openpyxl
import xmlschema
from bcf import bcfxml

SCHEMAS = {
    "markup.bcf": "markup",
    "viewpoint.bcfv": "visinfo",
    "bcf.version": "version",
    "extensions.xml": "extensions",
}


def validate(path, schemas):
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not name.endswith((".png", "/")):
                xmlschema.validate(archive.read(name).decode(), schemas / f"{SCHEMAS[Path(name).name]}.xsd")


def compare_topics(path, report):
    findings = {finding["id"]: finding for finding in report["findings"]}
    groups = {group["id"]: [findings[id] for id in group["findings"]] for group in report["groups"]}
    expected = groups if "group" in path.name else {id: [finding] for id, finding in findings.items()}
    # The topics are read on demand, from an archive that closes when this goes.
    archive = bcfxml.load(path)
    topics = archive.topics
    doubts = [topic.topic.description for guid, topic in topics.items() if guid not in expected]
    assert doubts == [warning["message"] for warning in report["warnings"]] != [], doubts
    for guid, members in expected.items():
        topic, worst = topics[guid], members[0]
        statuses = {"accepted": "Closed", "resolved": "Resolved", "missing": "Resolved"}
        assert topic.topic.topic_status == statuses.get(worst["status"], "Open")
        comments = [comment["text"] for finding in members for comment in finding.get("comments", [])]
        assert [comment.comment for comment in topic.comments] == comments
        if worst["check"] == "clash":
            (view,) = topic.viewpoints.values()
            roles = ["element"] if worst["status"] == "missing" else ["element", "other"]
            assert set(view.get_selected_guids()) == {it[f"{role}GlobalId"] for it in members for role in roles}
            assert view.snapshot.startswith(b"\x89PNG")
            assert len(view.visualization_info.clipping_planes.clipping_plane) == 6


def compare_workbook(path, report):
    sheet = openpyxl.load_workbook(path)["Findings"]
    assert all(cell.data_type != "f" for row in sheet for cell in row)
    header, *rows = sheet.values
    by_id = {row[header.index("id")]: dict(zip(header, row, strict=True)) for row in rows}
    for finding in report["findings"]:
        for field in ("check", "status", "depth", "elementGlobalId", "otherStorey"):
            assert by_id[finding["id"]][field] == finding.get(field), field
    assert any(row["elementName"].startswith("=A <misfiled>") for row in by_id.values() if row["elementName"])


folder, corpus = map(Path, sys.argv[1:])
report = json.loads((folder / "report.json").read_text())
files = sorted(folder.glob("*.bcf"))
assert len(files) == 4
for file in files:
    validate(file, corpus / f"schemas-{file.name[:3]}")
    compare_topics(file, report)
compare_workbook(folder / "report.xlsx", report)
