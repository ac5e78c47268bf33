//! What to show of a finding, from where, and a picture of it.

mod camera;
mod raster;
mod snapshot;
mod view;

use crate::findings::{CheckedModel, Finding, Models};
use purlin_query::{Budget, QueryError};
use purlin_rules::checks::Severity;

pub(crate) use camera::{ASPECT_RATIO, Camera, FIELD_OF_VIEW};
pub(crate) use view::{Role, Shown, Stage, View};

/// A PNG of these products in their surroundings, or `None` if none of them has a shape.
pub fn picture_of(
    models: Vec<CheckedModel>,
    global_ids: &[String],
    budget: &Budget,
) -> Result<Option<Vec<u8>>, QueryError> {
    let models = Models::new(models);
    models.open(budget)?;
    let (products, unknown) = products(&models, global_ids, budget)?;
    if !unknown.is_empty() {
        budget.warn(format!("no model has the GlobalId {}", unknown.join(", ")));
    }
    let stage = Stage::of(&models, budget)?;
    Ok(stage.snapshot(&stage.view(&Vec::from_iter(&products))))
}

/// Each product that the GlobalIds name, as a finding that can be shown, and the GlobalIds that name none.
pub(crate) fn products<'g>(
    models: &Models,
    global_ids: &'g [String],
    budget: &Budget,
) -> Result<(Vec<Finding>, Vec<&'g str>), QueryError> {
    let (mut found, mut unknown) = (Vec::new(), Vec::new());
    for global_id in global_ids {
        match models.0.iter().find_map(|model| model.find(global_id)) {
            Some(product) => {
                found.push(Finding::new("", Severity::Warning, String::new(), models.subject(&product, budget)?))
            }
            None => unknown.push(global_id.as_str()),
        }
    }
    Ok((found, unknown))
}
