//! The material facet: the name or category of a material, or of a set, layer, profile or constituent that holds it.

use super::{Candidate, listed};
use crate::ids::constraint::Constraint;
use crate::text::quoted;
use purlin_loaders::Instance;
use purlin_semantics::attributes::text;
use std::fmt;

#[derive(Clone)]
pub(in crate::ids) struct MaterialFacet {
    pub(in crate::ids) value: Option<Constraint>,
}

impl MaterialFacet {
    pub(super) fn witness(&self, candidate: &Candidate<'_, '_>) -> Option<String> {
        let definitions = candidate.semantics.material_definitions(candidate.instance);
        match names(&definitions).find(|name| self.value.as_ref().is_none_or(|wanted| wanted.allows_text(name))) {
            Some(name) => Some(format!("its material is {}", quoted(name))),
            None => (self.value.is_none() && !definitions.is_empty()).then(|| "it has a material".to_owned()),
        }
    }

    pub(super) fn fault(&self, candidate: &Candidate<'_, '_>, is_optional: bool) -> Option<String> {
        let definitions = candidate.semantics.material_definitions(candidate.instance);
        if definitions.is_empty() {
            let wanted = self.value.as_ref().map(|wanted| format!(", but must have one that is {wanted}"));
            return (!is_optional).then(|| format!("it has no material{}", wanted.unwrap_or_default()));
        }
        let wanted = self.value.as_ref().filter(|wanted| !names(&definitions).any(|name| wanted.allows_text(name)))?;
        let found = Some(listed(names(&definitions).map(quoted))).filter(|found| !found.is_empty());
        Some(format!("its material is {}, but must be {wanted}", found.as_deref().unwrap_or("without a name")))
    }
}

/// The materials' own come first.
fn names<'m>(definitions: &[Instance<'m>]) -> impl Iterator<Item = &'m str> {
    let of_one = |&definition| ["Name", "LayerSetName", "Category"].map(|attribute| text(definition, attribute));
    definitions.iter().rev().flat_map(of_one).flatten().filter(|name| !name.is_empty())
}

impl fmt::Display for MaterialFacet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("material")?;
        self.value.iter().try_for_each(|wanted| write!(f, " that is {wanted}"))
    }
}
