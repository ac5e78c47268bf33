//! Applies a report's proposals to the file that was checked.

use super::step_text::{Edit, StepText};
use crate::failure::{Failure, Result};
use crate::service::StoredModel;
use purlin_loaders::{Instance, Model, Value, load};
use purlin_rules::checks::{Report, Resource, Severity};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use xxhash_rust::xxh3::xxh3_128;

pub(crate) struct Repaired {
    pub(crate) file: Vec<u8>,
    /// Each element that was moved, and where to.
    pub(crate) moves: Vec<(Resource, Resource)>,
    /// Why proposals were left out.
    pub(crate) refusals: Vec<String>,
    /// The source was ifcXML or an archive, so the file was written anew as STEP.
    pub(crate) is_rewritten: bool,
}

/// A kind of relationship that puts members under a place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Tie {
    entity: &'static str,
    place: usize,
    members: usize,
}

const CONTAINMENT: Tie = Tie { entity: "IfcRelContainedInSpatialStructure", place: 5, members: 4 };
const AGGREGATION: Tie = Tie { entity: "IfcRelAggregates", place: 4, members: 5 };

/// The place for each member, by their STEP ids.
type Moves = BTreeMap<(Tie, u64), u64>;

/// Applies the proposals of the findings that are at least as severe as `least`. `source` is the model's file.
pub(crate) fn repair(stored: &StoredModel, source: &[u8], report: &Report, least: Severity) -> Result<Repaired> {
    let model = stored.parsed()?;
    let mut repaired = Repaired { file: Vec::new(), moves: Vec::new(), refusals: Vec::new(), is_rewritten: false };
    let moves = choose_moves(stored, &model, report, least, &mut repaired);
    let mut rewritten = Vec::new();
    let text = match StepText::new(source) {
        Some(text) => text,
        None => {
            model.write_step(&mut rewritten)?;
            repaired.is_rewritten = true;
            StepText::new(&rewritten).ok_or_else(|| Failure::internal("the model was not written as STEP"))?
        }
    };
    let irregular = || Failure::invalid("the file is too irregular to repair in place: mend its warnings first");
    repaired.file = text.edited(edits(&model, &text, &moves).ok_or_else(irregular)?);
    // The loader forgives more than the survey of the text does, so it has the last word.
    let mut wanted = memberships(&model);
    wanted.retain(|(tie, member, _)| !moves.contains_key(&(*tie, *member)));
    wanted.extend(moves.iter().map(|(&(tie, member), &place)| (tie, member, place)));
    let reread = load(&repaired.file, &stored.record.load_options()).map_err(|_| irregular())?;
    if memberships(&reread) == wanted { Ok(repaired) } else { Err(irregular()) }
}

fn choose_moves(stored: &StoredModel, model: &Model, report: &Report, least: Severity, into: &mut Repaired) -> Moves {
    let is_a = |instance: Instance<'_>, class| model.schema().is_a(instance.entity(), class);
    let is_place = |instance| is_a(instance, "IfcSpatialElement") || is_a(instance, "IfcSpatialStructureElement");
    let products: HashMap<_, _> = (model.instances().filter(|instance| is_a(*instance, "IfcProduct")))
        .filter_map(|it| Some((format!("{}/{}", stored.iri, model.local_name(it.id(), stored.record.naming)?), it)))
        .collect();
    let mut wholes: HashMap<_, _> = (memberships(model).into_iter().filter(|(tie, ..)| *tie == AGGREGATION))
        .map(|(_, part, whole)| (part, whole))
        .collect();
    let mut moves = Moves::new();
    for (_, finding) in report.findings().filter(|(_, finding)| finding.severity <= least) {
        let (element, Some(proposal)) = (&finding.element, &finding.proposal) else { continue };
        let mut refuse = |reason: &str| into.refusals.push(format!("{element} is not moved to {proposal}: {reason}"));
        let place = products.get(&proposal.iri).filter(|place| is_place(**place));
        let Some((member, place)) = products.get(&element.iri).zip(place) else {
            refuse("only a product can be moved, and only to a place");
            continue;
        };
        let tie = if is_place(*member) { AGGREGATION } else { CONTAINMENT };
        let (member, place) = (member.id(), place.id());
        let ancestors = std::iter::successors(Some(place), |part| wholes.get(part).copied());
        if let Some(&earlier) = moves.get(&(tie, member)) {
            if earlier != place {
                refuse("an earlier finding has moved it elsewhere");
            }
        } else if ancestors.take(wholes.len() + 1).any(|whole| whole == member) {
            refuse("it would become a part of itself");
        } else {
            wholes.extend((tie == AGGREGATION).then_some((member, place)));
            moves.insert((tie, member), place);
            into.moves.push((element.clone(), proposal.clone()));
        }
    }
    moves
}

struct Relationship {
    id: u64,
    tie: Tie,
    place: u64,
    members: Vec<u64>,
}

fn relationships(model: &Model) -> impl Iterator<Item = Relationship> {
    let id = |value| if let Value::Instance(instance) = value { Some(instance.id()) } else { None };
    model.instances().filter_map(move |instance| {
        let tie = [CONTAINMENT, AGGREGATION].into_iter().find(|tie| tie.entity == instance.entity().name())?;
        let Value::Aggregate(members) = instance.values().nth(tie.members)? else { return None };
        let place = id(instance.values().nth(tie.place)?)?;
        Some(Relationship { id: instance.id(), tie, place, members: members.filter_map(id).collect() })
    })
}

/// Each member with its place.
fn memberships(model: &Model) -> BTreeSet<(Tie, u64, u64)> {
    let pairs = |Relationship { tie, place, members, .. }| members.into_iter().map(move |member| (tie, member, place));
    relationships(model).flat_map(pairs).collect()
}

/// `None` if a record cannot be found in the text.
fn edits(model: &Model, text: &StepText<'_>, moves: &Moves) -> Option<Vec<Edit>> {
    let present = memberships(model);
    let mut arrivals = BTreeMap::<_, Vec<_>>::new();
    for (&(tie, member), &place) in moves.iter().filter(|((tie, it), place)| !present.contains(&(*tie, *it, **place))) {
        arrivals.entry((tie, place)).or_default().push(member);
    }
    let leaves = |from: &Relationship, member: u64| moves.get(&(from.tie, member)).is_some_and(|to| *to != from.place);
    let changes: Vec<_> = relationships(model)
        .map(|it| (arrivals.remove(&(it.tie, it.place)).unwrap_or_default(), it))
        .filter(|(arriving, it)| !arriving.is_empty() || it.members.iter().any(|member| leaves(it, *member)))
        .collect();
    let survey = text.survey(&changes.iter().map(|(_, relationship)| relationship.id).collect());
    let mut edits = Vec::new();
    for (arriving, relationship) in changes {
        let record = survey.records.get(&relationship.id)?;
        let value = record.values.get(relationship.tie.members)?;
        let staying = text.references(value.clone()).filter(|member| !leaves(&relationship, *member));
        let members: Vec<_> = staying.chain(arriving).collect();
        // A relationship must have a member.
        edits.push(match members[..] {
            [] => (text.with_line(record.span.clone()), String::new()),
            _ => (value.clone(), list(&members)),
        });
    }
    let (mut id, mut added) = (survey.highest_id, String::new());
    for ((tie, place), members) in arrivals {
        id = id.checked_add(1)?;
        added.extend([text.line_break(), &new_record(id, tie, model.instance(place)?, &members)]);
    }
    edits.push((survey.end_of_last_record..survey.end_of_last_record, added));
    Some(edits)
}

fn list(ids: &[u64]) -> String {
    format!("({})", ids.iter().map(|id| format!("#{id}")).collect::<Vec<_>>().join(","))
}

/// It takes the place's owner history, which IFC2X3 demands, and a GlobalId that is the same on every run.
fn new_record(id: u64, tie: Tie, place: Instance<'_>, members: &[u64]) -> String {
    const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = xxh3_128(format!("{} {id} {:?}", tie.entity, place.get("GlobalId")).as_bytes());
    let global_id: String =
        (0..22).rev().map(|digit| char::from(DIGITS[(bits >> (6 * digit)) as usize % 64])).collect();
    let mut values = ["$"; 6].map(str::to_owned);
    values[0] = format!("'{global_id}'");
    if let Value::Instance(history) = place.get("OwnerHistory") {
        values[1] = format!("#{}", history.id());
    }
    values[tie.place] = format!("#{}", place.id());
    values[tie.members] = list(members);
    format!("#{id}={}({});", tie.entity.to_ascii_uppercase(), values.join(","))
}
