"""Publishes the sample to real servers on loopback, and asks them what only its geometry could tell."""

import subprocess
import sys
import tempfile
from pathlib import Path

from servers import Oxigraph, Virtuoso

OFFICE = Path(__file__).parent.parent / "examples" / "office.ifc"
CLASHES = """SELECT ?name { GRAPH <http://localhost:7878/models/office> {
    ?beam <urn:purlin:sbim:name> "Beam 104" ; <urn:purlin:spatial:overlaps> ?other . ?other <urn:purlin:sbim:name> ?name } }"""
SHAPES = "SELECT ?node { GRAPH ?g { ?node <http://www.opengis.net/ont/geosparql#asWKT> ?wkt } }"
CHANGED_AND_CLASHING = """PREFIX report: <urn:purlin:report:> PREFIX change: <urn:purlin:change:>
    PREFIX sbim: <urn:purlin:sbim:>
    SELECT DISTINCT ?name ?storey {
      GRAPH ?changes { [] change:status "changed" ; change:new ?pipe }
      GRAPH ?findings { [] report:check "clash" ; report:element|report:other ?pipe }
      GRAPH ?model { ?pipe sbim:name ?name ; sbim:inStorey/sbim:name ?storey } }"""

with tempfile.TemporaryDirectory() as folder:
    for peer, route in (
        (Oxigraph, ["/store"]),
        (Virtuoso, ["/sparql-graph-crud-auth", "--user", "dba:dba", "--wkt-as-text"]),
    ):
        with peer(Path(folder) / peer.__name__) as store:
            for profile, has_shapes, clashes in (("wkt", True, []), ("topology", False, [("Extract duct 104",)])):
                command = [sys.argv[1], "publish", OFFICE, "--profile", profile, "--to", store.url + route[0]]
                subprocess.run([*command, *route[1:]], check=True, stdout=subprocess.DEVNULL)
                assert bool(store.select(SHAPES).rows) == has_shapes
                assert store.select(CLASHES).rows == clashes
            revised, earlier = OFFICE.with_name("heating-2.ifc"), OFFICE.with_name("heating.ifc")
            command = [sys.argv[1], "publish", OFFICE, revised, "--since", OFFICE, "--since", earlier, "--shortcuts"]
            command += ["--profile", "simplebim", "--findings", "week-2", "--to", store.url + route[0], *route[1:]]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            assert store.select(CHANGED_AND_CLASHING).rows == [("Branch 103", "Ground floor")]
        print(peer.__name__)
