// Bundles the workbench: node build.js [OUTPUT FOLDER] [FOLDER OF EXAMPLE QUERIES]

import { build } from "esbuild";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

const here = import.meta.dirname;
const output = resolve(process.argv[2] ?? join(here, "dist"));
const queries = resolve(process.argv[3] ?? join(here, "../../examples/cookbook"));

function example(file) {
  const text = readFileSync(join(queries, file), "utf8").replaceAll("\r\n", "\n");
  const [title, profile] = [/^# *(.+)\n/.exec(text), /^# *profile: *(\S+)\n/m.exec(text)];
  if (!title || !profile) throw new Error(`${file} must begin with "# TITLE" and "# profile: NAME"`);
  const ifEmpty = /^# *if empty: *(.+)\n/m.exec(text);
  const query = text.replace(profile[0], "").replace(ifEmpty?.[0] ?? "", "");
  return { title: title[1], profile: profile[1], ifEmpty: ifEmpty?.[1], query: query.trimEnd() };
}

/** The bundled packages' licences ask to travel with their code. */
function licences(inputs) {
  const folders = new Set(inputs.flatMap((input) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const file = readdirSync(join(here, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file`);
    return `== ${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(here, folder, file), "utf8")}`;
  });
}

const examples = readdirSync(queries).filter((file) => file.endsWith(".rq"));
const { metafile } = await build({
  absWorkingDir: here,
  entryPoints: [
    { in: "src/main.tsx", out: "workbench" },
    { in: "src/viewer/meshes.worker.ts", out: "meshes" },
    { in: "src/styles/index.css", out: "workbench" },
  ],
  outdir: output,
  bundle: true,
  minify: true,
  format: "esm",
  jsx: "automatic",
  jsxImportSource: "preact",
  target: "es2022",
  metafile: true,
  define: { EXAMPLES: JSON.stringify(examples.sort().map(example)) },
});
for (const file of ["index.html", "icon.svg"]) copyFileSync(join(here, "src", file), join(output, file));
writeFileSync(join(output, "licences.txt"), licences(Object.keys(metafile.inputs)).join("\n"));
