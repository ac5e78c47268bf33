//! The schedule of the holes that services need, and their provisions for voids.

use crate::StoredModel;
use crate::failure::{Failure, Result};
use crate::quantities::counted;
use crate::report_format::ReportFormat;
use purlin_building::{Building, Hole, Lack, ProductId};
use purlin_extract::{Provision, global_id, write_provisions};
use purlin_loaders::Model;
use purlin_query::Budget;
use purlin_review::report::Sheet;
use purlin_review::table::write_rows;
use purlin_semantics::Semantics;
use purlin_semantics::attributes::text;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::io::{self, Write};
use std::sync::Arc;

pub const USUAL_MARGIN: f64 = 0.025;
pub const USUAL_MERGE: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub enum HolesFormat {
    Schedule(ReportFormat),
    Ifc,
}

impl HolesFormat {
    pub fn named(name: &str) -> Result<Self, String> {
        match ReportFormat::named(name) {
            _ if name.eq_ignore_ascii_case("ifc") => Ok(Self::Ifc),
            Ok(format @ (ReportFormat::Table | ReportFormat::Json | ReportFormat::Csv | ReportFormat::Xlsx)) => {
                Ok(Self::Schedule(format))
            }
            _ => Err(format!("holes are written as table, json, csv, xlsx or ifc, not as {name:?}")),
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct HoleList {
    holes: Vec<ListedHole>,
    warnings: Vec<String>,
}

/// In metres.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct ListedHole {
    /// Of its provision for a void.
    global_id: String,
    host: String,
    host_global_id: Option<String>,
    host_name: String,
    services: Vec<String>,
    #[serde(flatten)]
    size: Size,
    depth: f64,
    centre: [f64; 3],
    /// The directions of its depth, and of its width.
    axes: [[f64; 3]; 2],
    storey: Option<String>,
    over_floor: Option<f64>,
    grid: Option<String>,
    /// Why an engineer should look at it.
    concern: Option<&'static str>,
    approximate: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "shape", rename_all = "lowercase")]
enum Size {
    Round { diameter: f64 },
    Rectangle { width: f64, height: f64 },
}

pub struct Holes {
    models: Vec<(Arc<StoredModel>, Arc<Model>)>,
    holes: Vec<Hole>,
    pub warnings: Vec<String>,
}

impl Holes {
    /// `margin` is on every side of a hole, and holes whose edges come within `merge` become one. Both are in metres.
    pub fn of(models: &[Arc<StoredModel>], margin: f64, merge: f64, budget: &Budget) -> Result<Self> {
        if ![margin, merge].iter().all(|it| (0.0..=5.0).contains(it)) {
            return Err(Failure::invalid("the margin and the distance to merge are in metres, from 0 to 5"));
        }
        let (mut opened, mut deliveries) = (Vec::new(), Vec::new());
        for model in models {
            opened.push((Arc::clone(model), budget.paused(|| model.parsed())?));
            deliveries.push(model.solids(budget)?.delivery());
        }
        let is_partial = deliveries.iter().any(|it| !it.scene.is_complete());
        let building = Building::new(deliveries, budget.stop());
        let (holes, lacks) = building.holes(margin, merge);
        budget.check()?;
        let mut found = Self { models: opened, holes, warnings: Vec::new() };
        let lacks =
            Vec::from_iter(lacks.into_iter().map(|(id, Lack(reason))| format!("{} {reason}", found.described(id))));
        let doubts =
            Vec::from_iter(found.holes.iter().filter(|it| it.is_approximate).map(|it| found.described(it.host)));
        found.warnings.extend(counted("holes may be missing", &lacks));
        found.warnings.extend(counted("a hole rests on an approximate shape", &doubts));
        found.warnings.extend(
            is_partial.then(|| "a model was meshed only in part (--mesh-timeout), so holes may be missing".to_owned()),
        );
        found
            .warnings
            .extend(building.lack_for_holes().map(|Lack(reason)| format!("no hole can be found, since {reason}")));
        Ok(found)
    }

    fn iri(&self, (model, id): ProductId) -> String {
        let (stored, parsed) = &self.models[model];
        format!("{}/{}", stored.iri, parsed.local_name(id, stored.record.naming).unwrap_or_default())
    }

    fn attribute(&self, (model, id): ProductId, name: &str) -> Option<&str> {
        text(self.models[model].1.instance(id)?, name)
    }

    fn described(&self, id: ProductId) -> String {
        let class =
            self.models[id.0].1.instance(id.1).map_or("", |it| purlin_rules::class_name(it.schema(), it.entity()));
        self.attribute(id, "Name").map_or(format!("{class} #{}", id.1), |name| format!("{class} \"{name}\""))
    }

    pub fn write(&self, format: HolesFormat, out: &mut dyn Write) -> Result<()> {
        let warnings = self.warnings.iter().map(|it| vec![json!(format!("Warning: {it}"))]);
        let mut schedule = self.schedule();
        match format {
            HolesFormat::Ifc => self.write_ifc(out)?,
            HolesFormat::Schedule(ReportFormat::Json) => {
                let holes = Vec::from_iter(self.holes.iter().map(|it| self.listed(it)));
                writeln!(out, "{:#}", json!(HoleList { holes, warnings: self.warnings.clone() }))?;
            }
            HolesFormat::Schedule(ReportFormat::Table) => {
                // The GlobalIds, which come last, are for programs.
                let columns = schedule.header.len() - 2;
                let cell = |value: &Value| {
                    value
                        .as_str()
                        .map_or_else(|| value.as_f64().map(|it| it.to_string()).unwrap_or_default(), str::to_owned)
                };
                let rows =
                    schedule.rows.iter().map(|row| Ok::<_, io::Error>(row[..columns].iter().map(cell).collect()));
                write_rows(schedule.header[..columns].to_vec(), rows, out)?;
                writeln!(
                    out,
                    "{} {}. Sizes are in mm.",
                    self.holes.len(),
                    if self.holes.len() == 1 { "hole" } else { "holes" }
                )?;
            }
            HolesFormat::Schedule(format) => {
                schedule.rows.extend(warnings);
                if format == ReportFormat::Csv {
                    schedule.write_csv(out)
                } else {
                    Sheet::write_xlsx(&[schedule], out)
                }?;
            }
        }
        Ok(())
    }

    fn listed(&self, hole: &Hole) -> ListedHole {
        let rounded = |metres: f64| (metres * 1e5).round() / 1e5;
        ListedHole {
            global_id: global_id(&hole.identity),
            host: self.iri(hole.host),
            host_global_id: self.attribute(hole.host, "GlobalId").map(str::to_owned),
            host_name: self.described(hole.host),
            services: hole.services.iter().map(|&it| self.iri(it)).collect(),
            size: match hole.height {
                Some(height) => Size::Rectangle { width: hole.width, height },
                None => Size::Round { diameter: hole.width },
            },
            depth: hole.depth,
            centre: hole.centre.map(rounded),
            axes: hole.axes.map(|axis| axis.map(|it| (it * 1e9).round() / 1e9)),
            storey: hole.storey.as_ref().map(|it| it.0.clone()),
            over_floor: hole.storey.as_ref().map(|it| rounded(it.2)),
            grid: hole.grid.clone(),
            concern: hole.concern,
            approximate: hole.is_approximate,
        }
    }

    fn schedule(&self) -> Sheet {
        let millimetres = |metres: f64| (metres * 1e3).round() + 0.0;
        let row = |hole: &Hole| {
            let services = Vec::from_iter(hole.services.iter().map(|&it| self.described(it))).join(", ");
            let remarks =
                hole.concern.into_iter().chain(hole.is_approximate.then_some("It rests on an approximate shape"));
            vec![
                json!(hole.storey.as_ref().map(|it| &it.0)),
                json!(hole.grid),
                json!(self.described(hole.host)),
                json!(size_of(hole)),
                json!(millimetres(hole.depth)),
                json!(hole.storey.as_ref().map(|it| millimetres(it.2))),
                json!(services),
                json!(Vec::from_iter(remarks).join(". ")),
                json!(global_id(&hole.identity)),
                json!(self.attribute(hole.host, "GlobalId")),
            ]
        };
        let header = [
            "storey",
            "grid",
            "host",
            "size",
            "depth",
            "centre over floor",
            "services",
            "for the engineer",
            "globalId",
            "hostGlobalId",
        ];
        Sheet { name: "Holes", header: header.map(str::to_owned).into(), rows: self.holes.iter().map(row).collect() }
    }

    /// In the model that has most of the hosts.
    fn write_ifc(&self, out: &mut dyn Write) -> Result<()> {
        let hosted = |index: &usize| (self.holes.iter().filter(|it| it.host.0 == *index).count(), Reverse(*index));
        let index = (0..self.models.len()).max_by_key(hosted).ok_or_else(|| Failure::not_found("there is no model"))?;
        let (stored, parsed) = &self.models[index];
        let back = stored.motion().unwrap_or_default().inverse();
        let provision = |hole: &Hole| {
            let centre = back.apply(hole.centre);
            let turned = |axis: [f64; 3]| {
                let [tip, foot] = [axis, [0.0; 3]].map(|it| back.apply(it));
                [0, 1, 2].map(|it| tip[it] - foot[it])
            };
            Provision {
                global_id: global_id(&hole.identity),
                name: format!("Hole {}", size_of(hole)),
                remark: hole.concern.map(str::to_owned),
                storey: hole.storey.as_ref().map(|it| it.1.clone()),
                centre,
                axes: hole.axes.map(turned),
                width: hole.width,
                height: hole.height,
                depth: hole.depth,
            }
        };
        Ok(write_provisions(&Semantics::new(parsed), &Vec::from_iter(self.holes.iter().map(provision)), out)?)
    }
}

fn size_of(hole: &Hole) -> String {
    let width = hole.width * 1e3;
    hole.height.map_or(format!("Ø {width:.0}"), |height| format!("{width:.0} × {:.0}", height * 1e3))
}
