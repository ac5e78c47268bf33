//! Why a specification applies to nothing, where it would if letter case and spaces did not count.

use super::facets::{Candidate, Facet};
use super::judge::each_case;
use super::specification::Specification;
use crate::ParsedModel;
use crate::text::{counted, quoted};
use purlin_query::{Budget, QueryError};
use purlin_semantics::Semantics;

/// A sentence for each such specification, with its index among those given.
pub(super) fn near_misses(
    idle: &[&Specification],
    parsed: &ParsedModel,
    semantics: &Semantics<'_>,
    budget: &Budget,
) -> Result<Vec<(usize, String)>, QueryError> {
    let loosened: Vec<_> = idle.iter().map(|specification| specification.loosened()).collect();
    // For each, how many instances it would apply to, and the first of them.
    let mut found = vec![(0, None); idle.len()];
    each_case(
        &Vec::from_iter(&loosened),
        semantics,
        |_, _| Vec::new(),
        budget,
        |cases| {
            for case in cases {
                let (count, first) = &mut found[case.specification];
                *count += 1;
                first.get_or_insert(case.instance);
            }
        },
    )?;
    let mut sentences = Vec::new();
    for (index, (count, first)) in found.into_iter().enumerate() {
        let Some(instance) = first else { continue };
        let candidate = Candidate::new(instance, semantics);
        let mut facets = idle[index].applicability.iter().zip(&loosened[index].applicability);
        let Some((strict, loose)) = facets.find(|(strict, _)| strict.witness(&candidate).is_none()) else { continue };
        sentences.push((index, format!(
            "the specification {} misses {} of {} only because IDS tells capitals and spaces apart: it asks for the {strict}, and of {}, {}",
            quoted(&idle[index].name),
            counted(count, "object"),
            parsed.name,
            parsed.describe(instance),
            loose.witness(&candidate).unwrap_or_default(),
        )));
    }
    Ok(sentences)
}

impl Specification {
    /// Only what it applies to, with no regard to letter case and spaces.
    fn loosened(&self) -> Self {
        Self {
            name: self.name.clone(),
            line: self.line,
            identifier: None,
            description: None,
            instructions: None,
            cardinality: self.cardinality,
            applicability: self.applicability.iter().map(Facet::loosened).collect(),
            requirements: Vec::new(),
        }
    }
}
