//! A copy of a file in which some products lie under another spatial element, and nothing else has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use crate::records::{AGGREGATION, CONTAINMENT, Irregular, Records, Relationship, is_spatial_element, rewrite};
use purlin_loaders::{Instance, LoadOptions};
use purlin_semantics::attributes::is_a;
use purlin_semantics::{Link, LinkKind, Semantics, reachable};

/// The moves to make in a model's file.
pub struct Repair<'s, 'm> {
    semantics: &'s Semantics<'m>,
    /// The id of each member's new parent.
    moves: BTreeMap<Member, u64>,
}

/// Why a product is not moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MoveError {
    #[error("only a product can be moved, and only to a spatial element")]
    WrongClass,
    #[error("an earlier finding has moved it elsewhere")]
    MovedElsewhere,
    #[error("it would become a part of itself")]
    Circular,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RepairError {
    #[error("the file is too irregular to repair in place: mend its warnings first")]
    Irregular,
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub struct RepairedFile {
    pub bytes: Vec<u8>,
    /// The source was ifcXML or an archive, so the file was written anew as STEP.
    pub is_rewritten: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    of: Relationship,
    id: u64,
}

impl Member {
    fn of_link(link: &Link<'_>) -> Option<Self> {
        let of = match link.kind {
            LinkKind::Containment => CONTAINMENT,
            LinkKind::Aggregation => AGGREGATION,
            _ => return None,
        };
        Some(Self { of, id: link.child.id() })
    }
}

impl<'s, 'm> Repair<'s, 'm> {
    pub fn new(semantics: &'s Semantics<'m>) -> Self {
        Self { semantics, moves: BTreeMap::new() }
    }

    /// A spatial element becomes a part of `parent`, and any other product is contained in it.
    /// Gives `false` if that very move has been added before.
    pub fn add_move(&mut self, product: Instance<'m>, parent: Instance<'m>) -> Result<bool, MoveError> {
        if !is_a(product, "IfcProduct") || !is_spatial_element(parent) {
            return Err(MoveError::WrongClass);
        }
        let member =
            Member { of: if is_spatial_element(product) { AGGREGATION } else { CONTAINMENT }, id: product.id() };
        match self.moves.get(&member) {
            Some(&earlier) if earlier == parent.id() => Ok(false),
            Some(_) => Err(MoveError::MovedElsewhere),
            None if reachable([parent], |part| self.wholes(part)).contains(&product) => Err(MoveError::Circular),
            None => Ok(self.moves.insert(member, parent.id()).is_none()),
        }
    }

    /// `source` is the file that the model was loaded from, with `options`.
    pub fn apply(&self, source: &[u8], options: &LoadOptions) -> Result<RepairedFile, RepairError> {
        let move_all = |records: &mut Records<'_, '_>| {
            for (&Member { of, id }, &parent) in &self.moves {
                records.move_to(of, records.instance(id)?, Some(parent));
            }
            Ok::<_, Irregular>(())
        };
        let (bytes, reread, is_rewritten) =
            rewrite(self.semantics, source, options, move_all).map_err(|_| RepairError::Irregular)?;
        // A removed record may uncover another with its id, so the result is read again.
        let mut wanted = memberships(self.semantics);
        wanted.retain(|(member, _)| !self.moves.contains_key(member));
        wanted.extend(self.moves.iter().map(|(&member, &parent)| (member, parent)));
        if memberships(&Semantics::new(&reread)) != wanted {
            return Err(RepairError::Irregular);
        }
        Ok(RepairedFile { bytes, is_rewritten })
    }

    /// What the part is aggregated in once the moves so far are made.
    fn wholes(&self, part: Instance<'m>) -> Vec<Instance<'m>> {
        if let Some(&moved_to) = self.moves.get(&Member { of: AGGREGATION, id: part.id() }) {
            return Vec::from_iter(self.semantics.model().instance(moved_to));
        }
        let links = self.semantics.tree().links_above(part).iter();
        links.filter(|link| link.kind == LinkKind::Aggregation).map(|link| link.parent).collect()
    }
}

/// Each member with the id of its parent.
fn memberships(semantics: &Semantics<'_>) -> BTreeSet<(Member, u64)> {
    semantics.tree().links().iter().filter_map(|link| Some((Member::of_link(link)?, link.parent.id()))).collect()
}
