//! A table of the values that objects have, in the form that an edit takes back.

use super::{AND, CLASSIFICATION, CONTAINER, GLOBAL_ID, REMARK};
use crate::edit::{class_of, in_words, plain, value_of};
use crate::records::is_spatial_element;
use purlin_loaders::{Instance, Written};
use purlin_semantics::attributes::{instances_of, is_a, text};
use purlin_semantics::{LinkKind, Semantics};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    Attribute(String),
    Container,
    /// By the name of the system.
    Classification(String),
    /// With the type that a value must get.
    Property {
        set: String,
        name: String,
        data_type: Option<String>,
    },
}

pub struct Row<'m> {
    pub object: Instance<'m>,
    /// What is to be mended.
    pub remark: Option<String>,
}

impl Column {
    fn heading(&self) -> String {
        match self {
            Self::Attribute(name) => name.clone(),
            Self::Container => CONTAINER.to_owned(),
            Self::Classification(system) => format!("{CLASSIFICATION}{system}"),
            Self::Property { set, name, data_type: None } => format!("{set}.{name}"),
            Self::Property { set, name, data_type: Some(data_type) } => format!("{set}.{name} [{data_type}]"),
        }
    }

    /// One for each value that one of the objects has, and that an edit can set.
    pub fn all_of<'m>(semantics: &Semantics<'m>, objects: &[Instance<'m>]) -> Vec<Self> {
        let mut columns = BTreeSet::new();
        for &object in objects {
            let properties = semantics.properties(object).into_iter();
            let classes = ["IfcPropertySingleValue", "IfcPropertyEnumeratedValue", "IfcPhysicalSimpleQuantity"];
            let plain =
                properties.filter(|it| !it.set_name.is_empty() && classes.iter().any(|class| is_a(it.instance, class)));
            columns.extend(plain.map(|it| Self::Property {
                set: it.set_name.to_owned(),
                name: it.name.to_owned(),
                data_type: None,
            }));
            let systems = semantics.classifications(object).into_iter().map(|it| class_of(it)[0]);
            columns.extend(systems.map(|system| Self::Classification(system.to_owned())));
            columns.extend(container_of(semantics, object).map(|_| Self::Container));
        }
        let attributes = ["Name", "LongName", "Description", "ObjectType", "Tag", "PredefinedType"].into_iter();
        let attributes = attributes.filter(|name| objects.iter().any(|it| it.entity().position(name).is_some()));
        attributes.map(|name| Self::Attribute(name.to_owned())).chain(columns).collect()
    }
}

/// The headings, and a text, a number or nothing for each cell.
pub fn table_of<'m>(
    semantics: &Semantics<'m>,
    rows: &[Row<'m>],
    columns: &[Column],
) -> (Vec<String>, Vec<Vec<Written>>) {
    let has_remarks = rows.iter().any(|row| row.remark.is_some());
    let has_names = columns.contains(&Column::Attribute("Name".to_owned()));
    let remarks = [("Class", true), ("Name", !has_names), ("To mend", has_remarks)];
    let mut headings = vec![GLOBAL_ID.to_owned()];
    headings.extend(remarks.iter().filter(|it| it.1).map(|(name, _)| format!("{REMARK} {name}")));
    headings.extend(columns.iter().map(Column::heading));
    let names = container_names(semantics);
    let cells = |Row { object, remark }: &Row<'m>| {
        let properties = semantics.properties(*object);
        let by_name = FxHashMap::from_iter(properties.iter().rev().map(|it| ((it.set_name, it.name), it)));
        let cell = |column: &Column| match column {
            Column::Attribute(name) => object.get(name).into(),
            Column::Container => container_of(semantics, *object)
                .and_then(|it| names.get(&it.id()).copied())
                .map_or(Written::Unset, Written::from),
            Column::Classification(system) => {
                codes_of(semantics, *object, system).map_or(Written::Unset, Written::Text)
            }
            Column::Property { set, name, .. } => {
                by_name.get(&(set, name)).map_or(Written::Unset, |it| plain(&value_of(it)).clone())
            }
        };
        let told = [Some(object.entity().name()), text(*object, "Name"), remark.as_deref()]
            .into_iter()
            .zip(remarks)
            .filter(|it| it.1.1);
        let first = [text(*object, GLOBAL_ID)]
            .into_iter()
            .chain(told.map(|it| it.0))
            .map(|it| it.map_or(Written::Unset, Written::from));
        first.chain(columns.iter().map(cell).map(as_cell)).collect()
    };
    (headings, rows.iter().map(cells).collect())
}

fn as_cell(value: Written) -> Written {
    match value {
        Written::Item(item) => item.into(),
        Written::Truth(_) => Written::Text(in_words(&value)),
        Written::Text(_) | Written::Real(_) | Written::Integer(_) => value,
        _ => Written::Unset,
    }
}

/// What a cell calls each spatial element, by its STEP id: its name, or its GlobalId if another has that name too.
pub(super) fn container_names<'m>(semantics: &Semantics<'m>) -> FxHashMap<u64, &'m str> {
    let elements = Vec::from_iter(instances_of(semantics.model(), "IfcProduct").filter(|&it| is_spatial_element(it)));
    let mut counts = FxHashMap::<_, usize>::default();
    elements.iter().for_each(|&it| *counts.entry(text(it, "Name")).or_default() += 1);
    let name = |it| {
        text(it, "Name").filter(|&name| !name.trim().is_empty() && counts[&Some(name)] == 1).or(text(it, GLOBAL_ID))
    };
    elements.iter().filter_map(|&it| Some((it.id(), name(it)?))).collect()
}

pub(super) fn container_of<'m>(semantics: &Semantics<'m>, object: Instance<'m>) -> Option<Instance<'m>> {
    semantics.tree().links_above(object).iter().find(|link| link.kind == LinkKind::Containment).map(|link| link.parent)
}

pub(super) fn codes_of<'m>(semantics: &Semantics<'m>, object: Instance<'m>, system: &str) -> Option<String> {
    let classes = semantics.classifications(object).into_iter().map(class_of);
    classes.filter(|[its, _]| *its == system).map(|[_, code]| code.to_owned()).reduce(|all, code| all + AND + &code)
}
