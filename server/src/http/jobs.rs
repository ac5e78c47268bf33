//! Reports that take longer than a request may. A job runs on its own, and is watched, fetched and cancelled by its id.

use super::body::{self, Most};
use super::problem::Answer;
use super::reply::{Reply, WorkClass};
use super::route::{JSON, Route, route};
use super::tokens::Caller;
use super::{Server, Shared};
use axum::Json;
use axum::body::Bytes;
use axum::extract::Path;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use purlin_query::Budget;
use purlin_service::failure::{Failure, Kind, Result};
use purlin_store::map_file;
use serde_json::{Value, json};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use tokio::task::AbortHandle;

const MOST_JOBS: usize = 32;
/// How long the result of a job waits to be fetched.
const KEPT_FOR: Duration = Duration::from_secs(3600);

#[rustfmt::skip]
pub(super) fn routes() -> Vec<Route> {
    vec![
        route(Method::GET, "/jobs", list, "Each job, with how far it has come").gives(&[200], JSON),
        route(Method::GET, "/jobs/{id}", get, "How far a job has come").gives(&[200], JSON),
        route(Method::GET, "/jobs/{id}/result", result, "What the request would have given, once the job has ended")
            .gives(&[200, 202], &["*/*"]),
        route(Method::DELETE, "/jobs/{id}", delete, "Cancel a job, or forget its result"),
    ]
}

/// The oldest first.
#[derive(Default)]
pub(super) struct Jobs(Mutex<Vec<Arc<Job>>>);

struct Job {
    id: String,
    /// The name of the token that began it.
    owner: Option<String>,
    started: Instant,
    task: OnceLock<AbortHandle>,
    /// From when its turn comes.
    budget: OnceLock<Budget>,
    ending: OnceLock<Ending>,
}

struct Ending {
    at: Instant,
    /// The bytes are those of a file without a name.
    answer: Result<(HeaderMap, Bytes)>,
}

impl Jobs {
    fn all(&self) -> MutexGuard<'_, Vec<Arc<Job>>> {
        let mut jobs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        jobs.retain(|job| job.ending.get().is_none_or(|ending| ending.at.elapsed() < KEPT_FOR));
        jobs
    }

    fn find(&self, id: &str) -> Result<Arc<Job>> {
        let unknown = || Failure::not_found(format!("there is no job {id:?}: GET /jobs lists them"));
        self.all().iter().find(|job| job.id == id).cloned().ok_or_else(unknown)
    }

    /// The oldest result makes room for it, if need be.
    fn add(&self, job: &Arc<Job>) -> Result<()> {
        let mut jobs = self.all();
        if jobs.len() == MOST_JOBS {
            let busy =
                || Failure::new(Kind::Unavailable, format!("{MOST_JOBS} jobs are under way: cancel one, or try again"));
            let ended = jobs.iter().position(|job| job.ending.get().is_some()).ok_or_else(busy)?;
            jobs.remove(ended);
        }
        jobs.push(Arc::clone(job));
        Ok(())
    }
}

impl Job {
    fn summary(&self) -> Value {
        let ending = self.ending.get();
        let state = match (ending.map(|ending| &ending.answer), self.budget.get()) {
            (Some(Ok(_)), _) => "done",
            (Some(Err(_)), _) => "failed",
            (None, Some(_)) => "running",
            (None, None) => "waiting",
        };
        json!({
            "id": self.id,
            "owner": self.owner,
            "state": state,
            "stage": self.budget.get().filter(|_| ending.is_none()).map(Budget::stage),
            "seconds": (ending.map_or_else(Instant::now, |ending| ending.at) - self.started).as_millis() as f64 / 1000.0,
            "detail": ending.and_then(|ending| Some(&ending.answer.as_ref().err()?.message)),
        })
    }

    fn accepted(&self) -> Response {
        (StatusCode::ACCEPTED, [(header::LOCATION, format!("/jobs/{}", self.id))], Json(self.summary())).into_response()
    }
}

impl Server {
    /// As [`run`](Self::run), but it answers at once, and the work's own answer is kept.
    pub(super) fn start_job(
        self: &Arc<Self>,
        caller: Caller,
        work: impl FnOnce(&Self, &mut Reply) -> Result<()> + Send + 'static,
    ) -> Answer {
        let id = oxrdf::BlankNode::default().into_string();
        let (task, budget, ending) = Default::default();
        let job = Arc::new(Job { id, owner: caller.name, started: Instant::now(), task, budget, ending });
        self.jobs.add(&job)?;
        let (server, running, ended) = (Arc::clone(self), Arc::clone(&job), Arc::clone(&job));
        let answer = async move {
            let work = server.run(WorkClass::Job, move |server, reply| {
                running.budget.get_or_init(|| reply.budget.clone());
                work(server, reply)
            });
            let (parts, answer) = work.await.map_err(|problem| problem.0)?.into_parts();
            let spool = server.service.catalogue()?.spool()?;
            let most = Most(u64::MAX, "a job's result");
            body::to_file(most.chunks(answer)?, most, &spool).await?;
            Ok((parts.headers, Bytes::from_owner(map_file(&spool)?)))
        };
        let task = tokio::spawn(async move {
            let answer = answer.await;
            ended.ending.get_or_init(|| Ending { at: Instant::now(), answer });
        });
        job.task.get_or_init(|| task.abort_handle());
        Ok(job.accepted())
    }
}

async fn list(server: Shared) -> Json<Value> {
    Json(server.jobs.all().iter().map(|job| job.summary()).collect())
}

async fn get(server: Shared, Path(id): Path<String>) -> Answer<Json<Value>> {
    Ok(Json(server.jobs.find(&id)?.summary()))
}

async fn result(server: Shared, Path(id): Path<String>) -> Answer {
    let job = server.jobs.find(&id)?;
    job.ending.get().map_or_else(|| Ok(job.accepted()), |ending| Ok(ending.answer.clone()?.into_response()))
}

/// Dropping a request's future cancels its work.
async fn delete(server: Shared, caller: Caller, Path(id): Path<String>) -> Answer<StatusCode> {
    let job = server.jobs.find(&id)?;
    if job.owner != caller.name {
        return Err(Failure::forbidden("only whoever began a job may cancel it").into());
    }
    job.task.get().into_iter().for_each(AbortHandle::abort);
    server.jobs.all().retain(|job| job.id != id);
    Ok(StatusCode::NO_CONTENT)
}
