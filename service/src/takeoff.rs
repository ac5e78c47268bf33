//! Sums of the models' matter, and what each sum has gained since earlier revisions.

use crate::StoredModel;
use crate::failure::{Failure, Result};
use crate::quantities::counted;
use crate::report_format::ReportFormat;
use purlin_building::{Piece, pieces};
use purlin_query::Budget;
use purlin_review::report::Sheet;
use purlin_review::table::write_rows;
use purlin_semantics::Semantics;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

const AMOUNTS: [&str; 4] = ["count", "volume", "area", "length"];
const CHANGES: [&str; 4] = ["countChange", "volumeChange", "areaChange", "lengthChange"];
const MOST_KEYS: usize = 16;

type Keys = Vec<Option<String>>;
type Amounts = [Option<f64>; 4];

#[derive(Serialize, JsonSchema)]
pub struct TakeoffSums {
    /// Each has its keys, and then its amounts in metres.
    #[schemars(extend("items" = {"type": "object", "additionalProperties": {"type": ["string", "number", "null"]}}))]
    rows: Vec<Map<String, Value>>,
    unmeasured: Vec<Noted>,
    approximate: Vec<Noted>,
    warnings: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Noted {
    model: String,
    global_id: Option<String>,
    element: String,
    reason: String,
}

pub struct Takeoff {
    keys: Vec<String>,
    /// Each with its model's name.
    pieces: Vec<(String, Piece)>,
    earlier: Option<BTreeMap<Keys, Amounts>>,
    pub warnings: Vec<String>,
}

impl Takeoff {
    /// With no keys it sums by class. `earlier` may be empty.
    pub fn of(
        models: &[Arc<StoredModel>],
        earlier: &[Arc<StoredModel>],
        keys: &[String],
        budget: &Budget,
    ) -> Result<Self> {
        let keys = if keys.is_empty() {
            vec!["class".to_owned()]
        } else {
            Vec::from_iter(keys.iter().map(|it| it.trim().to_owned()))
        };
        let is_taken =
            |(index, key): (usize, &String)| key.is_empty() || keys[..index].contains(key) || AMOUNTS.contains(&&**key);
        if keys.len() > MOST_KEYS || keys.iter().enumerate().any(is_taken) {
            return Err(Failure::invalid(format!(
                "sum by up to {MOST_KEYS} different keys: model, storey, class, type, material, or the name of a property"
            )));
        }
        let (pieces, before) = (pieces_of(models, &keys, budget)?, pieces_of(earlier, &keys, budget)?);
        let mut warnings = Vec::new();
        for (when, pieces) in [("", &pieces), ("in the earlier models, ", &before)] {
            let cases = |note: fn(&Piece) -> &Option<String>| {
                Vec::from_iter(noted(pieces, note).map(|(_, piece, note)| format!("{} has {note}", piece.description)))
            };
            warnings.extend(counted(&format!("{when}the sums lack something"), &cases(|piece| &piece.gap)));
            let doubts =
                noted(pieces, |piece| &piece.doubt).map(|(_, piece, note)| format!("{} {note}", piece.description));
            warnings.extend(counted(&format!("{when}the shape is approximate"), &Vec::from_iter(doubts)));
        }
        for (index, key) in keys.iter().enumerate() {
            if pieces.iter().all(|(_, piece)| piece.keys[index].is_none()) {
                warnings.push(format!("no element has a value for {key:?}"));
            }
        }
        Ok(Self { keys, earlier: (!earlier.is_empty()).then(|| sums(&before)), pieces, warnings })
    }

    pub fn check_format(format: ReportFormat) -> Result<()> {
        match format {
            ReportFormat::Json | ReportFormat::Table | ReportFormat::Csv | ReportFormat::Xlsx => Ok(()),
            _ => Err(Failure::invalid("a take-off is written as table, json, csv or xlsx")),
        }
    }

    pub fn write(&self, format: ReportFormat, out: &mut dyn Write) -> Result<()> {
        Self::check_format(format)?;
        let warnings = Sheet {
            name: "Warnings",
            header: vec!["warning".to_owned()],
            rows: self.warnings.iter().map(|it| vec![json!(it)]).collect(),
        };
        let mut sums = self.sums();
        match format {
            ReportFormat::Xlsx => Sheet::write_xlsx(&[sums, self.elements(), warnings], out)?,
            ReportFormat::Csv => {
                sums.rows.extend(self.warnings.iter().map(|it| vec![json!(format!("Warning: {it}"))]));
                sums.write_csv(out)?;
            }
            ReportFormat::Json => {
                let named = |row: Vec<Value>| Map::from_iter(sums.header.iter().cloned().zip(row));
                let listed = |note: fn(&Piece) -> &Option<String>| {
                    Vec::from_iter(noted(&self.pieces, note).map(|(model, piece, reason)| Noted {
                        model: model.to_owned(),
                        global_id: piece.global_id.clone(),
                        element: piece.description.clone(),
                        reason: reason.to_owned(),
                    }))
                };
                let document = json!(TakeoffSums {
                    rows: sums.rows.iter().cloned().map(named).collect(),
                    unmeasured: listed(|piece| &piece.gap),
                    approximate: listed(|piece| &piece.doubt),
                    warnings: self.warnings.clone(),
                });
                writeln!(out, "{document:#}")?;
            }
            _ => self.write_table(sums, out)?,
        }
        Ok(())
    }

    fn write_table(&self, Sheet { header, rows, .. }: Sheet, out: &mut dyn Write) -> io::Result<()> {
        let shown = |(value, name): (&Value, &String)| match value {
            Value::String(text) => text.clone(),
            Value::Number(number) if name.starts_with("count") => number.to_string(),
            _ => value.as_f64().map(|number| format!("{number:.3}")).unwrap_or_default(),
        };
        let rows = rows.iter().map(|row| Ok(row.iter().zip(&header).map(shown).collect()));
        write_rows::<io::Error>(header.clone(), rows, out)?;
        writeln!(out, "Volumes are in m³, areas in m² and lengths in m.")
    }

    fn sums(&self) -> Sheet {
        let mut sums = sums(&self.pieces);
        // What is gone has a row too.
        self.earlier
            .iter()
            .flat_map(BTreeMap::keys)
            .for_each(|keys| _ = sums.entry(keys.clone()).or_insert([Some(0.0), None, None, None]));
        let mut rows = Vec::new();
        for (keys, amounts) in sums {
            let changes = self.earlier.as_ref().map(|earlier| {
                let before = earlier.get(&keys).copied().unwrap_or_default();
                [0, 1, 2, 3].map(|it| {
                    amounts[it].or(before[it]).map(|_| amounts[it].unwrap_or(0.0) - before[it].unwrap_or(0.0))
                })
            });
            let numbers = [amounts].into_iter().chain(changes).flat_map(cells);
            rows.push(keys.iter().map(|key| json!(key)).chain(numbers).collect());
        }
        let amounts = AMOUNTS.iter().chain(CHANGES.iter().filter(|_| self.earlier.is_some()));
        Sheet {
            name: "Sums",
            header: self.keys.iter().cloned().chain(amounts.map(|&it| it.to_owned())).collect(),
            rows,
        }
    }

    /// Its first columns are those of the sums, so that a filter on them shows what a sum is made of.
    fn elements(&self) -> Sheet {
        let row = |(model, piece): &(String, Piece)| {
            let about =
                [json!(piece.description), json!(piece.global_id), json!(model), json!(piece.gap), json!(piece.doubt)];
            piece.keys.iter().map(|key| json!(key)).chain(cells(amounts_of(piece))).chain(about).collect()
        };
        let others = AMOUNTS.into_iter().chain(["element", "GlobalId", "in model", "unmeasured", "approximate"]);
        let header = self.keys.iter().cloned().chain(others.map(str::to_owned)).collect();
        Sheet { name: "Elements", header, rows: self.pieces.iter().map(row).collect() }
    }
}

fn pieces_of(models: &[Arc<StoredModel>], keys: &[String], budget: &Budget) -> Result<Vec<(String, Piece)>> {
    let mut all = Vec::new();
    for model in models {
        let (parsed, measured, solids) =
            (budget.paused(|| model.parsed())?, model.measured(budget)?, model.solids(budget)?);
        let found = pieces(&Semantics::new(&parsed), solids.scene(), &measured.survey, &model.name, keys);
        all.extend(found.into_iter().map(|piece| (model.name.clone(), piece)));
        budget.check()?;
    }
    Ok(all)
}

/// Each element that has such a note, once, however many materials it has.
fn noted(
    pieces: &[(String, Piece)],
    note: fn(&Piece) -> &Option<String>,
) -> impl Iterator<Item = (&str, &Piece, &str)> {
    let elements = pieces.chunk_by(|(a, first), (b, second)| (a, first.id) == (b, second.id)).map(|chunk| &chunk[0]);
    elements.filter_map(move |(model, piece)| Some((model.as_str(), piece, note(piece).as_deref()?)))
}

fn amounts_of(piece: &Piece) -> Amounts {
    let [volume, area, length] = piece.amounts;
    [Some(1.0), volume, area, length]
}

fn sums(pieces: &[(String, Piece)]) -> BTreeMap<Keys, Amounts> {
    let mut sums = BTreeMap::<Keys, Amounts>::new();
    for (_, piece) in pieces {
        for (sum, amount) in sums.entry(piece.keys.clone()).or_default().iter_mut().zip(amounts_of(piece)) {
            if let Some(amount) = amount {
                *sum.get_or_insert(0.0) += amount;
            }
        }
    }
    sums
}

fn cells([count, volume, area, length]: Amounts) -> [Value; 4] {
    let rounded = |amount: Option<f64>| json!(amount.map(|it| (it * 1e9).round() / 1e9 + 0.0));
    [json!(count.map(|it| it as i64)), rounded(volume), rounded(area), rounded(length)]
}
