mod assumptions;
mod dataset;
mod geosparql;
mod inference;
mod limits;
mod nearest;
mod planner;
mod service;
mod slips;
mod spatial;

use crate::{Budget, Engine, Limits, Model, Outlines, Parser, QueryError, Rows, STACK_SIZE, Solids};
use oxrdfio::{RdfFormat, RdfParser};
use purlin_geometry::{Scene, Shape};
use purlin_ontology::Schema;
use purlin_store::{Segment, SegmentBuilder};
use spareval::QueryResults;
use std::sync::Arc;

const PREFIXES: &str = "PREFIX : <http://x/> PREFIX a: <http://x/models/a/> PREFIX b: <http://x/models/b/>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX geo: <http://www.opengis.net/ont/geosparql#> ";

/// A model with one graph for every profile. Product `n` is `Box_n`.
struct Fixed {
    iri: String,
    graph: Arc<Segment>,
    classes: Arc<Segment>,
    solids: Arc<Solids>,
}

fn triples(turtle: &str) -> Vec<oxrdf::Triple> {
    let text = format!("{PREFIXES}{turtle}");
    RdfParser::from_format(RdfFormat::Turtle).for_slice(&text).map(|quad| quad.unwrap().into()).collect()
}

fn segment(turtle: &str, home: Option<&str>) -> Arc<Segment> {
    let mut builder = SegmentBuilder::default();
    triples(turtle).iter().for_each(|triple| builder.insert(triple.as_ref()));
    Arc::new(builder.finish(home).unwrap())
}

fn model(name: &str, turtle: &str, shapes: &[String]) -> Arc<dyn Model> {
    let iri = format!("http://x/models/{name}");
    let scene = Scene::from_shapes((0..).zip(shapes.iter().map(|wkt| Shape::from_wkt(wkt).unwrap())));
    let solids = Solids::new(scene, (0..shapes.len() as u64).map(|n| (n, format!("Box_{n}"))));
    let classes = segment(":Wall rdfs:subClassOf :Element . :Element rdfs:subClassOf :Root .", None);
    Arc::new(Fixed { graph: segment(turtle, Some(&iri)), classes, solids: Arc::new(solids), iri })
}

impl Model for Fixed {
    fn iri(&self) -> &str {
        &self.iri
    }

    fn schema(&self) -> &'static Schema {
        Schema::main()[1]
    }

    fn graph(&self, _: &str, _: &Budget) -> Result<Arc<Segment>, QueryError> {
        Ok(Arc::clone(&self.graph))
    }

    fn classes(&self) -> Result<Arc<Segment>, QueryError> {
        Ok(Arc::clone(&self.classes))
    }

    fn solids(&self, _: &Budget) -> Result<Arc<Solids>, QueryError> {
        Ok(Arc::clone(&self.solids))
    }

    fn outlines(&self, _: &Budget) -> Result<Arc<Outlines>, QueryError> {
        Ok(Arc::default())
    }
}

fn parse(query: &str) -> Result<spargebra::Query, QueryError> {
    Parser::new([], "http://x/", 32)?.query(&format!("{PREFIXES}{query}"))
}

/// Sorted, with `http://x/` left out.
fn rows_of(results: QueryResults<'_>) -> Result<Vec<String>, QueryError> {
    let QueryResults::Solutions(solutions) = results else { panic!("not a SELECT") };
    texts_of(Rows::of_engine(solutions))
}

fn texts_of(rows: Rows<'_>) -> Result<Vec<String>, QueryError> {
    let text = |term: &Option<oxrdf::TermRef<'_>>| match term {
        Some(oxrdf::TermRef::Literal(literal)) => literal.value().to_owned(),
        Some(term) => term.to_string().replace("http://x/", "").replace(['<', '>'], ""),
        None => "-".to_owned(),
    };
    let mut texts = Vec::new();
    rows.each(|row| {
        texts.push(row.iter().map(text).collect::<Vec<_>>().join(" "));
        Ok(())
    })?;
    texts.sort();
    Ok(texts)
}

fn run(models: &[Arc<dyn Model>], query: &str, is_planning: bool, limits: Limits) -> Result<Vec<String>, QueryError> {
    let budget = Budget::new(limits, Arc::default());
    let work = || {
        budget
            .run(|| Engine::new(models.into(), "", &budget).with_planning(is_planning).select(parse(query)?, texts_of))
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

/// The rows, which must be the same with the planner and without.
#[track_caller]
fn rows(models: &[Arc<dyn Model>], query: &str) -> Vec<String> {
    let [planned, plain] = [true, false].map(|is_planning| run(models, query, is_planning, Limits::default()).unwrap());
    assert_eq!(planned, plain, "{query}\n{}", plan(models, query));
    planned
}

fn plan(models: &[Arc<dyn Model>], query: &str) -> String {
    Engine::new(models.into(), "", &Budget::default()).explain(parse(query).unwrap()).unwrap()
}
