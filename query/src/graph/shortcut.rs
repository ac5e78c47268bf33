//! Properties that rules derive from a profile. They are kept beside its graph, and are answered only to a pattern that
//! names them, so `?s ?p ?o` does not show them.

use purlin_ontology::vocab::{QTO, SBIM, SI};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shortcut {
    MadeOf,
    ClassifiedAs,
    Kind,
    InStorey,
    /// All the properties of the namespace `si:`.
    Si,
    IsA,
    JoinedTo,
    Feeds,
    ShutOffBy,
    OpensTo,
    /// All the properties of `qto:`, which are measured, and not derived by rules.
    Qto,
}

impl Shortcut {
    /// Those that rules derive.
    pub const ALL: &[Self] = &[
        Self::MadeOf,
        Self::ClassifiedAs,
        Self::Kind,
        Self::InStorey,
        Self::Si,
        Self::IsA,
        Self::JoinedTo,
        Self::Feeds,
        Self::ShutOffBy,
        Self::OpensTo,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::MadeOf => "madeOf",
            Self::ClassifiedAs => "classifiedAs",
            Self::Kind => "kind",
            Self::InStorey => "inStorey",
            Self::Si => "si",
            Self::IsA => "isA",
            Self::JoinedTo => "joinedTo",
            Self::Feeds => "feeds",
            Self::ShutOffBy => "shutOffBy",
            Self::OpensTo => "opensTo",
            Self::Qto => "qto",
        }
    }

    /// Its property or, for [`Si`](Self::Si) and [`Qto`](Self::Qto), its namespace.
    pub fn iri(self) -> String {
        match self {
            Self::Si => SI.to_owned(),
            Self::Qto => QTO.to_owned(),
            _ => format!("{SBIM}{}", self.name()),
        }
    }

    pub(crate) fn of_property(iri: &str) -> Option<Self> {
        if iri.starts_with(SI) {
            return Some(Self::Si);
        }
        if iri.starts_with(QTO) {
            return Some(Self::Qto);
        }
        let name = iri.strip_prefix(SBIM)?;
        Self::ALL.iter().copied().find(|&shortcut| shortcut != Self::Si && shortcut.name() == name)
    }
}
