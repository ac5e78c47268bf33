//! The standard's property sets and quantity sets, from the tables that `generate_sets.py` writes.

use crate::Schema;
use std::sync::LazyLock;

#[non_exhaustive]
pub struct StandardSet {
    pub name: &'static str,
    /// Each class that it is for, with the predefined type that an object must have.
    pub classes: Vec<(&'static str, Option<&'static str>)>,
    pub members: Vec<StandardMember>,
}

#[non_exhaustive]
pub struct StandardMember {
    pub name: &'static str,
    /// Such as `IfcLabel` or, of a quantity, `IfcQuantityArea`.
    pub type_name: &'static str,
    /// Of an enumerated value.
    pub items: Vec<&'static str>,
}

static SETS: [LazyLock<Vec<StandardSet>>; 3] = [
    LazyLock::new(|| read(include_str!("../tables/sets-IFC2X3.txt"))),
    LazyLock::new(|| read(include_str!("../tables/sets-IFC4.txt"))),
    LazyLock::new(|| read(include_str!("../tables/sets-IFC4X3.txt"))),
];

fn read(table: &'static str) -> Vec<StandardSet> {
    let member = |text: &'static str| {
        let (name, rest) = text.split_once('=')?;
        let mut words = rest.split('|');
        Some(StandardMember { name, type_name: words.next()?, items: words.collect() })
    };
    let class = |text: &'static str| text.split_once('/').map_or((text, None), |(class, kind)| (class, Some(kind)));
    let set = |line: &'static str| {
        let mut words = line.split(' ');
        let (name, classes) = (words.next()?, words.next()?.split(',').map(class).collect());
        Some(StandardSet { name, classes, members: words.filter_map(member).collect() })
    };
    table.lines().filter_map(set).collect()
}

impl Schema {
    /// IFC2X3 has no quantity sets of its own, and is given those of IFC4.
    pub fn standard_sets(&self) -> impl Iterator<Item = &'static StandardSet> + use<> {
        let edition = if self.name() == "IFC2X3" { 0 } else { 1 + usize::from(self.name().starts_with("IFC4X3")) };
        let later = (edition == 0).then(|| SETS[1].iter().filter(|set| set.name.starts_with("Qto_")));
        SETS[edition].iter().chain(later.into_iter().flatten())
    }
}
