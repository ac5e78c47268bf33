//! The request log, and `/metrics` in Prometheus's text format.

use super::Shared;
use super::turns::Queue;
use axum::extract::{MatchedPath, Request};
use axum::http::header;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use purlin_service::memory;
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

const BUCKETS: [f64; 7] = [0.001, 0.01, 0.1, 1.0, 10.0, 60.0, f64::INFINITY];

#[derive(Default)]
pub(super) struct Metrics(Mutex<BTreeMap<String, Route>>);

/// Routes are the router's patterns, so no client can make more of them.
#[derive(Default)]
struct Route {
    statuses: BTreeMap<u16, u64>,
    buckets: [u64; BUCKETS.len()],
    seconds: f64,
}

impl Metrics {
    fn routes(&self) -> MutexGuard<'_, BTreeMap<String, Route>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) async fn observe(server: Shared, request: Request, next: Next) -> Response {
    let start = Instant::now();
    let method = request.method().clone();
    let uri = request.uri().clone();
    let route = request.extensions().get::<MatchedPath>().map_or("none", MatchedPath::as_str).to_owned();
    let response = next.run(request).await;
    let status = response.status().as_u16();
    let seconds = start.elapsed().as_secs_f64();
    let path = uri.path();
    let milliseconds = (seconds * 1e4).round() / 10.0;
    if ["/health", "/metrics", "/stamp"].contains(&path) {
        tracing::debug!(%method, path, status, milliseconds, "request");
    } else {
        tracing::info!(%method, path, status, milliseconds, "request");
    }
    let mut routes = server.metrics.routes();
    let route = routes.entry(route).or_default();
    *route.statuses.entry(status).or_default() += 1;
    route.buckets.iter_mut().zip(BUCKETS).filter(|(_, bound)| seconds <= *bound).for_each(|(count, _)| *count += 1);
    route.seconds += seconds;
    response
}

pub(super) async fn get(server: Shared) -> impl IntoResponse {
    let state = server.service.state();
    let routes = server.metrics.routes();
    let mut text = String::new();
    let mut metric = |name: &str, kind: &str, help: &str, samples: Vec<(String, f64)>| {
        text += &format!("# HELP purlin_{name} {help}\n# TYPE purlin_{name} {kind}\n");
        text.extend(samples.iter().map(|(labels, value)| format!("purlin_{name}{labels} {value}\n")));
    };
    let one = |value: usize| vec![(String::new(), value as f64)];
    metric("models", "gauge", "Loaded models.", one(state.models.len()));
    metric(
        "triples",
        "gauge",
        "ifcOWL triples of all models.",
        one(state.models.values().map(|model| model.record.triples).sum()),
    );
    let queues = &server.queues;
    let by_queue = |count: fn(&Queue) -> usize| {
        Vec::from(queues.labelled().map(|(label, queue)| (format!("{{queue=\"{label}\"}}"), count(queue) as f64)))
    };
    metric("requests_running", "gauge", "Requests that have their turn.", by_queue(Queue::running));
    metric("requests_waiting", "gauge", "Requests that wait for their turn.", by_queue(Queue::waiting));
    metric("queries_running", "gauge", "Queries and updates under way.", one(queues.queries.running()));
    metric("queries_limit", "gauge", "How many may run at once.", one(queues.queries.most));
    metric(
        "waiting_for_builds",
        "gauge",
        "Requests that wait for meshes, a graph or memory.",
        one(queues.waiting_for_builds()),
    );
    metric("downloads_running", "gauge", "Graphs, files and backups being sent.", one(queues.transfers.running()));
    let reserved = one(memory::reserved() as usize);
    metric("memory_reserved_bytes", "gauge", "Set aside for uploads, differences and IDS checks under way.", reserved);
    metric("memory_bytes", "gauge", "What counts against --max-memory.", one(memory::charged() as usize));
    metric("uploads_running", "gauge", "Models being parsed.", one(queues.parses.running()));
    let mut requests = Vec::new();
    let mut durations = Vec::new();
    for (name, Route { statuses, buckets, seconds }) in routes.iter() {
        requests.extend(
            statuses.iter().map(|(status, count)| (format!("{{route=\"{name}\",status=\"{status}\"}}"), *count as f64)),
        );
        let bounds = BUCKETS.map(|bound| bound.to_string().replace("inf", "+Inf"));
        durations.extend(
            bounds
                .iter()
                .zip(buckets)
                .map(|(bound, count)| (format!("_bucket{{route=\"{name}\",le=\"{bound}\"}}"), *count as f64)),
        );
        durations.push((format!("_sum{{route=\"{name}\"}}"), *seconds));
        durations.push((format!("_count{{route=\"{name}\"}}"), buckets[BUCKETS.len() - 1] as f64));
    }
    metric("http_requests_total", "counter", "Requests, by route and status.", requests);
    metric("http_request_duration_seconds", "histogram", "Time until an answer begins.", durations);
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text)
}
