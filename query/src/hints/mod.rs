//! Why a query may give no rows: it names a term that its graph does not have.
//!
//! `mentions` finds the terms that a query asks for. One that is absent gets a warning if the answer cannot do without it.
//! Where the query allows for its absence, as in an `OPTIONAL` or a list of classes, it gets one only if it looks like a
//! slip. `vocabulary` finds what was probably meant.

mod mentions;
mod variables;
mod vocabulary;

use self::mentions::{Mention, Role};
use self::vocabulary::{Vocabulary, home_profile, short, split};
use crate::Shortcut;
use crate::geosparql::Relation;
use crate::graph::graphs::{Graph, Graphs};
use crate::graph::term::Term;
use crate::nearest::{folded, nearest};
use crate::rewrite::old_namespaces::current_term;
use crate::spatial::{self, JoinCondition};
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{Literal, NamedNode, TermRef};
use purlin_ontology::vocab::{GEO, SBIM, SPATIAL};
use purlin_store::{KeyBuf, Value};
use rustc_hash::FxHashSet;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;

/// Of one property, when a text is sought among its values.
const MOST_VALUES: usize = 100_000;

/// Warns through the budget. The pattern is as it was written.
pub(crate) fn give(pattern: &GraphPattern, graphs: &Graphs<'_>, profile: &str) {
    variables::slips(pattern).into_iter().for_each(|slip| graphs.budget().warn(slip));
    let mut mentions = mentions::of(pattern);
    mentions.retain(|mention| current_term(&mention.term).is_none() || !graphs.has_written(&mention.term));
    for mention in &mut mentions {
        mention.term = current_term(&mention.term).unwrap_or_else(|| mention.term.clone());
    }
    for mention in &mentions {
        let named = |name: &KeyBuf| graphs.get(Some(name.as_key()));
        let within: Vec<_> = match &mention.graph {
            None => Vec::from_iter(graphs.get(None)),
            Some(NamedNodePattern::Variable(_)) => graphs.names().iter().filter_map(named).collect(),
            Some(NamedNodePattern::NamedNode(name)) => Vec::from_iter(named(&Value::Iri(name.as_str()).into())),
        };
        let hint = match &mention.graph {
            Some(NamedNodePattern::NamedNode(name)) if within.is_empty() => {
                mention.is_needed.then(|| format!("there is no graph {name}"))
            }
            name => {
                let own = name.as_ref().map(ToString::to_string).unwrap_or_default();
                let profile = own.trim_end_matches('>').split_once("?profile=").map_or(profile, |(_, own)| own);
                Search { graphs, within, profile, mentions: &mentions }.hint(mention)
            }
        };
        hint.into_iter().for_each(|hint| graphs.budget().warn(hint));
    }
}

struct Search<'a, 'q> {
    graphs: &'a Graphs<'q>,
    within: Vec<&'a Graph<'q>>,
    profile: &'a str,
    /// All of the query's.
    mentions: &'a [Mention],
}

impl Search<'_, '_> {
    fn hint(&self, mention: &Mention) -> Option<String> {
        let Mention { term, role, is_needed, .. } = mention;
        let is_computed = JoinCondition::of_property(term.as_str()).is_some()
            || term.as_str().strip_prefix(SPATIAL) == Some(spatial::EMPTY_FLOOR)
            || term.as_str().strip_prefix(GEO).and_then(Relation::named).is_some();
        let is_of_models = home_profile(term.as_str()).is_some() || term.as_str().starts_with(SPATIAL);
        match role {
            Role::Class if !is_of_models => self.absent_foreign_class(mention),
            _ if is_computed || !is_of_models => None,
            Role::Property(value) if self.has(term, None) => self.misspelt_value(term, value.as_ref()?),
            Role::AnyClass if self.has(&is_a(), Some(term.into())) => None,
            Role::Class | Role::Superclass if self.is_told_by_types(term) => {
                let name = short(term.as_str());
                Some(format!(
                    "IFC2X3 says by an object's type that it is a {name}: to find those too, write sbim:isA {name}"
                ))
            }
            Role::Class if self.has(&rdf::TYPE.into(), Some(term.into())) => self.left_out_subclasses(term),
            Role::Superclass if self.has_instances_below(term) => None,
            _ if self.within.iter().all(|graph| graph.models.is_empty()) => {
                is_needed.then(|| format!("nothing has {}, and no model is loaded in this graph", short(term.as_str())))
            }
            _ => self.absence(mention),
        }
    }

    fn absent_foreign_class(&self, Mention { term, is_needed, .. }: &Mention) -> Option<String> {
        if !is_needed || self.has(&rdf::TYPE.into(), Some(term.into())) {
            return None;
        }
        let vocabulary = Vocabulary::of(self.within.iter().flat_map(|graph| self.graphs.triples(graph).segments()));
        let advice = vocabulary.nearest(term.as_str(), true).map(|meant| format!(": did you mean {meant}?"));
        // In full, since the slip is often in the namespace.
        Some(format!("nothing has the class {term}{}", advice.unwrap_or_default()))
    }

    /// The schema's subclasses that have instances, and that the query does not name.
    fn left_out_subclasses(&self, class: &NamedNode) -> Option<String> {
        const MOST_NAMED: usize = 3;
        if self.graphs.has_inference() {
            return None;
        }
        let mut below = self.classes_below(class);
        below.retain(|it| self.is_of_a_schema(it) && self.mentions.iter().all(|mention| mention.term != *it));
        below.retain(|it| self.has(&rdf::TYPE.into(), Some(it.into())));
        let mut names: Vec<_> = below.iter().map(|it| short(it.as_str())).collect();
        names.sort_unstable();
        if names.len() > MOST_NAMED {
            names.splice(MOST_NAMED.., ["...".to_owned()]);
        }
        let name = short(class.as_str());
        (!names.is_empty()).then(|| {
            format!(
                "a {name} leaves out its subclasses ({}): for those too write {}",
                names.join(", "),
                with_subclasses(class)
            )
        })
    }

    fn has(&self, property: &NamedNode, value: Option<TermRef<'_>>) -> bool {
        let [predicate, object] = [Some(property.into()), value].map(|term| term.map(Term::owned));
        self.within.iter().any(|graph| {
            self.graphs
                .with_property(graph, property)
                .matches([None, predicate.as_ref(), object.as_ref()])
                .next()
                .is_some()
        })
    }

    /// Whether some model has objects of the class, though its schema lacks the class.
    fn is_told_by_types(&self, class: &NamedNode) -> bool {
        let Some(local) = class.as_str().strip_prefix(SBIM) else { return false };
        let entity = format!("Ifc{local}");
        let key = KeyBuf::from(Value::Iri(class.as_str()));
        let mut models = self.within.iter().flat_map(|graph| self.graphs.models(graph));
        models.any(|model| {
            let schema = model.schema();
            if schema.name() != "IFC2X3"
                || schema.entity(&entity).is_some()
                || schema.entity(&format!("{entity}Type")).is_none()
            {
                return false;
            }
            let derived = model.shortcut(self.profile, Shortcut::IsA, self.graphs.budget());
            // If it cannot be built, the query that needs it says so.
            derived.ok().flatten().is_some_and(|derived| derived.find(key.as_key()).is_some())
        })
    }

    /// Of the class or of a subclass, in the schemas or as the graph states them.
    fn has_instances_below(&self, class: &NamedNode) -> bool {
        let has_instances = |class: &NamedNode| self.has(&rdf::TYPE.into(), Some(class.into()));
        has_instances(class) || self.classes_below(class).iter().any(has_instances)
    }

    fn classes_below(&self, class: &NamedNode) -> Vec<NamedNode> {
        let mut classes = vec![class.clone()];
        let mut known = FxHashSet::from_iter([class.clone()]);
        let mut seen = 0;
        while let Some(class) = classes.get(seen) {
            let below = self.subclasses(class);
            classes.extend(below.into_iter().filter(|it| known.insert(it.clone())));
            seen += 1;
        }
        classes.split_off(1)
    }

    fn subclasses(&self, class: &NamedNode) -> Vec<NamedNode> {
        let [predicate, object] = [rdfs::SUB_CLASS_OF.as_str(), class.as_str()].map(Term::iri);
        let views = self.within.iter().flat_map(|graph| [self.graphs.classes(graph), self.graphs.triples(graph)]);
        let triples = views.flat_map(|view| view.matches([None, Some(&predicate), Some(&object)]));
        triples.filter_map(|[subject, ..]| subject.key().to_term().try_into().ok()).collect()
    }

    fn is_of_a_schema(&self, class: &NamedNode) -> bool {
        let class = Term::iri(class.as_str());
        let mut views = self.within.iter().map(|graph| self.graphs.classes(graph));
        views.any(|view| {
            view.matches([Some(&class), None, None]).chain(view.matches([None, None, Some(&class)])).next().is_some()
        })
    }

    fn absence(&self, Mention { term, role, is_needed, .. }: &Mention) -> Option<String> {
        let (name, profile) = (short(term.as_str()), self.profile);
        let (namespace, local) = split(term.as_str());
        if namespace == SPATIAL {
            return Some(no_spatial_property(local));
        }
        let is_class = !matches!(role, Role::Property(_));
        let views = self.within.iter().flat_map(|graph| {
            let own = Shortcut::of_property(term.as_str()).map(|_| self.graphs.with_property(graph, term));
            [self.graphs.triples(graph)].into_iter().chain(own)
        });
        let vocabulary = Vocabulary::of(views.flat_map(|view| view.segments()));
        let home = home_profile(term.as_str()).filter(|&home| home != profile && !vocabulary.speaks_as(term.as_str()));
        let is_sound = home.is_none() && is_class && self.is_of_a_schema(term);
        if is_sound && *role == Role::Class && self.has_instances_below(term) {
            return Some(format!(
                "nothing has the class {name} itself: for its subclasses write {}",
                with_subclasses(term)
            ));
        }
        // Releases of IFC declare some attributes on different classes, and a query may allow for each.
        let is_of_another_release = |meant: &String| {
            let [own, other] = [local, meant].map(|name| name.split_once("_Ifc").map(|(_, class)| class));
            !is_needed && home.is_none() && own.is_some() && own != other
        };
        let meant = vocabulary.nearest(term.as_str(), is_class).filter(|it| !is_sound && !is_of_another_release(it));
        let advice = match (home, meant) {
            (Some(home), Some(meant)) => format!(": ask with profile={home}, or write {meant}"),
            (Some(home), None) => format!(": ask with profile={home}"),
            (None, Some(meant)) => format!(": did you mean {meant}?"),
            (None, None) if *is_needed || is_class && !is_sound && self.is_of_no_schema(term) => String::new(),
            (None, None) => return None,
        };
        Some(format!("no loaded model has {name} in the profile {profile}{advice}"))
    }

    /// A list of classes may well have one of another release of IFC.
    fn is_of_no_schema(&self, class: &NamedNode) -> bool {
        let local = split(class.as_str()).1;
        let has = |name: &str| purlin_ontology::Schema::all().iter().any(|schema| schema.entity(name).is_some());
        home_profile(class.as_str()) == Some("simplebim") && !has(&format!("Ifc{local}"))
    }

    /// Only for a value that differs from one of the property's by case, spacing or type.
    fn misspelt_value(&self, property: &NamedNode, value: &Literal) -> Option<String> {
        if value.datatype() != xsd::STRING || self.has(property, Some(value.into())) {
            return None;
        }
        let (predicate, wanted) = (Term::iri(property.as_str()), folded(value.value()));
        let views = self.within.iter().map(|graph| self.graphs.with_property(graph, property));
        let values = views.flat_map(|view| view.matches([None, Some(&predicate), None])).take(MOST_VALUES);
        let meant = values.map(|[.., object]| object.key().to_term()).find_map(|term| match term {
            oxrdf::Term::Literal(own) if !wanted.is_empty() && folded(own.value()) == wanted => Some(own),
            _ => None,
        })?;
        let is_bare = [xsd::BOOLEAN, xsd::INTEGER].contains(&meant.datatype());
        let meant = if is_bare { meant.value().to_owned() } else { meant.to_string() };
        Some(format!("no {} is {value}: did you mean {meant}?", short(property.as_str())))
    }
}

/// The ways to ask for the class and all below it.
fn with_subclasses(class: &NamedNode) -> String {
    let name = short(class.as_str());
    let shortcut = if class.as_str().starts_with(SBIM) { format!("sbim:isA {name}, or ") } else { String::new() };
    format!("{shortcut}a/rdfs:subClassOf* {name}")
}

fn is_a() -> NamedNode {
    NamedNode::new_unchecked(Shortcut::IsA.iri())
}

fn no_spatial_property(name: &str) -> String {
    match nearest(name, spatial::names()) {
        Some(meant) if JoinCondition::of_property(&format!("{SPATIAL}{meant}")).is_some() => {
            format!("there is no property spatial:{name}: did you mean spatial:{meant}?")
        }
        Some(meant) => format!("spatial:{meant} is a function, not a property: call it in a BIND or a FILTER"),
        None => format!("no loaded model has spatial:{name}, and it is none of the spatial relations"),
    }
}
