//! Reads the tables that `generate_tables.py` writes. Its docstring gives the format.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{Attribute, Definition, Entity, EntityId, Inverse, NamedType, Simple, Type, TypeId};

#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) entities: Vec<Entity>,
    pub(crate) types: Vec<NamedType>,
    /// For each named type, what it allows if it is a select.
    pub(crate) choices: Vec<Vec<Type>>,
    by_upper_case_name: FxHashMap<String, Type>,
}

#[derive(Clone, Copy)]
struct Line {
    keyword: &'static str,
    name: &'static str,
    rest: &'static str,
}

pub(crate) fn tables(sources: &[&'static str]) -> Option<Tables> {
    let (entities, types): (Vec<_>, Vec<_>) =
        lines(sources)?.into_values().partition(|line| matches!(line.keyword, "entity" | "abstract"));
    let mut tables = Tables::default();
    let names = &mut tables.by_upper_case_name;
    names.extend(Simple::ALL.map(|simple| (simple.name().to_owned(), Type::Simple(simple))));
    names.extend(entities.iter().zip(0..).map(|(line, k)| (line.name.to_ascii_uppercase(), Type::Entity(EntityId(k)))));
    names.extend(types.iter().zip(0..).map(|(line, k)| (line.name.to_ascii_uppercase(), Type::Named(TypeId(k)))));

    tables.types = types.iter().zip(0..).map(|(line, k)| tables.named_type(TypeId(k), line)).collect::<Option<_>>()?;
    tables.choices = tables.types.iter().map(|named| tables.flatten(named)).collect();
    let mut built = vec![None; entities.len()];
    for (_, k) in entities.iter().zip(0..) {
        tables.build_entity(EntityId(k), &entities, &mut built)?;
    }
    tables.entities = built.into_iter().collect::<Option<_>>()?;
    Some(tables)
}

fn lines(sources: &[&'static str]) -> Option<BTreeMap<&'static str, Line>> {
    let mut lines = BTreeMap::new();
    for text in sources.iter().flat_map(|source| source.lines()).filter(|text| !text.starts_with('#')) {
        let mut words = text.splitn(3, ' ');
        let line = Line { keyword: words.next()?, name: words.next()?, rest: words.next().unwrap_or_default() };
        match line.keyword {
            "drop" => lines.remove(line.name),
            _ => lines.insert(line.name, line),
        };
    }
    Some(lines)
}

impl Tables {
    pub(crate) fn find(&self, name: &str) -> Option<&Type> {
        let names = &self.by_upper_case_name;
        names.get(name).or_else(|| names.get(&name.to_ascii_uppercase()))
    }

    fn entity_id(&self, name: &str) -> Option<EntityId> {
        match self.find(name)? {
            Type::Entity(id) => Some(*id),
            _ => None,
        }
    }

    fn declared(&self, text: &str) -> Option<Type> {
        match text.split_once(':') {
            Some(("set" | "bag", item)) => Some(Type::Set(Box::new(self.declared(item)?))),
            Some((_, item)) => Some(Type::List(Box::new(self.declared(item)?))),
            None => self.find(text).cloned(),
        }
    }

    fn named_type(&self, id: TypeId, line: &Line) -> Option<NamedType> {
        let words = line.rest.split(' ');
        let definition = match line.keyword {
            "type" => Definition::Defined(self.declared(line.rest)?),
            "enum" => Definition::Enumeration(words.collect()),
            "select" => Definition::Select(words.map(|member| self.declared(member)).collect::<Option<_>>()?),
            _ => return None,
        };
        Some(NamedType { id, name: line.name, definition })
    }

    fn flatten(&self, named: &NamedType) -> Vec<Type> {
        let Definition::Select(members) = &named.definition else { return Vec::new() };
        let mut choices = Vec::new();
        for member in members {
            let nested = match member {
                Type::Named(id) => self.flatten(&self.types[id.index()]),
                _ => Vec::new(),
            };
            for choice in if nested.is_empty() { vec![member.clone()] } else { nested } {
                if !choices.contains(&choice) {
                    choices.push(choice);
                }
            }
        }
        choices
    }

    fn build_entity(&self, id: EntityId, lines: &[Line], built: &mut [Option<Entity>]) -> Option<()> {
        if built[id.index()].is_some() {
            return Some(());
        }
        let Line { keyword, name, rest } = lines[id.index()];
        let mut words = rest.split(' ');
        let (mut lineage, attributes, inverses) = match words.next()? {
            "-" => Default::default(),
            supertype => {
                let supertype = self.entity_id(supertype)?;
                self.build_entity(supertype, lines, built)?;
                let Entity { lineage, attributes, inverses, .. } = built[supertype.index()].clone()?;
                (lineage, attributes, inverses)
            }
        };
        lineage.push(id);
        let mut entity = Entity { id, name, is_abstract: keyword == "abstract", lineage, attributes, inverses };
        words.try_for_each(|field| self.add_field(&mut entity, field))?;
        built[id.index()] = Some(entity);
        Some(())
    }

    fn add_field(&self, entity: &mut Entity, field: &'static str) -> Option<()> {
        let owner = entity.name;
        if let Some(name) = field.strip_prefix('*') {
            let position = entity.position(name)?;
            entity.attributes[position].derived = true;
        } else if let Some(inverse) = field.strip_prefix('<') {
            let (name, target) = inverse.split_once('=')?;
            let (source, attribute) = target.rsplit(':').next()?.split_once('.')?;
            let source = self.entity_id(source)?;
            entity.inverses.push(Inverse { name, owner, source, attribute, is_aggregate: target.contains(':') });
        } else {
            let (name, declared) = field.split_once('=')?;
            let (name, optional) = (name.trim_end_matches('?'), name.ends_with('?'));
            let declared = self.declared(declared)?;
            entity.attributes.push(Attribute { name, owner, declared, optional, derived: false });
        }
        Some(())
    }
}
