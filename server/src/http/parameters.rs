//! The parameters of a URL or a form.

use super::problem::{Answer, Problem};
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use percent_encoding::percent_decode;
use purlin_rules::IFCOWL;
use purlin_service::failure::{Failure, Result};

#[derive(Default)]
pub(super) struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// Bytes that are not UTF-8 are an error, where the usual decoders would change them silently.
    pub(super) fn add_form(&mut self, form: &[u8]) -> Result<()> {
        let decode = |part: &[u8]| {
            let spaced: Vec<_> = part.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
            String::from_utf8(percent_decode(&spaced).collect())
                .map_err(|_| Failure::invalid("a parameter is not UTF-8"))
        };
        for pair in form.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()) {
            let mut parts = pair.splitn(2, |&byte| byte == b'=').map(decode);
            self.0.push((parts.next().transpose()?.unwrap_or_default(), parts.next().transpose()?.unwrap_or_default()));
        }
        Ok(())
    }

    pub(super) fn add(&mut self, name: &str, value: String) {
        self.0.push((name.to_owned(), value));
    }

    pub(super) fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(given, _)| given == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn refuse_others(&self, known: &[&str]) -> Result<()> {
        match self.names().find(|name| !known.contains(name)) {
            Some(name) => {
                Err(Failure::invalid(format!("{name:?} is no parameter here: there are {}", known.join(", "))))
            }
            None => Ok(()),
        }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub(super) fn one(&self, name: &str) -> Result<Option<&str>> {
        let mut values = self.all(name);
        let first = values.next();
        if values.any(|other| Some(other) != first) {
            return Err(Failure::invalid(format!("{name} is given more than once")));
        }
        Ok(first)
    }

    /// A form's field that was left empty counts as not given.
    pub(super) fn parsed<T>(&self, name: &str, parse: impl Fn(&str) -> Result<T, String>) -> Result<Option<T>> {
        self.one(name)?.filter(|value| !value.is_empty()).map(parse).transpose().map_err(Failure::invalid)
    }

    pub(super) fn flag(&self, name: &str) -> Result<bool> {
        match self.one(name)?.map(str::to_ascii_lowercase).as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1" | "") => Ok(true),
            Some(other) => Err(Failure::invalid(format!("{name} is true or false, not {other:?}"))),
        }
    }

    pub(super) fn profile(&self) -> Result<&str> {
        Ok(self.one("profile")?.unwrap_or(IFCOWL))
    }
}

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Answer<Self> {
        let mut parameters = Self::default();
        parameters.add_form(parts.uri.query().unwrap_or_default().as_bytes())?;
        Ok(parameters)
    }
}
