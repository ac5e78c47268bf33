//! The cases that Purlin fails, and why. The runner checks that Oxigraph's engine fails each of them too.

const STR_OF_NUMBER: &str = "STR of a number gives its canonical form, not the one that was written";

pub(super) const EXCEPTIONS: &[(&str, &str)] = &[
    ("sparql10/expr-builtin/dawg-str-1", STR_OF_NUMBER),
    ("sparql10/expr-builtin/dawg-str-2", STR_OF_NUMBER),
    ("sparql10/open-world/date-2", "a date with a time zone is unequal to one without, where it should be an error"),
    ("sparql10/syntax-sparql3/syn-bad-26", "`?x<?a&&?b>?y` is read as two comparisons, not refused as an IRI"),
    ("sparql11/functions/bnode01", "BNODE of one string is the same node in every solution"),
];
