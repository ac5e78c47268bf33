"""Asks a real Virtuoso on loopback through SERVICE. It gives at most five rows."""

import subprocess
import sys
import tempfile
from pathlib import Path

import servers

OFFICE = Path(__file__).parent.parent / "examples" / "office.ifc"
servers.VIRTUOSO_SETTINGS = servers.VIRTUOSO_SETTINGS.replace("MaxRows = 10000000", "MaxRows = 5")

with tempfile.TemporaryDirectory() as folder, servers.Virtuoso(Path(folder) / "virtuoso") as store:
    triples = Path(folder) / "data.nt"
    triples.write_text("_:a <urn:p> <urn:o> .\n" + "".join(f'_:a <urn:q> "{it}" .\n' for it in range(9)))
    store.load(triples)

    def ask(columns, pattern):
        query = f"SELECT {columns} {{ SERVICE <{store.url}/sparql> {{ {pattern} }} }}"
        command = [sys.argv[1], "query", OFFICE, "--allow-host", f"127.0.0.1:{store.port}", "-f", "csv", "-q", query]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.stderr if done.returncode else done.stdout.split()[1:]

    assert (said := ask("?x", "?s <urn:p> ?o BIND((1 + 2) * 3 AS ?x)")) == ["9"], said
    assert (said := ask("(isBLANK(?s) AS ?x) ?v", "?s <urn:p> [] ; <urn:q> ?v FILTER(?v = '3')")) == ["true,3"], said
    assert "limit of 5 rows" in (said := ask("*", "?s <urn:q> ?o")), said
    assert "Virtuoso" in (said := ask("*", "?s <urn:p> ?o LATERAL { ?s ?p ?o }")), said
print("arithmetic, blank nodes, limit, error")
