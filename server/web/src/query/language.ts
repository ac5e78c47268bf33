// SPARQL's tokens, for colouring.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

export const KEYWORDS = `SELECT CONSTRUCT DESCRIBE ASK WHERE PREFIX BASE DISTINCT REDUCED FROM NAMED AS OPTIONAL UNION
  MINUS GRAPH SERVICE SILENT FILTER BIND VALUES UNDEF LATERAL NOT IN EXISTS GROUP ORDER BY HAVING ASC DESC LIMIT OFFSET
  COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT SEPARATOR STR LANG LANGMATCHES DATATYPE BOUND IRI BNODE ABS CEIL FLOOR ROUND
  CONCAT SUBSTR STRLEN REPLACE UCASE LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER COALESCE IF
  STRLANG STRDT SAMETERM ISIRI ISBLANK ISLITERAL ISNUMERIC REGEX YEAR MONTH DAY NOW RAND`.split(/\s+/);

const TOKENS: [RegExp, string][] = [
  [/^#.*/, "comment"],
  [/^[?$][\p{L}\d_]+/u, "variableName"],
  [/^<[^\s<>"{}|^`\\]*>/, "typeName"],
  [/^("(\\.|[^"\\])*"?|'(\\.|[^'\\])*'?)(@[a-zA-Z-]+)?/, "string"],
  [/^(\p{L}[\p{L}\d_-]*)?:([\p{L}\d_%:-]|\\.|\.(?=[\p{L}\d_%]))*/u, "typeName"],
  [/^(\d*\.)?\d+([eE][+-]?\d+)?|^(true|false)\b/, "number"],
];

const language = StreamLanguage.define<{ longQuote?: string }>({
  startState: () => ({}),
  token(stream, state) {
    if (!state.longQuote && stream.match(/^("""|''')/)) state.longQuote = stream.current();
    if (state.longQuote) {
      while (state.longQuote && !stream.eol()) {
        if (stream.match(state.longQuote)) state.longQuote = undefined;
        else if (stream.next() === "\\") stream.next();
      }
      return "string";
    }
    if (stream.eatSpace()) return null;
    for (const [pattern, token] of TOKENS) if (stream.match(pattern)) return token;
    if (!stream.match(/^\w+/)) stream.next();
    return stream.current() === "a" || KEYWORDS.includes(stream.current().toUpperCase()) ? "keyword" : null;
  },
  languageData: { commentTokens: { line: "#" } },
});

const colours = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--code-keyword)", fontWeight: "600" },
  { tag: tags.variableName, color: "var(--code-variable)" },
  { tag: tags.typeName, color: "var(--code-name)" },
  { tag: [tags.string, tags.number], color: "var(--code-literal)" },
  { tag: tags.comment, color: "var(--muted)" },
]);

export const sparql = [language, syntaxHighlighting(colours)];
