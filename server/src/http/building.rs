//! Take-offs, plans and holes.

use super::parameters::Parameters;
use super::problem::Answer;
use super::route::{Route, route};
use super::{Shared, checks};
use axum::http::{HeaderMap, Method, header};
use purlin_service::failure::{Failure, Result};
use purlin_service::holes::{Holes, HolesFormat, USUAL_MARGIN, USUAL_MERGE};
use purlin_service::plans::{Cut, PlanFormat, PlanSpec, USUAL_HEIGHT, USUAL_SCALE};
use purlin_service::report_format::{ReportFormat, XLSX};
use purlin_service::takeoff::Takeoff;
use purlin_service::{State, StoredModel};
use std::sync::Arc;

const OF_A_TAKEOFF: &[&str] = &["model", "by", "since", "format"];
const OF_A_PLAN: &[&str] =
    &["model", "storey", "height", "section", "scale", "mark", "marked-by", "findings", "routes", "format"];
const OF_HOLES: &[&str] = &["model", "margin", "merge", "format"];
const STEP: &str = "application/x-step";
const SVG: &str = "image/svg+xml";
const DXF: &str = "image/vnd.dxf";

pub(super) fn routes() -> Vec<Route> {
    let takeoff = route(Method::GET, "/takeoff", takeoff, "Sums of the elements' volumes, areas and lengths");
    vec![
        route(Method::GET, "/holes", holes, "The holes that services need")
            .with(OF_HOLES)
            .gives_json::<purlin_service::holes::HoleList>(&[200])
            .gives(&[200], &["application/json", "text/plain", "text/csv", XLSX, STEP]),
        takeoff
            .with(OF_A_TAKEOFF)
            .gives_json::<purlin_service::takeoff::TakeoffSums>(&[200])
            .gives(&[200], &["application/json", "text/plain", "text/csv", XLSX]),
        route(Method::GET, "/plan", plan, "The plan of a storey, or a section")
            .with(OF_A_PLAN)
            .gives(&[200], &[SVG, DXF]),
    ]
}

fn listed(parameters: &Parameters, name: &str) -> Vec<String> {
    parameters.all(name).flat_map(|list| list.split(',')).map(str::to_owned).collect()
}

/// Each once.
fn named(state: &State, parameters: &Parameters, parameter: &str) -> Result<Vec<Arc<StoredModel>>> {
    let mut models = Vec::new();
    for name in parameters.all(parameter) {
        let model = state.model_or_revision(name)?;
        if !models.iter().any(|known| Arc::ptr_eq(known, &model)) {
            models.push(model);
        }
    }
    Ok(models)
}

/// Those that `model` names, or else all but these.
pub(super) fn models(
    state: &State,
    parameters: &Parameters,
    but: &[Arc<StoredModel>],
) -> Result<Vec<Arc<StoredModel>>> {
    let mut models = named(state, parameters, "model")?;
    if models.is_empty() {
        models.extend(state.models.values().filter(|model| !but.iter().any(|it| Arc::ptr_eq(it, model))).cloned());
    }
    if models.is_empty() { Err(Failure::not_found("there is no model: upload one first")) } else { Ok(models) }
}

async fn takeoff(server: Shared, parameters: Parameters, headers: HeaderMap) -> Answer {
    parameters.refuse_others(OF_A_TAKEOFF)?;
    let format = checks::format(&headers, &parameters)?;
    Takeoff::check_format(format)?;
    let work = server.run(server.class_of_report(parameters.all("model")), move |server, reply| {
        let state = server.service.state();
        let earlier = named(&state, &parameters, "since")?;
        let takeoff =
            Takeoff::of(&models(&state, &parameters, &earlier)?, &earlier, &listed(&parameters, "by"), &reply.budget)?;
        takeoff.warnings.iter().for_each(|warning| reply.budget.warn(warning.clone()));
        checks::begin(reply, format, "takeoff", "");
        takeoff.write(format, reply)
    });
    work.await
}

async fn plan(server: Shared, parameters: Parameters) -> Answer {
    parameters.refuse_others(OF_A_PLAN)?;
    let cut = match (parameters.one("storey")?, parameters.one("section")?) {
        (Some(name), None) => {
            Cut::Storey { name: name.to_owned(), height: number(&parameters, "height")?.unwrap_or(USUAL_HEIGHT) }
        }
        (None, Some(line)) => Cut::Section(line.to_owned()),
        _ => {
            return Err(Failure::invalid(
                "name either a storey, as ?storey=NAME, or a section, as ?section=X1,Y1,X2,Y2",
            )
            .into());
        }
    };
    let mut spec = PlanSpec {
        cut,
        scale: number(&parameters, "scale")?.unwrap_or(USUAL_SCALE),
        marked: listed(&parameters, "mark"),
        query: parameters.one("marked-by")?.map(str::to_owned),
        report: None,
        has_routes: parameters.flag("routes")?,
        format: parameters.parsed("format", PlanFormat::named)?.unwrap_or(PlanFormat::Svg),
    };
    let work = server.run(server.class_of_report(parameters.all("model")), move |server, reply| {
        let mut drawn = named(&server.service.state(), &parameters, "model")?;
        if let Some(run) = parameters.one("findings")? {
            let numbered =
                run.rsplit_once('@').and_then(|(project, number)| Some((project, Some(number.parse().ok()?))));
            let (project, number) = numbered.unwrap_or((run, None));
            let (report, checked) = server.service.run_with_models(project, number)?;
            spec.report = Some(report);
            if drawn.is_empty() {
                drawn = checked;
            }
        }
        if drawn.is_empty() {
            drawn = models(&server.service.state(), &parameters, &[])?;
        }
        match spec.format {
            PlanFormat::Svg => reply.header(header::CONTENT_TYPE, SVG),
            PlanFormat::Dxf => reply.download("plan.dxf", DXF),
        }
        server.service.plan(&spec, &drawn, &reply.budget.clone(), reply)
    });
    work.await
}

async fn holes(server: Shared, parameters: Parameters) -> Answer {
    parameters.refuse_others(OF_HOLES)?;
    let format = parameters.parsed("format", HolesFormat::named)?.unwrap_or(HolesFormat::Schedule(ReportFormat::Json));
    let margin = number(&parameters, "margin")?.unwrap_or(USUAL_MARGIN);
    let merge = number(&parameters, "merge")?.unwrap_or(USUAL_MERGE);
    let work = server.run(server.class_of_report(parameters.all("model")), move |server, reply| {
        let holes = Holes::of(&models(&server.service.state(), &parameters, &[])?, margin, merge, &reply.budget)?;
        holes.warnings.iter().for_each(|warning| reply.budget.warn(warning.clone()));
        match format {
            HolesFormat::Ifc => reply.download("voids.ifc", STEP),
            HolesFormat::Schedule(format) => checks::begin(reply, format, "holes", ""),
        }
        holes.write(format, reply)
    });
    work.await
}

fn number(parameters: &Parameters, name: &str) -> Result<Option<f64>> {
    parameters.parsed(name, |text| text.parse().map_err(|_| format!("{name} is a number")))
}
