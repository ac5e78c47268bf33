//! The small plan beside each group of a page. A storey is drawn once, and its other groups refer to that.

use crate::findings::Finding;
use crate::picture::Stage;
use crate::text::escaped;
use purlin_building::{Building, KeyPlan, Plan, storeys};
use purlin_query::Budget;
use std::collections::HashMap;

/// In metres, above the storey's level.
const CUT: f64 = 1.2;

pub(super) struct KeyPlans<'s> {
    stage: &'s Stage<'s>,
    building: Building,
    /// By the storey's index.
    drawn: HashMap<usize, Option<KeyPlan>>,
}

impl<'s> KeyPlans<'s> {
    pub(super) fn new(stage: &'s Stage<'s>, budget: &Budget) -> Self {
        Self { stage, building: stage.building(budget), drawn: HashMap::new() }
    }

    /// An `svg` element. It is empty if the finding is on no storey that has walls or rooms.
    pub(super) fn of(&mut self, finding: &Finding) -> String {
        self.draw(finding).unwrap_or_default()
    }

    fn draw(&mut self, finding: &Finding) -> Option<String> {
        let (name, point) = (finding.location.storey.as_deref()?, self.stage.point_of(finding)?);
        let all = storeys(&self.building);
        let named = all.iter().enumerate().filter(|(_, storey)| storey.name == name);
        let (index, storey) = named
            .min_by(|(_, a), (_, b)| (point[2] - CUT - a.level).abs().total_cmp(&(point[2] - CUT - b.level).abs()))?;
        let is_new = !self.drawn.contains_key(&index);
        let key = self
            .drawn
            .entry(index)
            .or_insert_with(|| Plan::of_storey(&self.building, storey, CUT).key_plan())
            .as_ref()?;
        let plan = if is_new {
            format!(r#"<g id="storey-{index}">{}</g>"#, key.paths)
        } else {
            format!(r##"<use href="#storey-{index}"/>"##)
        };
        let ring = key.place(point).map(|[x, y]| {
            format!(r##"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="#e8590c" fill-opacity=".5" stroke="#c2480a"/>"##)
        });
        let (name, ring) = (escaped(name), ring.unwrap_or_default());
        Some(format!(
            r#"<svg class="key" viewBox="0 0 100 100" role="img"><title>Where it is on {name}</title>{plan}{ring}</svg>"#
        ))
    }
}
