//! Two revisions, compared.

use super::compare::Comparison;
use super::matching::{Matching, Side};
use super::product::{Product, Products};
use super::setting::compare_settings;
use super::{Datum, Detail, Kind};
use crate::ParsedModel;
use crate::findings::Subject;
use crate::text::{counted, quoted, shortened};
use glam::DVec3;
use purlin_geometry::ShapeStatus;
use purlin_query::{Budget, QueryError, Solids};
use purlin_semantics::Semantics;
use purlin_semantics::attributes::instances_of;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// An old and a new model.
pub struct Revisions<'a> {
    pub old: ParsedModel,
    pub new: ParsedModel,
    /// Whether both were given the same placing, or none.
    pub are_placed_alike: bool,
    pub mesh: &'a MeshProducts<'a>,
}

/// Gives solids of the old and the new model, with at least the products that have these STEP ids.
pub type MeshProducts<'a> = dyn Fn([&[u64]; 2]) -> Result<[Arc<Solids>; 2], QueryError> + 'a;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Added,
    Removed,
    Changed,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
        }
    }
}

pub(crate) struct Change {
    pub(crate) status: Status,
    /// The new product or, if it was removed, the old one.
    pub(crate) subject: Subject,
    /// What a changed product was.
    pub(crate) earlier: Option<Subject>,
    pub(crate) matched_by: Option<&'static str>,
    pub(crate) comparison: Comparison,
}

pub struct Differences {
    /// The name and the IRI of the old model, and of the new one.
    pub(crate) models: [(String, String); 2],
    /// Any of the project, and then the added, the removed and the changed, each by class.
    pub(crate) changes: Vec<Change>,
    pub(crate) unchanged: usize,
    /// How many pairs each round matched, the unchanged ones too.
    pub(crate) matched_by: BTreeMap<&'static str, usize>,
    pub(crate) warnings: Vec<String>,
}

impl Differences {
    pub fn between(revisions: &Revisions<'_>, budget: &Budget) -> Result<Self, QueryError> {
        let Revisions { old, new, .. } = revisions;
        with_matching(revisions, budget, |matching| {
            let subject = |side, index: usize| {
                let (products, revision) = (matching.products(side), if side == Side::Old { old } else { new });
                revision.subject(products.all[index].instance, &products.semantics)
            };
            let pairs: Vec<_> =
                matching.forward.iter().zip(0..).filter_map(|(new, old)| Some((old, (*new)?))).collect();
            let in_time = pairs.par_iter().filter(|_| !(matching.stop)());
            let compared = in_time.map(|&(old, (new, round))| (old, new, round, matching.compare(old, new)));
            let changed = compared.filter(|(.., comparison)| !comparison.details.is_empty()).map(
                |(old, new, round, comparison)| Change {
                    status: Status::Changed,
                    subject: subject(Side::New, new),
                    earlier: Some(subject(Side::Old, old)),
                    matched_by: Some(round),
                    comparison,
                },
            );
            let mut changes: Vec<_> = changed.collect();
            let unchanged = pairs.len() - changes.len();
            for (side, status) in [(Side::New, Status::Added), (Side::Old, Status::Removed)] {
                changes.extend(matching.free(side).map(|(index, _)| Change {
                    status,
                    subject: subject(side, index),
                    earlier: None,
                    matched_by: None,
                    comparison: Comparison::default(),
                }));
            }
            let of_project = project_change([(old, &matching.old.semantics), (new, &matching.new.semantics)]);
            changes.sort_by(|a, b| (a.status, &a.subject.resource.class).cmp(&(b.status, &b.subject.resource.class)));
            changes.splice(..0, of_project);
            let mut matched_by = BTreeMap::new();
            pairs.iter().for_each(|&(_, (_, round))| *matched_by.entry(round).or_default() += 1);
            let mut warnings = [(old, matching.old), (new, matching.new)]
                .map(|(it, products)| uncompared(&it.name, products))
                .concat();
            warnings.dedup();
            warnings.extend(common_move(&changes, matching.new));
            let models = [old, new].map(|it| (it.name.clone(), it.iri.clone()));
            Self { models, changes, unchanged, matched_by, warnings }
        })
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// What was not compared, and what else a reader must know.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn count(&self, status: Status) -> usize {
        self.changes.iter().filter(|change| change.status == status).count()
    }

    /// `2 added, 1 removed, 8 changed, 240 unchanged`.
    pub fn verdict(&self) -> String {
        let counts =
            [Status::Added, Status::Removed, Status::Changed].map(|it| format!("{} {}", self.count(it), it.name()));
        format!("{}, {} unchanged", counts.join(", "), self.unchanged)
    }
}

/// How the products of one revision live on in the next.
pub struct Succession {
    /// The new GlobalId of each old product that has a match.
    pub global_ids: HashMap<String, String>,
    /// Of the products that have a shape in either, those with a match. The disciplines of a project share only storeys.
    pub matched_share: f64,
}

impl Succession {
    pub fn between(revisions: &Revisions<'_>, budget: &Budget) -> Result<Self, QueryError> {
        with_matching(revisions, budget, |matching| {
            let ids = |old: usize| {
                let (old, new) = (&matching.old.all[old], &matching.new.all[matching.partner(old)?]);
                Some((old.global_id?.to_owned(), new.global_id?.to_owned()))
            };
            let has_shapes = matching.old.all.iter().any(|it| it.digest.has_body);
            let counts = |it: &Product<'_>| it.digest.has_body || !has_shapes;
            let all = matching.old.all.iter().chain(&matching.new.all).filter(|it| counts(it)).count();
            let free = matching.free(Side::Old).chain(matching.free(Side::New)).filter(|(_, it)| counts(it)).count();
            Self {
                global_ids: (0..matching.old.all.len()).filter_map(ids).collect(),
                matched_share: 1.0 - free as f64 / all.max(1) as f64,
            }
        })
    }
}

fn with_matching<T>(
    revisions: &Revisions<'_>,
    budget: &Budget,
    work: impl FnOnce(&Matching<'_, '_>) -> T,
) -> Result<T, QueryError> {
    let solids;
    let (old, new) = (&revisions.old.model, &revisions.new.model);
    let products = |own, other| {
        let in_other = instances_of(other, "IfcProduct").map(|it| it.entity().name()).collect();
        Products::new(Semantics::new(own), &in_other)
    };
    let (mut before, mut after) = rayon::join(|| products(old, new), || products(new, old));
    if !revisions.are_placed_alike {
        before.all.iter_mut().for_each(|product| product.digest.hash = None);
    }
    let Matching { forward, backward, stop, .. } = Matching::by_records(&before, &after, budget.stop());
    for (old, &partner) in before.all.iter_mut().zip(&forward) {
        if let Some((new, _)) = partner
            && old.digest.hash.is_some()
            && old.digest.hash == after.all[new].digest.hash
        {
            old.is_written_alike = true;
            after.all[new].is_written_alike = true;
        }
    }
    solids = budget.paused(|| (revisions.mesh)([&before.to_be_meshed(), &after.to_be_meshed()]))?;
    before.take_shapes(solids[0].scene());
    after.take_shapes(solids[1].scene());
    let outcome = work(&Matching { old: &before, new: &after, forward, backward, stop }.by_shapes());
    // A stop must not pass for the end.
    budget.check().map(|()| outcome)
}

/// A new place on the map or a new north concerns every product, and is told once.
fn project_change<'m>(revisions: [(&ParsedModel, &Semantics<'m>); 2]) -> Option<Change> {
    let comparison = compare_settings(revisions[0].1, revisions[1].1);
    let [earlier, subject] = revisions.map(|(parsed, semantics)| parsed.whole(semantics));
    let matched_by = Some("project");
    (!comparison.details.is_empty()).then_some(Change {
        status: Status::Changed,
        subject,
        earlier: Some(earlier),
        matched_by,
        comparison,
    })
}

/// "Unchanged" must not mean that nobody looked.
fn uncompared(model: &str, products: &Products<'_>) -> Vec<String> {
    const MOST_NAMED: usize = 3;
    let sentence = |what: &str, is_such: &dyn Fn(&Product<'_>) -> bool| {
        let mut counts = BTreeMap::<_, usize>::new();
        products.all.iter().filter(|it| is_such(it)).for_each(|it| *counts.entry(it.class).or_default() += 1);
        let total = counted(counts.values().sum(), "product");
        let mut classes: Vec<_> =
            counts.iter().take(MOST_NAMED).map(|(class, count)| format!("{count} {class}")).collect();
        classes.extend((counts.len() > MOST_NAMED).then(|| "...".to_owned()));
        (!counts.is_empty()).then(|| format!("{model} has {total} ({}) {what}", classes.join(", ")))
    };
    let sentences = [
        sentence("whose shapes are missing, and so were not compared; its summary (`purlin info`) says why", &|it| {
            matches!(it.shape_status, ShapeStatus::Missing(_))
        }),
        sentence("with no Body, whose axes and outlines were not compared", &|it| {
            it.is_only_drawn && !it.is_written_alike
        }),
    ];
    sentences.into_iter().flatten().collect()
}

fn common_move(changes: &[Change], products: &Products<'_>) -> Option<String> {
    let mut counts = BTreeMap::<_, usize>::new();
    let millimetres = |vector: [f64; 3]| vector.map(|metres| (metres * 1000.0).round() as i64);
    changes
        .iter()
        .filter_map(|it| it.comparison.vector)
        .for_each(|it| *counts.entry(millimetres(it)).or_default() += 1);
    let (vector, count) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    let [x, y, z] = vector.map(|millimetres| millimetres as f64 / 1000.0);
    (count > 2 && 2 * count > products.all.iter().filter(|it| it.digest.has_body).count()).then(|| {
        format!(
            "most products have moved by ({x}, {y}, {z}) m, so the origin may have changed; see --align and --offset"
        )
    })
}

impl Change {
    pub(crate) fn old(&self) -> Option<&Subject> {
        if self.status == Status::Removed { Some(&self.subject) } else { self.earlier.as_ref() }
    }

    pub(crate) fn new_one(&self) -> Option<&Subject> {
        (self.status != Status::Removed).then_some(&self.subject)
    }

    pub(crate) fn kinds(&self) -> Vec<&'static str> {
        let mut kinds: Vec<_> = self.comparison.details.iter().map(|detail| detail.kind.name()).collect();
        kinds.dedup();
        kinds
    }

    /// A clause for each detail, those of the shape first.
    pub(crate) fn clauses(&self) -> Vec<String> {
        let (of_shape, rest): (Vec<_>, Vec<_>) = self.comparison.details.iter().partition(|it| it.kind >= Kind::Moved);
        of_shape.into_iter().chain(rest).filter_map(|detail| self.clause(detail)).collect()
    }

    fn clause(&self, Detail { kind, name, old, new }: &Detail) -> Option<String> {
        let name = shortened(name, 120);
        let shown = |datum: &Datum<'_>| match datum {
            Datum::Text(text) if *kind != Kind::Container && *kind != Kind::Class => quoted(text),
            _ => shortened(&datum.to_string(), 120),
        };
        Some(match (kind, name.as_str(), old, new) {
            (Kind::Moved, "turn", _, Some(degrees)) => format!("turned by {degrees}°"),
            (Kind::Moved, ..) => {
                let vector = DVec3::from(self.comparison.vector?) * 1000.0;
                let [x, y, z] = vector.to_array().map(|millimetres| millimetres.round() + 0.0);
                (vector.length() >= 0.5).then(|| format!("moved {:.0} mm by ({x}, {y}, {z})", vector.length()))?
            }
            (Kind::Reshaped, _, Some(old), Some(new)) => {
                let unit = match name.as_str() {
                    "volume" => "m³",
                    "area" => "m²",
                    _ => "m",
                };
                format!("{name}: {old} → {new} {unit}")
            }
            (.., Some(old), Some(new)) => format!("{name}: {} → {}", shown(old), shown(new)),
            (.., None, Some(new)) => format!("{name}: now {}", shown(new)),
            (.., old, None) => format!("{name}: gone, was {}", shown(old.as_ref()?)),
        })
    }

    /// So many of its clauses, with all that a reader must see beside them.
    pub(crate) fn sentence(&self, most: usize) -> String {
        let mut clauses = self.clauses();
        let more = clauses.len().saturating_sub(most);
        clauses.truncate(most);
        clauses.extend((more > 0).then(|| format!("{more} more")));
        let doubt = self.comparison.doubt.as_ref().map(|doubt| format!(" (approximate: {doubt})"));
        clauses.join("; ") + &doubt.unwrap_or_default()
    }
}
