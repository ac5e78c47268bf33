"""Answers SERVICE on loopback over TLS, with a certificate that only SSL_CERT_FILE can vouch for."""

import os
import ssl
import subprocess
import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer


class Endpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        body = b'{"head": {"vars": []}, "results": {"bindings": [{}]}}'
        self.send_response(200)
        self.send_header("Content-Type", "application/sparql-results+json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


def certify(name, *options):
    command = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={name} -keyout {name}.key -out {name}.pem"
    subprocess.run([*command.split(), *options], check=True, capture_output=True)


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    certify("company")
    extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    certify("store", "-CA", "company.pem", "-CAkey", "company.key", *extensions)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("store.pem", "store.key")
    server = HTTPServer(("127.0.0.1", 0), Endpoint)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    host = f"127.0.0.1:{server.server_port}"
    query = [sys.argv[1], "query", sys.argv[2], "--allow-host", host, "-q", f"ASK {{ SERVICE <https://{host}/> {{}} }}"]
    for value, label in (("", "without it"), ("company.pem", "with it")):
        done = subprocess.run(query, env={"SSL_CERT_FILE": value}, capture_output=True, text=True, check=False)
        print(
            "trusted" if done.stdout == "true\n" else "refused" if "certificate" in done.stderr else done.stderr, label
        )
