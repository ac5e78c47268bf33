//! The plan of a storey, across the models.

use crate::StoredModel;
use crate::failure::{Failure, Result};
use crate::quantities::counted;
use purlin_building::{Plan, storey_levels};
use purlin_query::Budget;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::text;
use std::io::Write;
use std::sync::Arc;

pub const USUAL_HEIGHT: f64 = 1.2;
pub const USUAL_SCALE: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
pub enum PlanFormat {
    Svg,
    Dxf,
}

impl PlanFormat {
    pub fn named(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "svg" => Ok(Self::Svg),
            "dxf" => Ok(Self::Dxf),
            _ => Err(format!("a plan is written as svg or dxf, not as {name:?}")),
        }
    }
}

pub struct PlanSpec {
    /// Its name or its GlobalId, in any of the models.
    pub storey: String,
    /// In metres, above the storey's level.
    pub height: f64,
    pub scale: f64,
    /// GlobalIds.
    pub marked: Vec<String>,
    pub format: PlanFormat,
}

impl PlanSpec {
    /// The budget gets the warnings, before anything is written.
    pub fn write(&self, models: &[Arc<StoredModel>], budget: &Budget, out: &mut dyn Write) -> Result<()> {
        if !(-1000.0..=1000.0).contains(&self.height) || !(1.0..=100_000.0).contains(&self.scale) {
            return Err(Failure::invalid(
                "the height is in metres, up to 1000, and the scale is a number from 1 to 100000",
            ));
        }
        let mut opened = Vec::new();
        for model in models {
            opened.push((budget.paused(|| model.parsed())?, model.solids(budget)?));
        }
        let opened = Vec::from_iter(opened.iter().map(|(parsed, solids)| (Semantics::new(parsed), solids.scene())));
        let mut storeys = Vec::new();
        for (semantics, scene) in &opened {
            let near = scene.products().find_map(|it| scene.shape(it)).map_or([0.0; 3], |shape| shape.bounds().min);
            for (storey, level) in storey_levels(semantics, scene) {
                let [name, global_id] = ["Name", "GlobalId"].map(|it| text(storey, it).unwrap_or_default());
                storeys.push(Storey { name, global_id, level, near: [near[0], near[1]] });
            }
        }
        let storey = self.choose(&storeys, budget)?;
        let mut plan = Plan::new(storey.name, storey.level, self.height, storey.near);
        for (semantics, scene) in &opened {
            budget.check()?;
            plan.add(semantics, scene, &self.marked);
        }
        let unseen = Vec::from_iter(self.marked.iter().filter(|it| !plan.has_marked(it)).cloned());
        let warnings = [
            counted("the shape is approximate or missing", &plan.doubts),
            counted("there is nothing to mark", &unseen),
        ];
        let is_empty =
            plan.is_empty().then(|| "the plan is empty: nothing is cut at that height, or lies below it".to_owned());
        warnings.into_iter().chain([is_empty]).flatten().for_each(|warning| budget.warn(warning));
        Ok(if self.format == PlanFormat::Svg { plan.write_svg(self.scale, out) } else { plan.write_dxf(out) }?)
    }

    fn choose<'s, 'm>(&self, storeys: &'s [Storey<'m>], budget: &Budget) -> Result<&'s Storey<'m>> {
        let mut named = storeys.iter().filter(|it| [it.name, it.global_id].contains(&self.storey.as_str()));
        let Some(first) = named.next() else {
            let names = Vec::from_iter(storeys.iter().take(100).map(|it| format!("{:?}", it.name))).join(", ");
            let choice = if names.is_empty() { "none".to_owned() } else { names };
            return Err(Failure::not_found(format!("there is no storey {:?}: the models have {choice}", self.storey)));
        };
        if let Some(other) = named.find(|it| (it.level - first.level).abs() > 0.01) {
            budget.warn(format!(
                "the storey at {:.2} m is drawn; another of that name is at {:.2} m, and has the GlobalId {}",
                first.level, other.level, other.global_id
            ));
        }
        Ok(first)
    }
}

struct Storey<'m> {
    name: &'m str,
    global_id: &'m str,
    level: f64,
    /// A point of its model.
    near: [f64; 2],
}
