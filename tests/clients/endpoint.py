"""The server whose address is the script's first argument."""

import sys
from urllib.parse import unquote
from urllib.request import ProxyHandler, Request, build_opener


def send(method, route, body, media_type):
    """The answer's text and its warnings."""
    request = Request(sys.argv[1] + route, body.encode(), {"Content-Type": media_type}, method=method)
    with build_opener(ProxyHandler({})).open(request) as answer:
        return answer.read().decode(), unquote(answer.headers.get("Purlin-Warnings", ""))


def query(text, form):
    return send("POST", f"/sparql?format={form}", text, "application/sparql-query")
