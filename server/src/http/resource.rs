//! One resource of a model, as RDF or as a page.

use super::parameters::Parameters;
use super::problem::Answer;
use super::reply::WorkClass;
use super::{Shared, negotiate};
use axum::extract::Path;
use axum::http::{HeaderMap, header};
use oxrdf::Term;
use purlin_service::encode_name;
use purlin_service::failure::Failure;
use purlin_service::formats::{FOR_GRAPHS, short_text, triple_of, write_triples};
use purlin_store::{Id, KeyBuf, Segment, Value};
use std::io::{self, Write};

/// A page shows no more links to its resource than this, and says how many there are.
const MOST_INCOMING: usize = 200;
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
const STYLE: &str = ":root{color-scheme:light dark}body{font:15px/1.5 system-ui,sans-serif;margin:2rem auto;max-width:60rem;padding:0 1rem}\
    table{border-collapse:collapse;width:100%}td{border-top:1px solid #8884;overflow-wrap:anywhere;padding:.3rem 1rem .3rem 0;vertical-align:top}\
    td:first-child{width:40%}h1{overflow-wrap:anywhere}";

pub(super) async fn get(
    server: Shared,
    Path((name, local)): Path<(String, String)>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Answer {
    let page: [(bool, &[&str]); 1] = [(true, &["text/html"])];
    let offers = FOR_GRAPHS.iter().map(|choice| (false, choice.media_types)).chain(page);
    let is_page = parameters.one("format")?.is_none() && negotiate::best(&headers, offers) == Some(true);
    let work = server.run(WorkClass::Query, move |server, reply| {
        let state = server.service.state();
        let profile = parameters.profile()?;
        let model = state.model(&name)?;
        let graph = state.graph(model, profile, &reply.budget)?;
        let spellings = [local.clone(), encode_name(&local)]
            .map(|local| KeyBuf::from(Value::Iri(&format!("{}/{local}", model.iri))));
        let id = spellings.iter().find_map(|iri| graph.find(iri.as_key()));
        let id = id.ok_or_else(|| {
            Failure::not_found(format!("the model {name:?} has no {local:?} in the profile {profile}"))
        })?;
        if is_page {
            reply.media_type("text/html; charset=utf-8");
            reply.header(header::CONTENT_SECURITY_POLICY, POLICY);
            let page = Page { graph: &graph, model: &model.iri, profile };
            return Ok(page.write(id, &local, &name, state.profile_names(), reply)?);
        }
        let format = negotiate::format(&headers, &parameters, FOR_GRAPHS)?;
        reply.media_type(format.media_type());
        let mut values: Vec<_> =
            graph.matches([Some(id), None, None]).filter_map(|[_, _, object]| wrapped_value(&graph, object)).collect();
        values.sort_unstable();
        values.dedup();
        let triples = graph
            .matches([Some(id), None, None])
            .chain(values)
            .map(|ids| triple_of(ids.map(|id| graph.key(id).to_term())));
        Ok(write_triples(triples, format, vec![("inst", format!("{}/", model.iri))], &reply.budget.clone(), reply)?)
    });
    work.await
}

/// The triple that gives an ifcOWL value node its value.
fn wrapped_value(graph: &Segment, node: Id) -> Option<[Id; 3]> {
    graph
        .matches([Some(node), None, None])
        .take(3)
        .find(|triple| graph.key(triple[1]).is_iri_under(purlin_ontology::vocab::EXPRESS))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

struct Page<'a> {
    graph: &'a Segment,
    model: &'a str,
    profile: &'a str,
}

impl Page<'_> {
    fn cell(&self, id: Id) -> String {
        let term = self.graph.key(wrapped_value(self.graph, id).map_or(id, |triple| triple[2])).to_term();
        let local = if let Term::NamedNode(iri) = &term {
            iri.as_str().strip_prefix(self.model).and_then(|rest| rest.strip_prefix('/'))
        } else {
            None
        };
        match local.map(escape) {
            Some(local) => format!("<a href=\"./{local}?profile={}\">{local}</a>", self.profile),
            None => escape(&short_text(term.as_ref())),
        }
    }

    fn write<'p>(
        &self,
        id: Id,
        title: &str,
        model: &str,
        profiles: impl Iterator<Item = &'p str>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let title = escape(title);
        let model = escape(model);
        write!(
            out,
            "<!doctype html><html lang=en><meta charset=utf-8><meta name=viewport content=\"width=device-width\">"
        )?;
        write!(
            out,
            "<title>{title}</title><style>{STYLE}</style><h1>{title}</h1><p>In <a href=\"../../\">{model}</a>, as"
        )?;
        for name in profiles {
            if name == self.profile {
                write!(out, " <b>{name}</b>")
            } else {
                write!(out, " <a href=\"?profile={name}\">{name}</a>")
            }?;
        }
        write!(out, "<table>")?;
        for [_, predicate, object] in self.graph.matches([Some(id), None, None]) {
            write!(out, "<tr><td>{}<td>{}", self.cell(predicate), self.cell(object))?;
        }
        let incoming = self.graph.statistics([None, None, Some(id)]).triples;
        write!(out, "</table><h2>Referred to by {incoming}</h2><table>")?;
        for [subject, predicate, _] in self.graph.matches([None, None, Some(id)]).take(MOST_INCOMING) {
            write!(out, "<tr><td>{}<td>{}", self.cell(subject), self.cell(predicate))?;
        }
        writeln!(out, "</table>{}", if incoming > MOST_INCOMING as u64 { "<p>A query lists the rest." } else { "" })
    }
}
