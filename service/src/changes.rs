//! What has changed between two models.

use crate::admission::{FOR_A_COMPARISON, admit};
use crate::failure::{Failure, Result};
use crate::lazy::lock;
use crate::record::encode_name;
use crate::report_format::{Layout, ReportFormat};
use crate::stored_model::{BuiltGraph, LatestChanges};
use crate::threads::side_by_side;
use crate::{Service, StoredModel};
use purlin_query::{Budget, Limits, QueryError};
use purlin_review::report::{DifferencesDocument, changes};
use purlin_review::{Baseline, Differences, Renamed, Report, Review, Revisions, Succession};
use purlin_rules::checks::Severity;
use purlin_store::Segment;
use std::collections::HashMap;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// With less, two models are not revisions of one.
const LEAST_MATCHED_SHARE: f64 = 0.1;

impl StoredModel {
    /// Gives `work` the old revision and this one, and a query's time.
    fn beside<T>(
        self: &Arc<Self>,
        old: &Arc<Self>,
        budget: &Budget,
        work: fn(&Revisions<'_>, &Budget) -> Result<T, QueryError>,
    ) -> Result<T, QueryError> {
        let _memory = admit(FOR_A_COMPARISON * (old.record.text_bytes() + self.record.text_bytes()), budget)?;
        budget.set_stage(format!("comparing {} with {}", self.name, old.name));
        let (before, after) = budget.paused(|| side_by_side(|| old.for_review(), || self.for_review()))?;
        let mesh = |[of_old, of_new]: [&[u64]; 2]| {
            let (before, after) = side_by_side(|| old.solids_of(of_old, budget), || self.solids_of(of_new, budget))?;
            Ok([before?, after?])
        };
        let revisions =
            Revisions { old: before?, new: after?, are_placed_alike: old.motion() == self.motion(), mesh: &mesh };
        // It takes memory in proportion to the models, and on other threads than the one that is counted.
        work(&revisions, &budget.renewed(Limits { memory: None, ..self.settings.query_limits }))
    }

    pub fn differences(self: &Arc<Self>, old: &Arc<Self>, budget: &Budget) -> Result<Differences, QueryError> {
        self.beside(old, budget, Differences::between)
    }

    pub fn changes_graph(self: &Arc<Self>, old: &Arc<Self>, budget: &Budget) -> Result<Arc<Segment>, QueryError> {
        let mut latest = lock(&self.changes);
        if !latest.since.ptr_eq(&Arc::downgrade(old)) {
            *latest = LatestChanges { since: Arc::downgrade(old), graph: Arc::default() };
        }
        let cell = Arc::clone(&latest.graph);
        drop(latest);
        let built = cell.get(budget, || {
            let (new, old) = (Arc::clone(self), Arc::clone(old));
            move |stop: &Arc<AtomicBool>| {
                let differences = new.differences(&old, &Budget::new(Limits::default(), Arc::clone(stop)))?;
                let segment = differences.graph(&format!("{}?since={}", new.iri, encode_name(&old.name)))?;
                Ok(BuiltGraph { segment: Arc::new(segment), warnings: differences.warnings().to_vec() })
            }
        })?;
        built.warnings.iter().for_each(|warning| budget.warn(warning.clone()));
        Ok(Arc::clone(&built.segment))
    }
}

impl Service {
    pub fn write_differences(
        &self,
        (differences, models): (&Differences, &[Arc<StoredModel>]),
        format: ReportFormat,
        layout: Layout,
        budget: &Budget,
        out: &mut dyn Write,
    ) -> Result<()> {
        let review = |severity| differences.to_review(self.state().checked_models(models), severity);
        match format {
            ReportFormat::Json => Ok(writeln!(out, "{:#}", serde_json::json!(DifferencesDocument::of(differences)))?),
            ReportFormat::Table => Ok(changes::write_table(differences, layout.is_expanded, out)?),
            ReportFormat::Csv => Ok(changes::write_csv(differences, out)?),
            ReportFormat::Xlsx => Ok(changes::write_xlsx(differences, out)?),
            ReportFormat::Html => Ok(changes::write_html(differences, out)?),
            ReportFormat::Bcf => format.write(&review(Severity::Warning), layout, budget, out),
            // As with the exit status, a change fails.
            ReportFormat::Junit => format.write(&review(Severity::Error), layout, budget, out),
        }
    }
}

/// Gives the baseline the GlobalIds that its products have now. Each earlier model goes with the current one that is
/// free and most like it.
pub(crate) fn follow_products(
    baseline: Option<&mut Baseline>,
    earlier: &[Arc<StoredModel>],
    current: &[Arc<StoredModel>],
    budget: &Budget,
) -> Result<()> {
    let Some(baseline) = baseline else {
        return if earlier.is_empty() {
            Ok(())
        } else {
            Err(Failure::invalid("earlier models serve a baseline: give that too"))
        };
    };
    let mut renamed = HashMap::new();
    let mut free: Vec<_> = current.iter().collect();
    for old in earlier {
        let successions = free.iter().map(|new| new.beside(old, budget, Succession::between));
        let successions = successions.collect::<Result<Vec<_>, _>>()?.into_iter().enumerate();
        let best = successions.max_by(|(_, a), (_, b)| a.matched_share.total_cmp(&b.matched_share));
        let Some((index, succession)) = best.filter(|(_, it)| it.matched_share >= LEAST_MATCHED_SHARE) else {
            let name = &old.name;
            return Err(Failure::invalid(format!(
                "{name} is no earlier revision of a model that is checked: few of its products match"
            )));
        };
        free.remove(index);
        renamed.extend(succession.global_ids);
    }
    baseline.rename(&renamed);
    Ok(())
}

/// The GlobalIds that the products of a run's revisions have now. Two revisions are only compared where the last run's
/// findings have lost an element, since that takes as long as a check.
pub(crate) fn renamed_since(
    last: &Report,
    checked: &[Arc<StoredModel>],
    review: &Review,
    current: &[Arc<StoredModel>],
    budget: &Budget,
) -> Result<Renamed> {
    let mut renamed = Renamed::new();
    for old in checked {
        let new = current.iter().find(|new| new.name == old.name && new.record.id != old.record.id);
        if let Some(new) = new
            && review.has_lost_elements(last, &old.name, budget)?
        {
            renamed.insert(old.name.clone(), new.beside(old, budget, Succession::between)?.global_ids);
        }
    }
    Ok(renamed)
}
