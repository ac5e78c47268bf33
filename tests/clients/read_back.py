"""Writes awkward names and values through every format, and reads them back with parsers that are not Purlin's."""

import csv
import io
import logging
import random
import re
from urllib.parse import quote

import rdflib
from endpoint import query, send
from rdflib import XSD, Literal, URIRef
from rdflib.query import Result

PIECES = [
    *"aZ_-.,;:=+@'\"\\/<>&%#()[]{}|^`?!~* \t\r\n09é²表🏠\u0001\u001b\u0085\u2028\ufffe",
    "]]>",
    "--",
    "&amp;",
    "\r\n",
]
NOT_XML = re.compile("[\u0001\u001b\ufffe]")
logging.disable()
rdflib.NORMALIZE_LITERALS = False
random.seed(1)


def text():
    return "".join(random.choices(PIECES, k=random.randint(0, 5)))


def iri(namespace):
    raw = "-.,;:=+@'/&()!~*é表🏠²"
    return URIRef(namespace + "".join(c if c in raw else quote(c, safe="") for c in text()))


def value():
    kinds = [Literal(text()), Literal(text(), lang="de"), Literal(text(), datatype=iri("urn:type:")), iri("urn:value:")]
    return random.choice([*kinds, Literal("-05", datatype=XSD.int)])


def spelled(term):
    if isinstance(term, URIRef):
        return f"<{term}>"
    suffix = f"@{term.language}" if term.language else f"^^<{term.datatype}>" if term.datatype else ""
    return '"' + "".join(f"\\U{ord(c):08X}" for c in term) + '"' + suffix


def as_xml_has(term):
    if isinstance(term, URIRef):
        return term
    return Literal(NOT_XML.sub("\ufffd", term), lang=term.language, datatype=term.datatype)


def assert_same(form, found, expected):
    assert found == expected, (form, list(found - expected)[:3], list(expected - found)[:3])
    done.append(form)


triples = {(iri("urn:thing:"), iri("urn:purlin:prop:"), value()) for _ in range(1500)}
in_xml = {tuple(map(as_xml_has, triple)) for triple in triples}
send("PUT", "/store?default", "".join(" ".join(map(spelled, it)) + " .\n" for it in triples), "application/n-triples")
done = []

for form, name in {"ttl": "ttl", "nt": "nt", "nq": "nquads", "trig": "trig", "jsonld": "json-ld", "n3": "n3"}.items():
    answer, warnings = query("CONSTRUCT WHERE { ?s ?p ?o }", form)
    assert not warnings
    graph = rdflib.Dataset()
    graph.parse(data=answer.encode(), format=name)
    assert_same(form, {quad[:3] for quad in graph.quads()}, triples)

answer, warnings = query("CONSTRUCT WHERE { ?s ?p ?o }", "rdf")
found = set(rdflib.Graph().parse(data=answer.encode(), format="xml"))
assert f"lacks {len(in_xml - found)} of the triples" in warnings and "U+FFFD" in warnings, warnings
assert_same("rdf", found, {it for it in in_xml if it in found or re.search("(?<!%.)(?<!%)[a-zA-Z_é表]$", it[1])})

ROWS = "SELECT ?s ?p ?o { ?s ?p ?o }"
assert_same("json", set(map(tuple, Result.parse(io.StringIO(query(ROWS, "json")[0]), format="json"))), triples)
# Each line of TSV is a triple in Turtle's terms.
lines = query(ROWS, "tsv")[0].split("\n")[1:-1]
assert all(line.count("\t") == 2 for line in lines)
assert_same(
    "tsv", set(rdflib.Graph().parse(data="".join(f"{line} .\n" for line in lines).encode(), format="ttl")), triples
)
assert_same("xml", set(map(tuple, Result.parse(io.BytesIO(query(ROWS, "xml")[0].encode()), format="xml"))), in_xml)


def cells(form):
    return {tuple(row) for row in list(csv.reader(io.StringIO(query(ROWS, form)[0], newline="")))[1:]}


def guarded(term):
    is_formula = term[:1] in ("\t", "\r") or term.lstrip()[:1] in ("=", "+", "-", "@")
    return f"'{term}" if is_formula and getattr(term, "datatype", None) != XSD.int else str(term)


assert_same("csv", cells("csv"), {tuple(map(str, triple)) for triple in triples})
assert_same("spreadsheet", cells("spreadsheet"), {tuple(map(guarded, triple)) for triple in triples})
print(*done)
