//! From a shapes graph to its shapes.

use crate::literals::text_of;
use crate::path::{Path, distinct};
use crate::shape::{Constraint, Shape, ShapeId, Shapes, Target, Test, ValueTest};
use crate::source::{Outcome, Source, sh, short};
use crate::sparql::{Bindings, SparqlConstraint};
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Graph, NamedNode, Term};
use purlin_ontology::vocab::{OWL, SH};
use purlin_query::{Budget, Parser, QueryError};
use regex::RegexBuilder;
use rustc_hash::FxHashMap;
use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::BTreeSet;

const TARGETS: [&str; 4] = ["targetNode", "targetClass", "targetSubjectsOf", "targetObjectsOf"];
/// Each value of one of these is a constraint.
const PARAMETERS: &str = "class datatype nodeKind minCount maxCount minExclusive minInclusive maxExclusive maxInclusive \
    minLength maxLength pattern languageIn uniqueLang equals disjoint lessThan lessThanOrEquals not and or xone node property \
    qualifiedMinCount qualifiedMaxCount closed hasValue in sparql";
/// SHACL's other properties.
const OTHERS: &str = "path alternativePath inversePath zeroOrMorePath oneOrMorePath zeroOrOnePath flags ignoredProperties \
    qualifiedValueShape qualifiedValueShapesDisjoint deactivated severity message name description order group defaultValue \
    select ask prefixes declare prefix namespace parameter optional validator nodeValidator propertyValidator labelTemplate \
    shapesGraph suggestedShapesGraph";
/// In bytes, for one compiled pattern.
const LARGEST_PATTERN: usize = 32 << 20;

impl Shapes {
    /// `parser` reads their SPARQL. A shape that is not well formed is an error.
    pub fn read(graph: Graph, parser: &Parser, budget: &Budget) -> Result<Self, QueryError> {
        let source = Source(graph);
        let components = distinct(source.subjects_of("parameter"));
        let mut reader = Reader { source: &source, parser, components, nodes: Vec::new(), ids: FxHashMap::default() };
        let classes = source.0.triples_for_predicate(rdf::TYPE).map(|triple| Term::from(triple.subject.into_owned()));
        let mut targeted: Vec<_> = classes.filter(|node| is_class_and_shape(node, &source)).collect();
        targeted.extend(TARGETS.into_iter().flat_map(|target| source.subjects_of(target)));
        targeted.sort_by_cached_key(Term::to_string);
        targeted.iter().for_each(|node| _ = reader.id_of(node));
        let mut all = Vec::new();
        while let Some(node) = reader.nodes.get(all.len()).cloned() {
            budget.check()?;
            all.push(reader.shape(node)?);
        }
        let mut warnings = unused_terms(&source);
        warnings.extend(all.is_empty().then(|| "no shape has a target, so nothing is validated".to_owned()));
        Ok(Self { source, all, warnings })
    }
}

/// Such a shape has its own instances for its target.
fn is_class_and_shape(node: &Term, source: &Source) -> bool {
    let mut classes = source.objects(node, rdf::TYPE);
    let mut seen = 0;
    while let Some(class) = classes.get(seen) {
        let above: Vec<_> =
            source.objects(class, rdfs::SUB_CLASS_OF).into_iter().filter(|it| !classes.contains(it)).collect();
        classes.extend(above);
        seen += 1;
    }
    let is_any = |wanted: [NamedNode; 2]| wanted.into_iter().any(|class| classes.contains(&class.into()));
    is_any([rdfs::CLASS.into(), NamedNode::new_unchecked(format!("{OWL}Class"))])
        && is_any(["NodeShape", "PropertyShape"].map(sh))
}

/// A misspelt constraint would pass everything.
fn unused_terms(source: &Source) -> Vec<String> {
    let known = || PARAMETERS.split(' ').chain(OTHERS.split(' ')).chain(TARGETS);
    let is_of_a_report = |name: &str| {
        ["result", "source", "focusNode", "value", "conforms", "detail"].iter().any(|it| name.starts_with(it))
    };
    let mut warnings = BTreeSet::new();
    for triple in &source.0 {
        let property = triple.predicate.as_str();
        if let Some(name) =
            property.strip_prefix(SH).filter(|name| known().all(|it| it != *name) && !is_of_a_report(name))
        {
            let meant = known().find(|it| it.eq_ignore_ascii_case(name)).map(|it| format!(": did you mean sh:{it}?"));
            warnings.insert(format!(
                "sh:{name} is not in SHACL Core or SHACL-SPARQL, and is not used{}",
                meant.unwrap_or_default()
            ));
        } else if property.strip_prefix(OWL) == Some("imports")
            && !source.0.iter().any(|it| oxrdf::TermRef::from(it.subject) == triple.object)
        {
            warnings.insert(format!("the shapes import {}, which is not fetched", triple.object));
        }
    }
    warnings.into_iter().collect()
}

struct Reader<'s> {
    source: &'s Source,
    parser: &'s Parser,
    /// Those that the graph itself declares.
    components: Vec<Term>,
    /// By their ids.
    nodes: Vec<Term>,
    ids: FxHashMap<Term, ShapeId>,
}

impl Reader<'_> {
    /// It is read in its turn.
    fn id_of(&mut self, node: &Term) -> ShapeId {
        *self.ids.entry(node.clone()).or_insert_with(|| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn shape(&mut self, node: Term) -> Outcome<Shape> {
        let source = self.source;
        let read_path = |written: Term| match Path::read(&written, source) {
            Some(path) => Ok((path, written)),
            None => Err(source.fault(&node, "has an sh:path that is no path")),
        };
        let path = source.one(&node, "path")?.map(read_path).transpose()?;
        let (mut targets, mut constraints) = (Vec::new(), Vec::new());
        if !source.is_true(&node, "deactivated") {
            targets = self.targets(&node)?;
            let own_path = path.as_ref().map(|(path, _)| path);
            for name in PARAMETERS.split(' ') {
                for value in source.all(&node, name) {
                    constraints.extend(self.constraint(&node, own_path, name, &value)?);
                }
            }
            for component in &self.components {
                constraints.extend(self.of_component(component, &node, own_path)?);
            }
        }
        let severity = source.one(&node, "severity")?.unwrap_or_else(|| sh("Violation").into());
        Ok(Shape { messages: source.texts(&node, "message"), node, path, targets, constraints, severity })
    }

    fn targets(&self, node: &Term) -> Outcome<Vec<Target>> {
        let [nodes, classes, with_subjects, with_objects] = TARGETS.map(|name| self.source.all(node, name));
        let property = |value: Term| {
            NamedNode::try_from(value).map_err(|_| self.source.fault(node, "has a target whose property is no IRI"))
        };
        let mut targets: Vec<_> =
            nodes.into_iter().map(Target::Node).chain(classes.into_iter().map(Target::Class)).collect();
        targets.extend(is_class_and_shape(node, self.source).then(|| Target::Class(node.clone())));
        for value in with_subjects {
            targets.push(Target::SubjectsOf(property(value)?));
        }
        for value in with_objects {
            targets.push(Target::ObjectsOf(property(value)?));
        }
        Ok(targets)
    }

    /// `None` if it is switched off, or lacks the parameter that goes with it.
    fn constraint(
        &mut self,
        shape: &Term,
        path: Option<&Path>,
        name: &str,
        value: &Term,
    ) -> Outcome<Option<Constraint>> {
        const ANY: usize = usize::MAX;
        let source = self.source;
        let wrong =
            |wanted: &str| source.fault(shape, &format!("has an sh:{name} that is no {wanted}: {}", short(value)));
        let iri = || NamedNode::try_from(value.clone()).map_err(|_| wrong("IRI"));
        let count = || text_of(value).and_then(|text| text.parse::<usize>().ok()).ok_or_else(|| wrong("count"));
        let list = || source.list(value).ok_or_else(|| wrong("list"));
        let literal = || if value.is_literal() { Ok(value.clone()) } else { Err(wrong("literal")) };
        let listed = || Ok::<_, QueryError>(Vec::from_iter(list()?.iter().take(8).map(short)).join(", "));
        let each = |test, words: &str| (Test::Each(test), format!("{words} {}", short(value)));
        let counted =
            |least, most, words: &str| (Test::Count { least, most }, format!("have {words} {} of it", short(value)));
        let (test, demand) = match name {
            "class" => each(ValueTest::Class(value.clone()), "be a"),
            "datatype" => each(ValueTest::Datatype(iri()?), "be a sound"),
            "nodeKind" => {
                let kinds = ["IRI", "BlankNode", "Literal"]
                    .map(|kind| text_of(value).is_some_and(|it| it.starts_with(SH) && it.contains(kind)));
                each(
                    ValueTest::NodeKind(
                        Some(kinds).filter(|it| it.contains(&true)).ok_or_else(|| wrong("kind of node"))?,
                    ),
                    "be an",
                )
            }
            // With no path there is always just one value, so the shape would test nothing.
            "minCount" | "maxCount" if path.is_none() => {
                return Err(source.fault(shape, &format!("has an sh:{name} but no sh:path")));
            }
            "minCount" => counted(count()?, ANY, "at least"),
            "maxCount" => counted(0, count()?, "at most"),
            "minExclusive" => each(ValueTest::Bound(literal()?, &[Greater]), "be more than"),
            "minInclusive" => each(ValueTest::Bound(literal()?, &[Greater, Equal]), "be at least"),
            "maxExclusive" => each(ValueTest::Bound(literal()?, &[Less]), "be less than"),
            "maxInclusive" => each(ValueTest::Bound(literal()?, &[Less, Equal]), "be at most"),
            "minLength" => each(ValueTest::Length { least: count()?, most: ANY }, "have a length of at least"),
            "maxLength" => each(ValueTest::Length { least: 0, most: count()? }, "have a length of at most"),
            "pattern" => {
                each(self.pattern(shape, value).ok_or_else(|| wrong("regular expression that can be used"))?, "match")
            }
            "languageIn" => {
                let ranges = list()?.iter().filter_map(text_of).map(str::to_owned).collect();
                (Test::Each(ValueTest::LanguageIn(ranges)), format!("be in one of the languages {}", listed()?))
            }
            "in" => (Test::Each(ValueTest::In(list()?.into_iter().collect())), format!("be among {}", listed()?)),
            "hasValue" => (Test::HasValue(value.clone()), format!("have the value {}", short(value))),
            "uniqueLang" | "closed" if !source.is_true(shape, name) => return Ok(None),
            "uniqueLang" => (Test::UniqueLanguages, "have each language only once".to_owned()),
            "closed" => (self.closed(shape), "not be there, since the shape is closed".to_owned()),
            "equals" => (Test::Equals(iri()?), format!("be a value of both this and {}", short(value))),
            "disjoint" => (Test::Disjoint(iri()?), format!("be no value of {}", short(value))),
            "lessThan" => (Test::Before(iri()?, &[Less]), format!("be less than {}", short(value))),
            "lessThanOrEquals" => (Test::Before(iri()?, &[Less, Equal]), format!("be at most {}", short(value))),
            "property" => (Test::Property(self.id_of(value)), String::new()),
            "not" => self.conforms(std::slice::from_ref(value), [0, 0], "not conform to"),
            "node" => self.conforms(std::slice::from_ref(value), [1, 1], "conform to"),
            "and" => self.conforms(&list()?, [list()?.len(), ANY], "conform to all of"),
            "or" => self.conforms(&list()?, [1, ANY], "conform to any of"),
            "xone" => self.conforms(&list()?, [1, 1], "conform to just one of"),
            "sparql" if source.is_true(value, "deactivated") => return Ok(None),
            "sparql" => {
                let query = SparqlConstraint::read(value, (shape, path), Bindings::new(), source, self.parser)?;
                (Test::Sparql(Box::new(query)), format!("meet the query of {}", source.name_of(shape)))
            }
            _ => {
                let Some(qualified) = source.one(shape, "qualifiedValueShape")? else { return Ok(None) };
                let (least, most, words) =
                    if name == "qualifiedMinCount" { (count()?, ANY, "least") } else { (0, count()?, "most") };
                let test = Test::Qualified {
                    shape: self.id_of(&qualified),
                    siblings: self.siblings(shape, &qualified),
                    least,
                    most,
                };
                (
                    test,
                    format!("have at {words} {} of it that conforms to {}", short(value), source.name_of(&qualified)),
                )
            }
        };
        let component = if name == "sparql" { "SPARQL".to_owned() } else { name[..1].to_uppercase() + &name[1..] };
        Ok(Some(Constraint { component: sh(&format!("{component}ConstraintComponent")), demand, test }))
    }

    fn conforms(&mut self, nodes: &[Term], [least, most]: [usize; 2], words: &str) -> (Test, String) {
        let shapes = nodes.iter().map(|node| self.id_of(node)).collect();
        let names = match nodes {
            [only] => self.source.name_of(only),
            _ => format!("its {} shapes", nodes.len()),
        };
        (Test::Each(ValueTest::Conforms { shapes, least, most }), format!("{words} {names}"))
    }

    fn pattern(&self, shape: &Term, pattern: &Term) -> Option<ValueTest> {
        let flags = self.source.texts(shape, "flags").pop();
        let has = |flag| flags.as_ref().is_some_and(|flags| flags.value().contains(flag));
        let text = if has('q') { regex::escape(text_of(pattern)?) } else { text_of(pattern)?.to_owned() };
        let mut builder = RegexBuilder::new(&text);
        builder
            .case_insensitive(has('i'))
            .multi_line(has('m'))
            .dot_matches_new_line(has('s'))
            .ignore_whitespace(has('x'));
        builder.size_limit(LARGEST_PATTERN).build().ok().map(ValueTest::Pattern)
    }

    fn closed(&self, shape: &Term) -> Test {
        let source = self.source;
        let ignored = source.all(shape, "ignoredProperties").into_iter().flat_map(|list| source.list(&list)).flatten();
        let paths = source.all(shape, "property").into_iter().flat_map(|property| source.all(&property, "path"));
        Test::Closed(ignored.chain(paths).collect())
    }

    /// The other qualified shapes of the same parent, if a value must conform to none of them.
    fn siblings(&mut self, shape: &Term, own: &Term) -> Vec<ShapeId> {
        let source = self.source;
        if !source.is_true(shape, "qualifiedValueShapesDisjoint") {
            return Vec::new();
        }
        let property = sh("property");
        let parents = source.0.subjects_for_predicate_object(&property, shape).map(|it| Term::from(it.into_owned()));
        let properties = parents.flat_map(|parent| source.all(&parent, "property"));
        properties
            .flat_map(|it| source.all(&it, "qualifiedValueShape"))
            .filter(|it| it != own)
            .map(|it| self.id_of(&it))
            .collect()
    }

    /// A constraint for each way in which the shape gives the component's parameters their values.
    fn of_component(&self, component: &Term, shape: &Term, path: Option<&Path>) -> Outcome<Vec<Constraint>> {
        const MOST_WAYS: usize = 1000;
        let source = self.source;
        let own = if path.is_some() { "propertyValidator" } else { "nodeValidator" };
        let validator = source.all(component, own).pop().or_else(|| source.all(component, "validator").pop());
        let (Some(validator), Term::NamedNode(iri)) = (validator, component) else { return Ok(Vec::new()) };
        let mut ways = vec![Bindings::new()];
        for parameter in source.all(component, "parameter") {
            let Some(Term::NamedNode(property)) = source.one(&parameter, "path")? else { continue };
            let values = source.objects(shape, property.as_ref());
            if values.is_empty() && source.is_true(&parameter, "optional") {
                continue;
            }
            if ways.len() * values.len() > MOST_WAYS {
                return Err(source.fault(shape, &format!("gives {iri} too many values")));
            }
            let name = property.as_str().rsplit(['#', '/', ':']).next().unwrap_or_default();
            let with = |way: &Bindings, value: &Term| [way.clone(), vec![(name.to_owned(), value.clone())]].concat();
            ways = ways.iter().flat_map(|way| values.iter().map(move |value| with(way, value))).collect();
        }
        let mut constraints = Vec::new();
        for bindings in ways.into_iter().filter(|way| !way.is_empty()) {
            let mut query = SparqlConstraint::read(&validator, (shape, path), bindings, source, self.parser)?;
            if query.messages.is_empty() {
                query.messages = source.texts(component, "message");
            }
            let demand = format!("meet {}", short(component));
            constraints.push(Constraint { component: iri.clone(), demand, test: Test::Sparql(Box::new(query)) });
        }
        Ok(constraints)
    }
}
