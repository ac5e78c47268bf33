//! The Model Context Protocol, for assistants. Each tool asks one of the routes, and so has its limits, hints and marks.

mod tools;

use super::problem::Answer;
use super::route::{JSON, Route, route};
use super::{Server, Shared};
use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::http::Method;
use purlin_service::failure::{Failure, Result};
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, Implementation, ListToolsResult, PaginatedRequestParams,
    ServerCapabilities, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::streamable_http_server::{StreamableHttpServerConfig, StreamableHttpService};
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};
use std::sync::Arc;

const INSTRUCTIONS: &str = "Purlin answers questions about IFC building models, and changes nothing. Call `models` first. Pass each \
    warning on to the user: it says what an answer leaves out or guesses.";

/// With the routes that its tools ask. Whoever reaches a tool has passed the check of access.
#[derive(Clone)]
struct Assistant(Router);

impl ServerHandler for Assistant {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("purlin", env!("CARGO_PKG_VERSION")))
            .with_instructions(INSTRUCTIONS)
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        Ok(ListToolsResult::with_all_items(tools::all()))
    }

    async fn call_tool(
        &self,
        CallToolRequestParams { name, arguments, .. }: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        // Dropping the call cancels its query.
        tokio::select! {
            result = tools::call(&self.0, &name, arguments.unwrap_or_default().into()) => Ok(result.into()),
            () = context.ct.cancelled() => Err(ErrorData::internal_error("it was cancelled", None)),
        }
    }
}

/// Makes the routes that the tools ask.
type Routes = fn() -> Router<Arc<Server>>;

pub(super) fn routes(inner: Routes) -> Vec<Route> {
    let answer = move |server: Shared, request: Request| answer(server.0, inner, request);
    vec![
        route(Method::POST, "/mcp", answer, "The Model Context Protocol, without sessions")
            .takes(JSON)
            .gives(&[200, 202], JSON),
    ]
}

async fn answer(server: Arc<Server>, inner: Routes, request: Request) -> Answer {
    // Purlin has checked the Host, by the base IRI that the library does not know.
    let config = StreamableHttpServerConfig::default()
        .disable_allowed_hosts()
        .with_legacy_session_mode(false)
        .with_json_response(true)
        .with_max_request_body_bytes(server.service.settings.max_query_size as usize);
    let assistant = Assistant(inner().with_state(server));
    let service =
        StreamableHttpService::new(move || Ok(assistant.clone()), Arc::new(NeverSessionManager::default()), config);
    Ok(service.handle(request).await.map(Body::new))
}

/// Until standard input ends.
pub(super) async fn converse(routes: Router) -> Result<()> {
    let running = Assistant(routes).serve(rmcp::transport::stdio()).await.map_err(Failure::invalid)?;
    running.waiting().await.map(drop).map_err(Failure::internal)
}
