// Serves the sources, bundled afresh at each reload, in front of a running Purlin: node dev.js [ITS ADDRESS] [PORT]

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { extname, join } from "node:path";

const [purlin = "http://127.0.0.1:7878", port = "7879"] = process.argv.slice(2);
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

createServer((incoming, outgoing) => {
  const fail = (error) => (outgoing.headersSent ? outgoing.destroy() : outgoing.writeHead(502).end(String(error)));
  const file = incoming.url === "/" ? "index.html" : /^\/assets\/(\w+\.\w+)$/.exec(incoming.url)?.[1];
  if (!file) {
    const { method, headers, url } = incoming;
    const onward = request(purlin, { method, headers, path: url }, (answer) => {
      answer.on("error", fail).pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    });
    outgoing.on("close", () => onward.destroy());
    return incoming.pipe(onward.on("error", fail));
  }
  try {
    const built = file === "index.html" && spawnSync(process.execPath, [join(import.meta.dirname, "build.js")]);
    if (built?.status) return fail(built.stderr);
    const bytes = readFileSync(join(import.meta.dirname, "dist", file));
    outgoing.writeHead(200, { "content-type": TYPES[extname(file)] ?? "text/plain" }).end(bytes);
  } catch (error) {
    fail(error);
  }
}).listen(Number(port), "127.0.0.1", () => console.log(`http://127.0.0.1:${port}/`));
