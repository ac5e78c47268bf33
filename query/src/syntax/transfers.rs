//! `ADD`, `COPY` and `MOVE`. The parser spells each out as operations that a user could have written, and that begin by
//! dropping the target. So that they can be told from those, each gets a mark before and after it. A mark is an
//! operation that does nothing.

use super::tokens::{Kind, tokens};
use spargebra::GraphUpdateOperation;
use spargebra::algebra::GraphTarget;

const BEGIN: &str = "urn:purlin:transfer:begin";
const BEGIN_SILENT: &str = "urn:purlin:transfer:begin-silent";
const END: &str = "urn:purlin:transfer:end";

pub(crate) enum Mark {
    Begin { is_silent: bool },
    End,
}

impl Mark {
    pub(crate) fn of(operation: &GraphUpdateOperation) -> Option<Self> {
        let GraphUpdateOperation::Clear { graph: GraphTarget::NamedNode(name), .. } = operation else { return None };
        match name.as_str() {
            BEGIN | BEGIN_SILENT => Some(Self::Begin { is_silent: name.as_str() == BEGIN_SILENT }),
            END => Some(Self::End),
            _ => None,
        }
    }
}

/// For an update that parses. `None` if it has no transfer.
pub(super) fn marked(text: &str) -> Option<String> {
    let mut marks = Vec::new();
    let mut depth = 0_usize;
    let (mut awaits_operation, mut is_in_declaration) = (true, false);
    let end = format!("\n; CLEAR SILENT GRAPH <{END}> ");
    for token in tokens(text) {
        // The parser needs no space after a keyword.
        let begins =
            |text: &str, keyword: &str| text.get(..keyword.len()).is_some_and(|it| it.eq_ignore_ascii_case(keyword));
        if is_in_declaration {
            is_in_declaration = token.kind != Kind::Iri;
        } else if awaits_operation && ["PREFIX", "BASE"].iter().any(|keyword| begins(token.text, keyword)) {
            is_in_declaration = true;
        } else if std::mem::take(&mut awaits_operation)
            && let Some(keyword) = ["ADD", "COPY", "MOVE"].iter().find(|keyword| begins(token.text, keyword))
        {
            let next = tokens(&text[token.start + keyword.len()..]).next();
            let mark = if next.is_some_and(|next| begins(next.text, "SILENT")) { BEGIN_SILENT } else { BEGIN };
            marks.push((token.start, format!("CLEAR SILENT GRAPH <{mark}> ; ")));
        }
        depth = (depth + usize::from(token.text == "{")).saturating_sub(usize::from(token.text == "}"));
        if token.text == ";" && depth == 0 {
            awaits_operation = true;
            marks.extend((marks.len() % 2 == 1).then(|| (token.start, end.clone())));
        }
    }
    marks.extend((marks.len() % 2 == 1).then_some((text.len(), end)));
    let mut copied = 0;
    let pieces = marks.iter().flat_map(|(at, mark)| [&text[std::mem::replace(&mut copied, *at)..*at], mark]);
    let start: String = pieces.collect();
    (!marks.is_empty()).then(|| start + &text[copied..])
}
