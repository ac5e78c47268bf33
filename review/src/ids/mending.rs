//! The rows and the columns in which an IDS's failures can be mended.

use super::facets::Facet;
use super::judge::each_case;
use super::specification::{Ids, Specification};
use purlin_extract::{Column, Row};
use purlin_query::{Budget, QueryError};
use purlin_semantics::Semantics;
use purlin_semantics::attributes::is_a;
use std::collections::{BTreeMap, BTreeSet};

impl Ids {
    /// Each object that fails, with what is wrong. A requirement that no cell can meet, such as a material, is told all the same.
    pub fn to_mend<'m>(
        &self,
        semantics: &Semantics<'m>,
        budget: &Budget,
    ) -> Result<(Vec<Row<'m>>, Vec<Column>), QueryError> {
        let specifications = Vec::from_iter(&self.specifications);
        let (mut rows, mut columns, mut without_cells) = (BTreeMap::new(), BTreeSet::new(), BTreeSet::new());
        each_case(&specifications, semantics, Specification::faults, budget, |cases| {
            for case in cases {
                let specification = specifications[case.specification];
                for (index, fault) in case.faults {
                    let requirement = specification.requirements.get(index);
                    let is_an_object = is_a(case.instance, "IfcObjectDefinition");
                    match requirement.and_then(|it| column_for(&it.facet)).filter(|_| is_an_object) {
                        Some(column) => _ = columns.insert(column),
                        None => _ = without_cells.insert(&specification.name),
                    }
                    if is_an_object {
                        let row = rows.entry(case.instance.id()).or_insert(Row { object: case.instance, remark: None });
                        let sentences = row
                            .remark
                            .take()
                            .into_iter()
                            .chain([fault])
                            .chain(requirement.and_then(|it| it.instructions.clone()));
                        row.remark = sentences.reduce(|all, next| format!("{}. {next}", all.trim_end_matches('.')));
                    }
                }
            }
        })?;
        for name in without_cells {
            budget.warn(format!("some failures of {name:?} cannot be mended in a table, which has only named attributes, properties and classes"));
        }
        Ok((rows.into_values().collect(), columns.into_iter().collect()))
    }
}

fn column_for(facet: &Facet) -> Option<Column> {
    match facet {
        Facet::Attribute(facet) => Some(Column::Attribute(facet.name.only_value()?.to_owned())),
        Facet::Classification(facet) => Some(Column::Classification(facet.system.as_ref()?.only_value()?.to_owned())),
        Facet::Property(facet) => {
            let (set, name) = (facet.set.only_value()?.to_owned(), facet.name.only_value()?.to_owned());
            Some(Column::Property { set, name, data_type: facet.data_type.clone() })
        }
        _ => None,
    }
}
