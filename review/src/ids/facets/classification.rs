//! The classification facet. A code also stands for the codes above it, where the file has those.

use super::{Candidate, listed};
use crate::ids::constraint::Constraint;
use crate::text::quoted;
use purlin_semantics::Classification;
use std::fmt;

#[derive(Clone)]
pub(in crate::ids) struct ClassificationFacet {
    pub(in crate::ids) system: Option<Constraint>,
    pub(in crate::ids) value: Option<Constraint>,
}

impl ClassificationFacet {
    fn fits(&self, Classification { system, codes }: &Classification<'_>) -> bool {
        let is_allowed = |wanted: &Constraint, text: &str| !text.is_empty() && wanted.allows_text(text);
        self.system.as_ref().is_none_or(|wanted| is_allowed(wanted, system))
            && self.value.as_ref().is_none_or(|wanted| codes.iter().any(|code| is_allowed(wanted, code)))
    }

    pub(super) fn witness(&self, candidate: &Candidate<'_, '_>) -> Option<String> {
        let found = classifications(candidate).into_iter().find(|it| self.fits(it))?;
        Some(format!("it is classified {}", describe(&found)))
    }

    pub(super) fn fault(&self, candidate: &Candidate<'_, '_>, is_optional: bool) -> Option<String> {
        let found = classifications(candidate);
        if found.is_empty() {
            return (!is_optional).then(|| format!("it has no classification, but must have a {self}"));
        }
        let is_faulty = !found.iter().any(|it| self.fits(it));
        is_faulty.then(|| format!("it is classified {}, but must have a {self}", listed(found.iter().map(describe))))
    }
}

fn classifications<'m>(&Candidate { instance, semantics, .. }: &Candidate<'_, 'm>) -> Vec<Classification<'m>> {
    let references =
        semantics.classifications(instance).into_iter().chain(semantics.resource_classifications(instance));
    references.map(Classification::of).collect()
}

fn describe(Classification { system, codes }: &Classification<'_>) -> String {
    let code = codes.first().map_or("with no code".to_owned(), |code| format!("as {}", quoted(code)));
    format!("{code} in {}", if system.is_empty() { "no system".to_owned() } else { quoted(system) })
}

impl fmt::Display for ClassificationFacet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("classification")?;
        self.system.iter().try_for_each(|wanted| write!(f, " in the system {}", wanted.as_name()))?;
        self.value.iter().try_for_each(|wanted| write!(f, " whose code is {wanted}"))
    }
}
