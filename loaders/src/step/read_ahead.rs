//! Reads a large file on all cores. The file is cut into pieces before lines that begin with `#`, on the guess that an
//! instance begins there, and the pieces are dealt out in turn to the file's own reader and to one thread for each
//! further core.
//!
//! Such a line may as well lie in a string or a comment. So the file's reader takes a piece that another has read only if
//! it comes to just that place between two instances, and only if the piece was free of faults. Otherwise it reads the
//! piece itself. The model and its warnings are the same either way.

use std::ops::Range;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{self, Scope};

use encoding_rs::Encoding;
use memchr::memmem;

use super::cursor::Cursor;
use super::instance::record;
use super::values::ValueParser;
use crate::LoadOptions;
use crate::arena::{Arena, Record};
use crate::schema_name::Tables;
use crate::warning::Report;

/// Small enough that a piece is still in the processor's cache when it is handed over.
const PIECE_BYTES: usize = 1 << 19;
/// How many pieces a thread may have ready. This bounds the memory that reading ahead takes.
const READY_PIECES: usize = 2;

/// How the instances of one file are read.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) text: &'a str,
    pub(super) tables: Tables,
    pub(super) escaped_as: Option<&'static Encoding>,
    pub(super) options: &'a LoadOptions,
}

pub(super) struct ReadAhead {
    pieces: Vec<Range<usize>>,
    /// The first piece that the file's reader has not come to.
    next: usize,
    /// One for each core. `None` stands for the file's own reader.
    readers: Vec<Option<Receiver<Option<Piece>>>>,
}

struct Piece {
    records: Vec<Record>,
    arena: Arena,
    highest_id: u64,
    /// After its last instance. Its lines are counted from zero.
    end: usize,
    end_line: u32,
}

impl ReadAhead {
    pub(super) fn begin<'s>(scope: &'s Scope<'s, '_>, source: Source<'s>) -> Self {
        let pieces = cut(source.text);
        let cores = thread::available_parallelism().map_or(1, usize::from).min(pieces.len());
        let start_reader = |core: usize| {
            let (sender, receiver) = sync_channel(READY_PIECES);
            let share: Vec<_> = pieces[core..].iter().step_by(cores).cloned().collect();
            // It ends early when nobody is left to send to.
            let work = move || share.into_iter().try_for_each(|piece| sender.send(source.read(piece)).ok());
            thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| receiver)
        };
        let readers = [None].into_iter().chain((1..cores).map(start_reader)).collect();
        Self { pieces, next: 0, readers }
    }

    /// Moves a parser that stands before an instance past the piece that begins there, if one was read.
    #[inline]
    pub(super) fn hand_over(&mut self, parser: &mut ValueParser<'_, '_>, records: &mut Vec<Record>) -> Option<()> {
        loop {
            let start = self.pieces.get(self.next).map(|piece| piece.start).filter(|&at| at <= parser.cursor.offset)?;
            let piece = self.readers[self.next % self.readers.len()].as_ref().and_then(|reader| reader.recv().ok()?);
            self.next += 1;
            if start == parser.cursor.offset {
                return piece?.join(parser, records);
            }
        }
    }
}

fn cut(text: &str) -> Vec<Range<usize>> {
    let windows = text.as_bytes().chunks(PIECE_BYTES).enumerate().skip(1);
    let later = windows.filter_map(|(index, window)| Some(index * PIECE_BYTES + memmem::find(window, b"\n#")? + 1));
    let bounds: Vec<_> = [0].into_iter().chain(later).chain([text.len()]).collect();
    bounds.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

impl Source<'_> {
    fn read(self, bytes: Range<usize>) -> Option<Piece> {
        let (mut records, mut arena, mut report) = (Vec::new(), Arena::new(self.options), Report::default());
        arena.reserve_for(bytes.len(), &mut records);
        let cursor = Cursor { text: &self.text[..bytes.end], offset: bytes.start, line: 0 };
        let (schema, max_depth) = (Some(self.tables.schema), self.options.max_depth);
        let mut parser = ValueParser::new(cursor, schema, max_depth, &mut arena, &mut report);
        parser.escaped_as = self.escaped_as;
        let (mut end, mut end_line) = (bytes.start, 0);
        while parser.cursor.peek() == Some(b'#') {
            records.push(record(&mut parser, self.tables).ok()?.filter(|_| !parser.report.has_faults())?);
            (end, end_line) = (parser.cursor.offset, parser.cursor.line);
        }
        let highest_id = parser.highest_id;
        Some(Piece { records, arena, highest_id, end, end_line })
    }
}

impl Piece {
    fn join(self, parser: &mut ValueParser<'_, '_>, records: &mut Vec<Record>) -> Option<()> {
        let first_cell = parser.arena.append(&self.arena)?;
        let first_line = parser.cursor.line;
        records.extend(self.records.into_iter().map(|record| Record {
            line: record.line.saturating_add(first_line),
            values: record.values.shifted(first_cell),
            ..record
        }));
        parser.highest_id = parser.highest_id.max(self.highest_id);
        (parser.cursor.offset, parser.cursor.line) = (self.end, self.end_line.saturating_add(first_line));
        Some(())
    }
}
