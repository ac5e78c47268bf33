//! Makes an edit of a table's cells.

use super::cells::{Cell, as_text, decimal_mark, value_of};
use super::read::{Sheet, Table};
use super::write::{codes_of, container_names, container_of};
use super::{AND, CLASSIFICATION, CONTAINER, GLOBAL_ID, NONE, REMARK};
use crate::EditError;
use crate::edit::{Edit, Given, Kind, Place, class_of, objects_by_global_id, plain};
use crate::records::{described, is_spatial_element};
use purlin_loaders::{Instance, Written};
use purlin_ontology::NamedType;
use purlin_semantics::attributes::{instances_of, text};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

const MOST_TOLD: usize = 20;

enum Heading<'t> {
    GlobalId,
    Remark,
    Container,
    Classification(&'t str),
    Attribute(&'t str),
    /// With the type that the heading names in brackets.
    Property {
        set: &'t str,
        name: &'t str,
        data_type: Option<&'static NamedType>,
    },
}

/// What the whole table is read with.
struct Context<'m> {
    objects: FxHashMap<&'m str, Vec<Instance<'m>>>,
    /// By their names.
    spatial_elements: FxHashMap<&'m str, Vec<Instance<'m>>>,
    /// What a table calls each of those, by its STEP id.
    names: FxHashMap<u64, &'m str>,
    set_names: FxHashSet<&'m str>,
}

/// One cell that is not empty.
struct Entry<'t, 'm> {
    object: Instance<'m>,
    heading: &'t Heading<'t>,
    cell: &'t Cell,
    at: (&'t Sheet, usize, usize),
}

impl<'m> Edit<'_, 'm> {
    /// An empty cell changes nothing. Each cell that cannot be taken is named, so that all can be mended at once.
    pub fn take_table(&mut self, table: &Table) -> Result<(), EditError> {
        let model = self.semantics.model();
        let mut context = Context {
            objects: objects_by_global_id(model),
            spatial_elements: FxHashMap::default(),
            names: container_names(self.semantics),
            set_names: FxHashSet::default(),
        };
        for element in instances_of(model, "IfcProduct").filter(|&it| is_spatial_element(it)) {
            context.spatial_elements.entry(text(element, "Name").unwrap_or_default()).or_default().push(element);
        }
        context.set_names.extend(instances_of(model, "IfcPropertySetDefinition").filter_map(|set| text(set, "Name")));
        let headings =
            table.sheets.iter().map(|sheet| self.headings(sheet, &context)).collect::<Result<Vec<_>, _>>()?;
        let (mut entries, mut faults) = (Vec::new(), Vec::new());
        for (sheet, headings) in table.sheets.iter().zip(&headings) {
            for (&row, cells) in &sheet.rows {
                match entries_of(sheet, headings, row, cells, &context) {
                    Ok(found) => entries.extend(found),
                    Err(fault) => faults.push(fault),
                }
            }
        }
        let is_a_number =
            |entry: &&Entry<'_, 'm>| matches!(self.kind_of(entry), Ok((Some(Kind::Integer | Kind::Real), _)));
        let with_marks = entries.iter().filter(|it| decimal_mark(it.cell).is_some()).filter(is_a_number);
        let marks = BTreeSet::from_iter(with_marks.filter_map(|it| decimal_mark(it.cell)));
        for entry in &entries {
            // A comma in a file that commas part was quoted, by a spreadsheet that groups thousands or by one that does not.
            let by_separator =
                (table.has_decimal_points && marks.is_empty() && !as_text(entry.cell).contains(',')).then_some('.');
            let mark = marks.first().copied().filter(|_| marks.len() == 1).or(by_separator);
            let (sheet, row, column) = entry.at;
            faults
                .extend(self.take(entry, mark, &context).err().map(|fault| fault.within(sheet.position(row, column))));
        }
        let rest = (faults.len() > MOST_TOLD).then(|| format!("and {} more", faults.len() - MOST_TOLD));
        let told = Vec::from_iter(faults.into_iter().take(MOST_TOLD).map(|it| it.0).chain(rest));
        if told.is_empty() { Ok(()) } else { Err(EditError(told.join("\n"))) }
    }

    fn headings<'t>(&self, sheet: &'t Sheet, context: &Context<'m>) -> Result<BTreeMap<usize, Heading<'t>>, EditError> {
        let mut headings = BTreeMap::new();
        for (&column, written) in &sheet.headings {
            let typed = written.strip_suffix(']').and_then(|it| it.rsplit_once(" ["));
            let type_named = |name: &str| self.schema().types().iter().find(|it| it.name.eq_ignore_ascii_case(name));
            let typed = typed.and_then(|(text, name)| Some((text, Some(type_named(name)?))));
            let (text, data_type) = typed.unwrap_or((written, None));
            // A set's name may have a dot too.
            let dots = || text.match_indices('.').map(|(dot, _)| (&text[..dot], &text[dot + 1..]));
            let property = dots().find(|(set, _)| context.set_names.contains(set)).or(dots().next());
            let is_an_attribute = || self.schema().entities().iter().any(|it| it.position(text).is_some());
            let heading = match property {
                _ if text.eq_ignore_ascii_case(GLOBAL_ID)
                    && !headings.values().any(|it| matches!(it, Heading::GlobalId)) =>
                {
                    Heading::GlobalId
                }
                _ if text.starts_with(REMARK) => Heading::Remark,
                _ if text.eq_ignore_ascii_case(CONTAINER) => Heading::Container,
                Some((set, _)) if text.starts_with(CLASSIFICATION) && !context.set_names.contains(set) => {
                    Heading::Classification(&text[CLASSIFICATION.len()..])
                }
                Some((set, name)) if !name.is_empty() && (!set.is_empty() || context.set_names.contains(set)) => {
                    Heading::Property { set, name, data_type }
                }
                None if is_an_attribute() => Heading::Attribute(text),
                _ => {
                    let advice = format!(
                        "it is no attribute: write a property as Set.Name, or put {REMARK} before a heading to leave its column out"
                    );
                    return Err(EditError(advice).within(sheet.position(sheet.heading_row, column)));
                }
            };
            headings.insert(column, heading);
        }
        Ok(headings)
    }

    /// What its value must be, and its place if it is a property's.
    fn kind_of(&self, entry: &Entry<'_, 'm>) -> Result<(Option<Kind>, Option<Place>), EditError> {
        match *entry.heading {
            Heading::Attribute(name) => Ok((Some(self.attribute(entry.object, name)?.1), None)),
            Heading::Property { set, name, data_type } => {
                let mut place = self.place(entry.object, set, name)?;
                if let Some(meant) =
                    place.present.is_none().then(|| self.spelt_otherwise(entry.object, set, name)).flatten()
                {
                    return Err(EditError(format!("IFC tells capitals from small letters: write {meant}")));
                }
                place.data_type = data_type.or(place.data_type);
                Ok((place.kind(self.schema()), Some(place)))
            }
            _ => Ok((Some(Kind::Text), None)),
        }
    }

    fn take(&mut self, entry: &Entry<'_, 'm>, mark: Option<char>, context: &Context<'m>) -> Result<(), EditError> {
        let (object, (kind, place)) = (entry.object, self.kind_of(entry)?);
        let present = match entry.heading {
            Heading::Attribute(name) => Some(object.get(name).into()),
            Heading::Container => {
                container_of(self.semantics, object).and_then(|it| Some((*context.names.get(&it.id())?).into()))
            }
            Heading::Classification(system) => codes_of(self.semantics, object, system).map(Written::Text),
            _ => place.as_ref().and_then(|it| it.present.clone()),
        };
        let is_retyped = place.as_ref().is_some_and(
            |it| matches!(&it.present, Some(Written::Typed(old, _)) if Some(*old) != it.data_type.map(|it| it.name)),
        );
        let is_removed = as_text(entry.cell).trim() == NONE && present.as_ref().map(plain) != Some(&NONE.into());
        let mut value = None;
        if !is_removed {
            value = value_of(entry.cell, kind.as_ref(), present.as_ref().filter(|_| !is_retyped), mark)?;
            if value.is_none() {
                return Ok(());
            }
        }
        let text = if let Some(Written::Text(text)) = &value { Some(text.trim()) } else { None };
        match (entry.heading, place) {
            (_, Some(place)) => self.set_property(object, place, value.as_ref()),
            (Heading::Attribute(name), _) => self.set_attribute(object, name, value.as_ref()),
            (Heading::Classification(system), _) => {
                let class = |code: &str| Given::Class {
                    system: (*system).to_owned(),
                    code: code.trim().to_owned(),
                    name: None,
                };
                let old =
                    self.semantics.classifications(object).into_iter().map(class_of).filter(|[its, _]| its == system);
                let new = Vec::from_iter(text.iter().flat_map(|it| it.split(AND)).map(class));
                self.reclassify(object, &Vec::from_iter(old.map(|[_, code]| class(code))), &new)
            }
            _ => self.set_container(object, text.map(|it| context.container(it)).transpose()?),
        }
    }
}

impl<'m> Context<'m> {
    fn container(&self, name: &str) -> Result<Instance<'m>, EditError> {
        match self.objects.get(name).or(self.spatial_elements.get(name)).map(Vec::as_slice) {
            Some(&[only]) => Ok(only),
            Some(several) => Err(EditError(format!(
                "{} spatial elements are called {name:?}: give the GlobalId of one",
                several.len()
            ))),
            None => Err(EditError(format!("no storey or other spatial element is called {name:?}"))),
        }
    }
}

fn entries_of<'t, 'm>(
    sheet: &'t Sheet,
    headings: &'t BTreeMap<usize, Heading<'t>>,
    row: usize,
    cells: &'t BTreeMap<usize, Cell>,
    context: &Context<'m>,
) -> Result<Vec<Entry<'t, 'm>>, EditError> {
    let key = headings.iter().find(|(_, it)| matches!(it, Heading::GlobalId)).map_or(0, |(&column, _)| column);
    let refuse = |column, reason: String| Err(EditError(reason).within(sheet.position(row, column)));
    let mut filled = Vec::new();
    for (&column, cell) in cells {
        match headings.get(&column) {
            Some(Heading::GlobalId | Heading::Remark) => {}
            Some(heading) => filled.push((column, heading, cell)),
            None => return refuse(column, "its column has no heading".to_owned()),
        }
    }
    let global_id = cells.get(&key).map(as_text).unwrap_or_default();
    let object = match context.objects.get(global_id.trim()).map(Vec::as_slice) {
        _ if global_id.is_empty() && filled.is_empty() => return Ok(Vec::new()),
        _ if global_id.is_empty() => return refuse(key, "it has no GlobalId".to_owned()),
        Some(&[only]) => only,
        Some([first, ..]) => {
            return refuse(
                key,
                format!("several objects have the GlobalId of {}: change them by an update", described(*first)),
            );
        }
        _ => return refuse(key, format!("the model has no object with the GlobalId {global_id}")),
    };
    Ok(filled
        .into_iter()
        .map(|(column, heading, cell)| Entry { object, heading, cell, at: (sheet, row, column) })
        .collect())
}
