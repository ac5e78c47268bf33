//! What a request says about the report that it wants.

use super::body::{self, Most};
use super::parameters::Parameters;
use super::{Server, negotiate};
use axum::extract::Request;
use purlin_query::{Budget, Limits, decode_text};
use purlin_review::{Baseline, Review};
use purlin_service::checks::{Choices, MOST_IDS_FILES, read_ids};
use purlin_service::failure::{Failure, Result};
use purlin_service::{History, ReportSpec, Service, read_decisions};
use purlin_store::{Upload, map_file};
use std::sync::Arc;

pub(super) struct ReportRequest {
    /// None stands for all.
    pub(super) models: Vec<String>,
    /// Those that the baseline was made from.
    pub(super) earlier: Vec<String>,
    pub(super) choices: Choices,
}

/// The files that came with it. They wait on disk, since a BCF file can be large.
#[derive(Default)]
pub(super) struct Attachments {
    baseline: Option<Upload>,
    matrix: Option<Vec<u8>>,
    /// Each IDS with its name.
    requirements: Vec<(String, Vec<u8>)>,
    /// The same for SHACL shapes.
    shapes: Vec<(String, Vec<u8>)>,
}

impl ReportRequest {
    pub(super) fn of(parameters: &Parameters) -> Result<Self> {
        let names = |key| {
            let names = parameters.all(key).flat_map(|list| list.split(','));
            names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
        };
        let each = |key| parameters.all(key).map(str::to_owned).collect();
        let choices = Choices {
            only: names("only"),
            skip: names("skip"),
            parameters: parameters
                .all("set")
                .map(str::to_owned)
                .chain(parameters.all("rooms").map(|it| format!("rooms={it}")))
                .collect(),
            is_between: parameters.flag("between")?,
            ..Choices::default()
        };
        Ok(Self { models: each("model"), earlier: each("earlier"), choices })
    }

    pub(super) fn run(
        self,
        service: &Service,
        attachments: &Attachments,
        limits: Limits,
        budget: &Budget,
    ) -> Result<Review> {
        let state = service.state();
        let mut models = Vec::new();
        for model in self.models.iter().map(|name| state.model(name)) {
            let model = model?;
            models.extend((!models.iter().any(|known| Arc::ptr_eq(known, model))).then(|| Arc::clone(model)));
        }
        models.extend(
            state.models.values().filter(|it| self.models.is_empty() && !self.earlier.contains(&it.name)).cloned(),
        );
        if models.is_empty() {
            return Err(Failure::not_found("there is no model to check: upload one first"));
        }
        let matrix = attachments.matrix.as_deref().map(decode_text).transpose();
        let matrix = matrix.map_err(|error| Failure::from(error).within("the matrix"))?;
        let requirements = attachments
            .requirements
            .iter()
            .map(|(name, bytes)| read_ids(bytes, name).map_err(|failure| failure.within(name)));
        let choices = Choices {
            matrix,
            requirements: requirements.collect::<Result<_>>()?,
            shapes: attachments.shapes.clone(),
            ..self.choices
        };
        let rules = service.rules(choices)?;
        let read = |spool: &Upload| {
            let (bytes, budget) = (map_file(spool.file())?, budget.renewed(service.settings.query_limits));
            Ok::<_, Failure>(budget.run(|| Ok(Baseline::read(&bytes, &budget)))??)
        };
        let baseline =
            attachments.baseline.as_ref().map(read).transpose().map_err(|failure| failure.within("the baseline"))?;
        let earlier = self.earlier.iter().map(|name| state.model(name).cloned()).collect::<Result<Vec<_>>>()?;
        let decisions = service.catalogue().ok().map(read_decisions).transpose()?.unwrap_or_default();
        let history = History::Given { baseline, earlier, decisions };
        service.report(ReportSpec { models: &models, rules: &rules, limits, history }, budget)
    }
}

impl Attachments {
    /// The body is a baseline, a matrix, an IDS, shapes, or a form with any of them.
    pub(super) async fn receive(server: &Server, request: Request) -> Result<Self> {
        let settings = &server.service.settings;
        let of_baseline = Most(settings.max_file_size, "--max-file-size");
        let of_text = Most(settings.max_query_size, "--max-query-size");
        let mut attachments = Self::default();
        match negotiate::content_type(request.headers()).as_str() {
            "multipart/form-data" => {
                let mut form = body::Form::new(request).await?;
                while let Some(part) = form.next().await? {
                    match part.name().unwrap_or_default() {
                        "baseline" if attachments.baseline.is_none() => {
                            let spool = attachments.baseline.insert(server.service.catalogue()?.begin_upload()?);
                            body::to_file(part, of_baseline, spool.file()).await?;
                        }
                        "matrix" if attachments.matrix.is_none() => {
                            body::copy(part, of_text, attachments.matrix.insert(Vec::new())).await?
                        }
                        field @ ("ids" | "shapes") => {
                            let (files, kind) = match field {
                                "ids" => (&mut attachments.requirements, "IDS"),
                                _ => (&mut attachments.shapes, "shapes"),
                            };
                            if files.len() == MOST_IDS_FILES {
                                return Err(Failure::invalid(format!(
                                    "the form may have {MOST_IDS_FILES} {field}, and no more"
                                )));
                            }
                            let unnamed = || format!("{kind} {}", files.len() + 1);
                            let name = part.file_name().map_or_else(unnamed, |name| name.chars().take(200).collect());
                            let mut bytes = Vec::new();
                            body::copy(part, of_text, &mut bytes).await?;
                            files.push((name, bytes));
                        }
                        name => {
                            return Err(Failure::invalid(format!(
                                "the form may have one baseline, one matrix, ids and shapes, but no {name:?} beside them"
                            )));
                        }
                    }
                }
            }
            "application/toml" | "text/toml" | "text/x-toml" => {
                attachments.matrix = Some(body::to_memory(request.into_body(), of_text).await?)
            }
            "application/xml" | "text/xml" => attachments
                .requirements
                .push(("the IDS".to_owned(), body::to_memory(request.into_body(), of_text).await?)),
            "text/turtle" => {
                attachments.shapes.push(("the shapes".to_owned(), body::to_memory(request.into_body(), of_text).await?))
            }
            _ => {
                let spool = attachments.baseline.insert(server.service.catalogue()?.begin_upload()?);
                body::to_file(of_baseline.chunks(request.into_body())?, of_baseline, spool.file()).await?;
            }
        }
        Ok(attachments)
    }

    pub(super) fn of_texts(matrix: Option<String>, ids: Vec<String>) -> Result<Self> {
        if ids.len() > MOST_IDS_FILES {
            return Err(Failure::invalid(format!("a report has at most {MOST_IDS_FILES} IDS files")));
        }
        let requirements = ids.into_iter().zip(1..).map(|(text, number)| (format!("IDS {number}"), text.into_bytes()));
        Ok(Self { matrix: matrix.map(String::into_bytes), requirements: requirements.collect(), ..Self::default() })
    }
}
