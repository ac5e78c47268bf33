//! Walks the elements with a stack of what each open one is, and builds records.

use std::iter::repeat_n;

use purlin_ontology::{Entity, Schema, TypeId};

use super::events::{Element, Event, Events};
use super::links::Links;
use super::shape::{Item, Leaf, Output, Shape};
use crate::arena::{Cell, Record};
use crate::draft::Draft;
use crate::error::excerpt;
use crate::warning::{Fault, Position};
use crate::{LoadError, LoadOptions};

#[derive(Clone, Copy)]
enum Frame {
    /// The root, the header, and whatever else is around the instances.
    Outside,
    /// An element that has been warned of. The instances within it are still read, since others may refer to them.
    Ignored,
    Reference,
    /// `is_holder`: the element is also that of the attribute that holds the instance, which is the frame below.
    Instance {
        record: usize,
        is_holder: bool,
    },
    Holder(Holder),
}

/// An element that holds a value: an attribute's, or one wrapped within another value.
#[derive(Clone, Copy)]
struct Holder {
    owner: usize,
    destination: Destination,
    shape: Shape,
    is_nil: bool,
    /// Where its items begin in `Reader::items`.
    first_item: usize,
}

#[derive(Clone, Copy)]
enum Destination {
    Attribute(usize),
    /// The attribute of the items that the inverse mirrors.
    Inverse(&'static str),
    Item {
        choice: Option<TypeId>,
        position: [Option<u32>; 2],
    },
}

pub(super) struct Reader {
    schema: &'static Schema,
    draft: Draft,
    links: Links,
    frames: Vec<Frame>,
    /// The items of all open holders.
    items: Vec<Item>,
    /// The text since the last tag.
    text: String,
    line: u32,
}

impl Reader {
    pub(super) fn new(draft: Draft) -> Self {
        let schema = draft.tables.schema;
        let links = Links::default();
        Self { schema, draft, links, frames: Vec::new(), items: Vec::new(), text: String::new(), line: 1 }
    }

    pub(super) fn read(mut self, text: &str, options: &LoadOptions) -> Result<Draft, LoadError> {
        let mut events = Events::new(text, options.max_depth);
        let mut element = Element::default();
        while let Some(event) = events.next(&mut element)? {
            self.line = events.line;
            match event {
                Event::Text(text) => self.text.push_str(&text),
                Event::Open => {
                    self.discard_text();
                    self.open(&element);
                    options.report_progress(events.offset, text.len());
                }
                Event::Close => self.close(),
            }
            self.draft.arena.check(self.items.len())?;
        }
        self.links.resolve(&mut self.draft);
        Ok(self.draft)
    }

    fn open(&mut self, element: &Element) {
        match self.frames.last().copied().unwrap_or(Frame::Outside) {
            Frame::Outside if !element.name.starts_with(char::is_uppercase) => self.frames.push(Frame::Outside),
            Frame::Outside | Frame::Ignored if element.reference().is_some() => self.frames.push(Frame::Reference),
            Frame::Outside => _ = self.open_instance(element, &element.name, false),
            Frame::Ignored => match self.schema.entity(element.stated_type().unwrap_or(&element.name)) {
                Some(entity) => _ = self.open_record(entity, Some(element), false),
                None => self.frames.push(Frame::Ignored),
            },
            Frame::Reference => {
                let name = excerpt(&element.name);
                self.warn(Fault::Layout, None, "reference", format!("<{name}> is within a reference; it is left out"));
                self.frames.push(Frame::Ignored);
            }
            Frame::Instance { record, .. } => self.open_attribute(element, record),
            Frame::Holder(holder) => self.open_item(element, holder),
        }
    }

    /// Opens an instance of the element's `xsi:type`, else of `entity`. Returns a reference to it.
    fn open_instance(&mut self, element: &Element, entity: &str, is_holder: bool) -> Cell {
        let name = element.stated_type().unwrap_or(entity);
        if let Some(entity) = self.schema.entity(name) {
            return self.open_record(entity, Some(element), is_holder);
        }
        let message = format!("{} has no entity {}; the instance is left out", self.schema.identifier(), excerpt(name));
        self.warn(Fault::UnknownEntity, None, name, message);
        if is_holder {
            self.frames.pop();
        }
        self.frames.push(Frame::Ignored);
        Cell::Unreadable
    }

    fn open_record(&mut self, entity: &Entity, element: Option<&Element>, is_holder: bool) -> Cell {
        let record = self.draft.records.len();
        let id = element.and_then(|element| element.get("id"));
        let (key, is_repeated) = self.links.define(id, record);
        let values = self.draft.arena.add_cells(repeat_n(Cell::Null, entity.attributes().len()));
        self.draft.records.push(Record { id: key, entity: entity.id(), line: self.line, offset: 0, values });
        self.frames.push(Frame::Instance { record, is_holder });
        if let Some(id) = id.filter(|_| is_repeated) {
            let message = format!("the id '{}' was used before; references to it go to the first", excerpt(id));
            self.warn(Fault::RepeatedId, Some(record), "", message);
        }
        for (name, text) in element.into_iter().flat_map(Element::values) {
            let Some(attribute) = entity.position(name) else {
                self.warn_of_attribute(record, name);
                continue;
            };
            let position = self.position(Some(record));
            let mut out = Output { arena: &mut self.draft.arena, report: &mut self.draft.report, position };
            let cell = Shape::of_attribute(self.schema, entity.id(), attribute).read_text(text, &mut out);
            self.set(record, attribute, cell);
        }
        Cell::Id(key)
    }

    fn open_attribute(&mut self, element: &Element, owner: usize) {
        let entity = &self.schema[self.draft.records[owner].entity];
        let inverse = || entity.inverses().iter().find(|inverse| inverse.name.eq_ignore_ascii_case(&element.name));
        let (destination, mut shape) = match entity.position(&element.name) {
            Some(position) => {
                (Destination::Attribute(position), Shape::of_attribute(self.schema, entity.id(), position))
            }
            None if let Some(inverse) = inverse() => {
                (Destination::Inverse(inverse.attribute), Shape::new(0, Leaf::Entity(inverse.source)))
            }
            None => {
                self.warn_of_attribute(owner, &element.name);
                return self.frames.push(Frame::Ignored);
            }
        };
        let stated_row = element.get("arraySize").and_then(|sizes| sizes.split_whitespace().nth(1)?.parse().ok());
        shape.row = shape.row.or(stated_row);
        let holder = Holder { owner, destination, shape, is_nil: element.is_nil(), first_item: self.items.len() };
        if let Some(id) = element.reference() {
            self.push_reference(id, owner, [None; 2]);
            self.close_holder(holder);
            return self.frames.push(Frame::Reference);
        }
        self.frames.push(Frame::Holder(holder));
        let is_instance = element.stated_type().is_some_and(|name| self.schema.named_type(name).is_none())
            || element.values().next().is_some()
            || (shape.depth == 0 && element.get("id").is_some());
        let declared = match shape.leaf {
            Leaf::Entity(declared) => self.schema[declared].name(),
            Leaf::Select if element.stated_type().is_some() || element.values().next().is_some() => &element.name,
            _ => return,
        };
        if is_instance && let cell @ Cell::Id(_) = self.open_instance(element, declared, true) {
            self.items.push(Item { cell, position: [None; 2] });
        }
    }

    fn open_item(&mut self, element: &Element, holder: Holder) {
        let Holder { owner, shape, .. } = holder;
        let mut indexes = element.get("pos").unwrap_or_default().split_whitespace().map(|index| index.parse().ok());
        let position = [indexes.next().flatten(), indexes.next().flatten()];
        let name = element.name.strip_suffix("-wrapper").unwrap_or(&element.name);
        let (choice, shape) = match (self.schema.named_type(name), shape.leaf) {
            (_, Leaf::Entity(declared)) if self.is_bare_instance(holder) && !name.starts_with("Ifc") => {
                let cell = self.open_record(&self.schema[declared], None, true);
                self.items.push(Item { cell, position: [None; 2] });
                return self.open(element);
            }
            _ if let Some(id) = element.reference() => {
                self.push_reference(id, owner, position);
                return self.frames.push(Frame::Reference);
            }
            _ if name.starts_with("Seq-") => (None, Shape::new(1, shape.leaf)),
            (Some(named), Leaf::Select) => (Some(named.id), Shape::of_named(self.schema, named)),
            (Some(named), leaf) => (None, Shape::new(Shape::of_named(self.schema, named).depth, leaf)),
            (None, _) if name.starts_with("Ifc") => {
                let cell = self.open_instance(element, name, false);
                return self.items.push(Item { cell, position });
            }
            (None, leaf) => (None, Shape::new(0, leaf)),
        };
        let destination = Destination::Item { choice, position };
        let is_nil = element.is_nil();
        self.frames.push(Frame::Holder(Holder { owner, destination, shape, is_nil, first_item: self.items.len() }));
    }

    /// Whether the holder may yet turn out to be an instance that has no XML attribute to show it.
    fn is_bare_instance(&self, holder: Holder) -> bool {
        holder.shape.depth == 0
            && holder.first_item == self.items.len()
            && !matches!(holder.destination, Destination::Item { .. })
    }

    fn push_reference(&mut self, id: &str, owner: usize, position: [Option<u32>; 2]) {
        let key = self.links.refer(id, self.position(Some(owner)));
        self.items.push(Item { cell: Cell::Id(key), position });
    }

    fn close(&mut self) {
        if !matches!(self.frames.last(), Some(Frame::Holder(holder)) if holder.first_item == self.items.len()) {
            self.discard_text();
        }
        let frame = match self.frames.pop() {
            Some(Frame::Instance { is_holder: true, .. }) => self.frames.pop(),
            frame => frame,
        };
        if let Some(Frame::Holder(holder)) = frame {
            self.close_holder(holder);
        }
        self.text.clear();
    }

    fn close_holder(&mut self, holder: Holder) {
        let Holder { owner, destination, shape, is_nil, first_item } = holder;
        if let Destination::Inverse(attribute) = destination {
            for item in self.items.split_off(first_item) {
                match item.cell {
                    Cell::Id(source) => self.links.mirror(source, attribute, self.draft.records[owner].id),
                    Cell::Null | Cell::Unreadable => {}
                    _ => self.warn(
                        Fault::WrongType,
                        Some(owner),
                        attribute,
                        "an inverse holds a value that is no instance; it is left out".to_owned(),
                    ),
                }
            }
            return self.discard_text();
        }
        let position = self.position(Some(owner));
        let mut out = Output { arena: &mut self.draft.arena, report: &mut self.draft.report, position };
        let cell = match &mut self.items[first_item..] {
            [] if is_nil => Cell::Null,
            [] => shape.read_text(&self.text, &mut out),
            items => shape.gather(items, &mut out),
        };
        self.items.truncate(first_item);
        match destination {
            Destination::Attribute(position) => self.set(owner, position, cell),
            Destination::Item { choice, position } => {
                let choice = choice.filter(|_| !matches!(cell, Cell::Null));
                let cell = choice.map_or(cell, |choice| self.draft.arena.add_typed(choice, cell));
                self.items.push(Item { cell, position });
            }
            Destination::Inverse(_) => {}
        }
    }

    fn set(&mut self, record: usize, position: usize, cell: Cell) {
        let Record { entity, values, .. } = self.draft.records[record];
        let entity = &self.schema[entity];
        let slot = values.range().start + position;
        let attribute = &entity.attributes()[position];
        match (self.draft.arena.cells[slot], cell) {
            // XML cannot tell an empty list from none, and no optional list of IFC may be empty.
            (_, Cell::List(items)) if items.len == 0 && attribute.optional => {}
            (Cell::Null, _) => self.draft.arena.cells[slot] = cell,
            _ => {
                let message = format!("{}.{} is given twice; the second is left out", entity.name(), attribute.name);
                self.warn(Fault::UnknownAttribute, Some(record), attribute.name, message);
            }
        }
    }

    /// Text beside elements belongs to no value.
    fn discard_text(&mut self) {
        let is_data = matches!(self.frames.last(), Some(Frame::Instance { .. } | Frame::Holder(_)));
        if is_data && !self.text.trim().is_empty() {
            let message = format!("the text '{}' belongs to no attribute; it is left out", excerpt(self.text.trim()));
            self.warn(Fault::Layout, None, "text", message);
        }
        self.text.clear();
    }

    fn warn_of_attribute(&mut self, record: usize, name: &str) {
        let entity = self.schema[self.draft.records[record].entity].name();
        let message = format!("{entity} has no attribute {}; it is left out", excerpt(name));
        self.warn(Fault::UnknownAttribute, Some(record), name, message);
    }

    fn position(&self, record: Option<usize>) -> Position {
        Position { line: self.line, instance: record.map(|record| self.draft.records[record].id) }
    }

    fn warn(&mut self, fault: Fault, record: Option<usize>, subject: &str, message: String) {
        let position = self.position(record);
        self.draft.report.add(fault, subject, position, || message);
    }
}
