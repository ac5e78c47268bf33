//! Reads the second half of a large file on another core, on the guess that an instance begins there.
//!
//! A line that begins with `#` may as well lie in a string or a comment. So the reader of the first half takes this work
//! only if it comes to just that place between two instances, and only if it was free of faults. Otherwise it reads on
//! by itself. The model and its warnings are the same either way.

use std::thread::{self, Scope, ScopedJoinHandle};

use encoding_rs::Encoding;

use super::cursor::Cursor;
use super::instance::record;
use super::values::ValueParser;
use crate::LoadOptions;
use crate::arena::{Arena, Record};
use crate::schema_name::Tables;
use crate::warning::Report;

/// In bytes. A smaller file is read before a second core would repay the joining of the halves.
const SMALLEST: usize = 4 << 20;

pub(super) struct SecondHalf<'s> {
    /// The offset of its first `#`.
    pub(super) start: usize,
    worker: ScopedJoinHandle<'s, Option<Read>>,
}

struct Read {
    records: Vec<Record>,
    arena: Arena,
    highest_id: u64,
    /// After its last instance. Its lines are counted from zero.
    end: usize,
    end_line: u32,
}

impl<'s> SecondHalf<'s> {
    pub(super) fn begin(
        scope: &'s Scope<'s, '_>,
        text: &'s str,
        tables: Tables,
        escaped_as: Option<&'static Encoding>,
        options: &'s LoadOptions,
    ) -> Option<Self> {
        if text.len() < SMALLEST || thread::available_parallelism().ok()?.get() < 2 {
            return None;
        }
        let middle = text.len() / 2;
        let start = middle + memchr::memmem::find(&text.as_bytes()[middle..], b"\n#")? + 1;
        let read = move || {
            let (mut records, mut arena, mut report) = (Vec::new(), Arena::new(options), Report::default());
            arena.reserve_for(middle, &mut records);
            let cursor = Cursor { text, offset: start, line: 0 };
            let mut parser = ValueParser::new(cursor, Some(tables.schema), options.max_depth, &mut arena, &mut report);
            parser.escaped_as = escaped_as;
            let (mut end, mut end_line) = (start, 0);
            while parser.cursor.peek() == Some(b'#') {
                records.push(record(&mut parser, tables).ok()?.filter(|_| !parser.report.has_faults())?);
                (end, end_line) = (parser.cursor.offset, parser.cursor.line);
            }
            let highest_id = parser.highest_id;
            Some(Read { records, arena, highest_id, end, end_line })
        };
        Some(Self { start, worker: thread::Builder::new().spawn_scoped(scope, read).ok()? })
    }

    /// Moves a parser that stands at [`start`](Self::start) past the instances that were read, if there are any.
    pub(super) fn hand_over(self, parser: &mut ValueParser<'_, '_>, records: &mut Vec<Record>) -> Option<()> {
        let read = self.worker.join().ok()??;
        let first_cell = parser.arena.append(&read.arena)?;
        let first_line = parser.cursor.line;
        records.extend(read.records.into_iter().map(|record| Record {
            line: record.line.saturating_add(first_line),
            values: record.values.shifted(first_cell),
            ..record
        }));
        parser.highest_id = parser.highest_id.max(read.highest_id);
        (parser.cursor.offset, parser.cursor.line) = (read.end, read.end_line.saturating_add(first_line));
        Some(())
    }
}
