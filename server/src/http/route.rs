//! One route, with what `/openapi.json` says of it.

use super::Server;
use axum::handler::Handler;
use axum::http::Method;
use axum::routing::{MethodFilter, MethodRouter, on};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use std::sync::Arc;

pub(super) type SchemaOf = fn(&mut SchemaGenerator) -> Schema;

pub(super) struct Route {
    pub(super) method: Method,
    pub(super) path: &'static str,
    pub(super) summary: &'static str,
    /// Names from `openapi::PARAMETERS`.
    pub(super) parameters: &'static [&'static str],
    pub(super) takes: &'static [&'static str],
    pub(super) statuses: &'static [u16],
    pub(super) gives: &'static [&'static str],
    /// Those of the JSON that it takes and gives, where that has a type.
    pub(super) schema_taken: Option<SchemaOf>,
    pub(super) schema_given: Option<SchemaOf>,
    pub(super) handler: MethodRouter<Arc<Server>>,
}

impl Route {
    pub(super) fn with(self, parameters: &'static [&'static str]) -> Self {
        Self { parameters, ..self }
    }

    pub(super) fn takes(self, takes: &'static [&'static str]) -> Self {
        Self { takes, ..self }
    }

    pub(super) fn takes_json<T: JsonSchema>(self, takes: &'static [&'static str]) -> Self {
        Self { takes, schema_taken: Some(SchemaGenerator::subschema_for::<T>), ..self }
    }

    pub(super) fn gives_json<T: JsonSchema>(self, statuses: &'static [u16]) -> Self {
        Self { statuses, gives: JSON, schema_given: Some(SchemaGenerator::subschema_for::<T>), ..self }
    }

    pub(super) fn gives(self, statuses: &'static [u16], gives: &'static [&'static str]) -> Self {
        Self { statuses, gives, ..self }
    }
}

pub(super) fn route<T: 'static>(
    method: Method,
    path: &'static str,
    handler: impl Handler<T, Arc<Server>>,
    summary: &'static str,
) -> Route {
    let handler = on(MethodFilter::try_from(method.clone()).unwrap_or(MethodFilter::GET), handler);
    Route {
        method,
        path,
        summary,
        parameters: &[],
        takes: &[],
        statuses: &[204],
        gives: &[],
        schema_taken: None,
        schema_given: None,
        handler,
    }
}

pub(super) const JSON: &[&str] = &["application/json"];
pub(super) const TEXT: &[&str] = &["text/plain"];
pub(super) const BYTES: &[&str] = &["application/octet-stream"];
