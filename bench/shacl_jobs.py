"""The peers' side of SHACL: `pyshacl DATA SHAPES` or `rudof DATA SHAPES`.

Each prints the seconds that it took once the graph was loaded, and then its report as N-Triples.
"""

import importlib
import sys
import time


def pyshacl(data: str, shapes: str) -> None:
    peer, rdflib = map(importlib.import_module, ("pyshacl", "rdflib"))
    graph = rdflib.Graph().parse(data)
    start = time.perf_counter()
    _, report, _ = peer.validate(graph, shacl_graph=rdflib.Graph().parse(shapes), inplace=True)
    print(time.perf_counter() - start, report.serialize(format="nt"), sep="\n")


def rudof(data: str, shapes: str) -> None:
    peer = importlib.import_module("pyrudof")
    session = peer.Rudof(peer.RudofConfig())
    session.read_data(data, format=peer.RDFFormat.NTriples)
    start = time.perf_counter()
    session.read_shacl(shapes)
    session.validate_shacl()
    seconds = time.perf_counter() - start
    print(seconds, session.serialize_shacl_validation_results(peer.ResultShaclValidationFormat.NTriples), sep="\n")


if __name__ == "__main__":
    {"pyshacl": pyshacl, "rudof": rudof}[sys.argv[1]](*sys.argv[2:4])
