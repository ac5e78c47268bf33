// RDF terms, as TSV results and N-Triples write them.

export const PREFIXES: Record<string, string> = {
  sbim: "urn:purlin:sbim:",
  prop: "urn:purlin:prop:",
  si: "urn:purlin:si:",
  qto: "urn:purlin:qto:",
  spatial: "urn:purlin:spatial:",
  ifc2x3: "https://standards.buildingsmart.org/IFC/DEV/IFC2x3/TC1/OWL#",
  ifc4: "https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2/OWL#",
  ifc4x3: "https://w3id.org/ifc/IFC4X3_ADD2#",
  express: "https://w3id.org/express#",
  list: "https://w3id.org/list#",
  bcf: "urn:purlin:bcf:",
  geo: "http://www.opengis.net/ont/geosparql#",
  geof: "http://www.opengis.net/def/function/geosparql/",
  uom: "http://www.opengis.net/def/uom/OGC/1.0/",
  bot: "https://w3id.org/bot#",
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  xsd: "http://www.w3.org/2001/XMLSchema#",
  owl: "http://www.w3.org/2002/07/owl#",
};

export interface Term {
  kind: "iri" | "text" | "number" | "blank" | "unbound";
  value: string;
  /** A literal's language or datatype. */
  note?: string;
}

export const UNBOUND: Term = { kind: "unbound", value: "" };

const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", b: "\b", f: "\f" };
const NUMERIC = /^\^\^<http:\/\/www\.w3\.org\/2001\/XMLSchema#(double|float|decimal|integer)>$/;

function unescape(text: string): string {
  return text.replace(/\\(u[\dA-Fa-f]{4}|U[\dA-Fa-f]{8}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

export function parseTerm(text: string | undefined): Term {
  if (!text) return UNBOUND;
  if (text.startsWith("<")) return { kind: "iri", value: text.slice(1, -1) };
  if (text.startsWith("_:")) return { kind: "blank", value: text };
  if (!text.startsWith('"')) return { kind: /^[tf]/.test(text) ? "text" : "number", value: text };
  const end = text.lastIndexOf('"');
  const suffix = text.slice(end + 1);
  const note = suffix.startsWith("^^") ? compact(suffix.slice(3, -1)) : suffix;
  return { kind: NUMERIC.test(suffix) ? "number" : "text", value: unescape(text.slice(1, end)), note };
}

/** The IRI as a query may write it. */
export function compact(iri: string): string {
  for (const [prefix, namespace] of Object.entries(PREFIXES)) {
    const local = iri.startsWith(namespace) ? iri.slice(namespace.length) : "";
    if (/^[\w%]([\w%.-]*[\w-])?$/.test(local)) return `${prefix}:${local}`;
  }
  return `<${iri}>`;
}

export function localName(iri: string): string {
  const local = /[^/#:]*$/.exec(iri)?.[0] || iri;
  try {
    return decodeURIComponent(local);
  } catch {
    return local;
  }
}
