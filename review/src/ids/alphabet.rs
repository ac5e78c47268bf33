//! Shrinks a pattern's alphabet to the sets of characters that it tells apart.
//!
//! An automaton for UTF-8 needs hundreds of states for `\w`, and has them again for each repeat, so `\w{1,1000}` is too large
//! to build. But that pattern only knows two kinds of character. So each kind gets one symbol, the pattern is written in those,
//! and so is each text before it is matched.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use std::collections::{BTreeSet, HashMap};

/// Each is a first and a last code point.
type Ranges = Vec<(u32, u32)>;

pub(super) struct Alphabet {
    /// Where each stretch of code points begins within which no set of the pattern begins or ends.
    starts: Vec<u32>,
    /// The symbol of each stretch.
    symbols: Vec<char>,
}

impl Alphabet {
    pub(super) fn of(pattern: &Hir) -> Self {
        let mut sets = BTreeSet::new();
        gather_sets(pattern, &mut sets);
        let edges = sets.iter().flatten().flat_map(|&(first, last)| [first, last + 1]);
        let starts = Vec::from_iter(BTreeSet::from_iter(edges.chain([0])));
        let mut alphabet = Self { starts, symbols: Vec::new() };
        // All stretches begin as one kind, and each set parts those that it has from the rest of their kind.
        let mut kinds = vec![0; alphabet.starts.len()];
        let mut count = 1;
        for set in &sets {
            let mut parted = HashMap::new();
            for stretch in alphabet.stretches_of(set) {
                let next = count + parted.len();
                kinds[stretch] = *parted.entry(kinds[stretch]).or_insert(next);
            }
            count += parted.len();
        }
        let mut unused = '\0'..=char::MAX;
        let mut by_kind = HashMap::new();
        let symbol = |kind| *by_kind.entry(kind).or_insert_with(|| unused.next().unwrap_or_default());
        alphabet.symbols = kinds.into_iter().map(symbol).collect();
        alphabet
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.starts) + size_of_val(&*self.symbols)
    }

    pub(super) fn spell(&self, text: &str) -> String {
        text.chars().map(|c| self.symbols[self.stretch_of(c.into())]).collect()
    }

    pub(super) fn rewrite(&self, pattern: &Hir) -> Hir {
        let each = |parts: &[Hir]| parts.iter().map(|part| self.rewrite(part)).collect();
        match pattern.kind() {
            HirKind::Literal(text) => Hir::literal(self.spell(&String::from_utf8_lossy(&text.0)).into_bytes()),
            HirKind::Class(Class::Unicode(class)) => {
                let symbols = self.stretches_of(&ranges_of(class)).into_iter().map(|stretch| self.symbols[stretch]);
                Hir::class(Class::Unicode(ClassUnicode::new(symbols.map(|it| ClassUnicodeRange::new(it, it)))))
            }
            HirKind::Repetition(repetition) => Hir::repetition(repetition.with(self.rewrite(&repetition.sub))),
            HirKind::Capture(group) => self.rewrite(&group.sub),
            HirKind::Concat(parts) => Hir::concat(each(parts)),
            HirKind::Alternation(parts) => Hir::alternation(each(parts)),
            // The one class of bytes is the empty one.
            HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => pattern.clone(),
        }
    }

    fn stretch_of(&self, code_point: u32) -> usize {
        self.starts.partition_point(|&start| start <= code_point) - 1
    }

    fn stretches_of(&self, set: &Ranges) -> Vec<usize> {
        set.iter().flat_map(|&(first, last)| self.stretch_of(first)..=self.stretch_of(last)).collect()
    }
}

fn ranges_of(class: &ClassUnicode) -> Ranges {
    class.iter().map(|range| (range.start().into(), range.end().into())).collect()
}

fn gather_sets(pattern: &Hir, sets: &mut BTreeSet<Ranges>) {
    match pattern.kind() {
        HirKind::Literal(text) => {
            sets.extend(String::from_utf8_lossy(&text.0).chars().map(|c| vec![(c.into(), c.into())]));
        }
        HirKind::Class(Class::Unicode(class)) => {
            sets.insert(ranges_of(class));
        }
        other => other.subs().iter().for_each(|part| gather_sets(part, sets)),
    }
}
