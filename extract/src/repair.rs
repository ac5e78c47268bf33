//! A copy of a file in which some products lie under another spatial element, and nothing else has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use purlin_loaders::{Field, Instance, LoadOptions, Model, StepEditor, Value, load};
use purlin_semantics::attributes::is_a;
use purlin_semantics::{Link, LinkKind, Semantics, reachable};
use xxhash_rust::xxh3::xxh3_128;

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

/// A class of relationship that puts members under a parent, with its two attributes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Relationship {
    class: &'static str,
    parent: &'static str,
    members: &'static str,
}

const CONTAINMENT: Relationship = Relationship {
    class: "IfcRelContainedInSpatialStructure",
    parent: "RelatingStructure",
    members: "RelatedElements",
};
const AGGREGATION: Relationship =
    Relationship { class: "IfcRelAggregates", parent: "RelatingObject", members: "RelatedObjects" };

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
        let model = self.semantics.model();
        if let Some(editor) = StepEditor::new(model, source, options) {
            return Ok(RepairedFile { bytes: self.edit(editor, self.semantics, options)?, is_rewritten: false });
        }
        let mut step = Vec::new();
        model.write_step(&mut step)?;
        let options = &LoadOptions { encoding: None, ..options.clone() };
        let rewritten = load(&step, options).map_err(|_| RepairError::Irregular)?;
        let editor = StepEditor::new(&rewritten, &step, options).ok_or(RepairError::Irregular)?;
        Ok(RepairedFile { bytes: self.edit(editor, &Semantics::new(&rewritten), options)?, is_rewritten: true })
    }

    /// What the part is aggregated in once the moves so far are made.
    fn wholes(&self, part: Instance<'m>) -> Vec<Instance<'m>> {
        if let Some(&moved_to) = self.moves.get(&Member { of: AGGREGATION, id: part.id() }) {
            return Vec::from_iter(self.semantics.model().instance(moved_to));
        }
        let links = self.semantics.tree().links_above(part).iter();
        links.filter(|link| link.kind == LinkKind::Aggregation).map(|link| link.parent).collect()
    }

    fn edit(
        &self,
        mut editor: StepEditor<'_>,
        semantics: &Semantics<'_>,
        options: &LoadOptions,
    ) -> Result<Vec<u8>, RepairError> {
        let before = memberships(semantics);
        let mut arrivals = BTreeMap::<_, Vec<_>>::new();
        for (&member, &parent) in self.moves.iter().filter(|&(&member, &parent)| !before.contains(&(member, parent))) {
            arrivals.entry((member.of, parent)).or_default().push(member.id);
        }
        for links in semantics.tree().links().chunk_by(|a, b| a.relationship == b.relationship) {
            let Some(Member { of, .. }) = Member::of_link(&links[0]) else { continue };
            let Link { relationship, parent, .. } = links[0];
            let leaves = |id| self.moves.get(&Member { of, id }).is_some_and(|&to| to != parent.id());
            let arriving = arrivals.remove(&(of, parent.id())).unwrap_or_default();
            if arriving.is_empty() && !links.iter().any(|link| leaves(link.child.id())) {
                continue;
            }
            let written = editor.references(relationship, of.members).ok_or(RepairError::Irregular)?;
            let members: Vec<_> = written.into_iter().filter(|&id| !leaves(id)).chain(arriving).collect();
            // A relationship must have a member.
            let edited = match members[..] {
                [] => editor.remove(relationship),
                _ => editor.set_references(relationship, of.members, &members),
            };
            edited.ok_or(RepairError::Irregular)?;
        }
        for ((relationship, parent), members) in arrivals {
            add_relationship(&mut editor, semantics.model(), relationship, parent, &members)?;
        }
        let bytes = editor.finish();

        // A removed record may uncover another with its id, so the result is read again.
        let mut wanted = before;
        wanted.retain(|(member, _)| !self.moves.contains_key(member));
        wanted.extend(self.moves.iter().map(|(&member, &parent)| (member, parent)));
        let reread = load(&bytes, options).map_err(|_| RepairError::Irregular)?;
        if memberships(&Semantics::new(&reread)) == wanted { Ok(bytes) } else { Err(RepairError::Irregular) }
    }
}

fn is_spatial_element(instance: Instance<'_>) -> bool {
    is_a(instance, "IfcSpatialElement") || is_a(instance, "IfcSpatialStructureElement")
}

/// Each member with the id of its parent.
fn memberships(semantics: &Semantics<'_>) -> BTreeSet<(Member, u64)> {
    semantics.tree().links().iter().filter_map(|link| Some((Member::of_link(link)?, link.parent.id()))).collect()
}

/// It takes the parent's owner history, which IFC2X3 demands, and a GlobalId that is the same on every run.
fn add_relationship(
    editor: &mut StepEditor<'_>,
    model: &Model,
    relationship: Relationship,
    parent: u64,
    members: &[u64],
) -> Result<(), RepairError> {
    let (Some(entity), Some(parent), Some(id)) =
        (model.schema().entity(relationship.class), model.instance(parent), editor.next_id())
    else {
        return Err(RepairError::Irregular);
    };
    let global_id = global_id(&format!("{} {id} {:?}", relationship.class, parent.get("GlobalId")));
    let members = members.iter().filter_map(|&member| model.instance(member).map(Value::Instance));
    let fields = entity.attributes().iter().map(|attribute| match attribute.name {
        "GlobalId" => Field::Value(Value::Text(&global_id)),
        "OwnerHistory" => Field::Value(parent.get("OwnerHistory")),
        name if name == relationship.parent => Field::Reference(parent.id()),
        name if name == relationship.members => Field::Aggregate(members.clone().collect()),
        _ => Field::Value(Value::Null),
    });
    Ok(editor.add(entity, &fields.collect::<Vec<_>>())?)
}

fn global_id(seed: &str) -> String {
    const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = xxh3_128(seed.as_bytes());
    (0..22).rev().map(|digit| char::from(DIGITS[(bits >> (6 * digit)) as usize % 64])).collect()
}
