//! Whose units an object has.
//!
//! Most files have one project, whose units hold throughout. But a project library may have units of its own for what
//! it declares, and a file that was merged from two has two projects. Wherever two candidates remain, the one with the
//! lower STEP id is taken: the members of a set have no order that the graphs would keep.

use purlin_loaders::Instance;
use rustc_hash::FxHashMap;

use crate::Semantics;
use crate::attributes::{instances_of, reference, references, text};
use crate::links::{Links, reachable};
use crate::tree::LinkKind;

type Assignment<'m> = Instance<'m>;

#[derive(Default)]
pub(crate) struct Scopes<'m> {
    /// For the objects that belong to no project.
    main: Option<Assignment<'m>>,
    /// Empty unless the model has several projects.
    by_project: FxHashMap<Instance<'m>, Assignment<'m>>,
    by_library: FxHashMap<Instance<'m>, Assignment<'m>>,
    units: FxHashMap<Assignment<'m>, FxHashMap<&'m str, Instance<'m>>>,
}

struct Context<'m> {
    instance: Instance<'m>,
    assignment: Assignment<'m>,
}

impl<'m> Scopes<'m> {
    pub(super) fn of(semantics: &Semantics<'m>) -> Self {
        let contexts = |class| {
            let mut found: Vec<_> = instances_of(semantics.model, class)
                .filter_map(|instance| Some(Context { instance, assignment: reference(instance, "UnitsInContext")? }))
                .collect();
            found.sort_by_key(|context| context.assignment.id());
            found
        };
        let projects = contexts("IfcProject");
        let libraries = contexts("IfcProjectLibrary");
        let assignments = || projects.iter().chain(&libraries).map(|context| context.assignment);
        let mut scopes = Self {
            main: assignments().next(),
            units: assignments().map(|assignment| (assignment, by_unit_type(assignment))).collect(),
            ..Self::default()
        };
        if scopes.units.len() < 2 {
            return scopes;
        }

        let declarations = Links::of(semantics.model, "IfcRelDeclares", "RelatingContext", "RelatedDefinitions");
        let below = |object| semantics.tree().links_below(object).iter();
        for project in &projects {
            let members = reachable([project.instance], |object| {
                let others = declarations.from(object).iter().chain(semantics.types(object)).copied();
                below(object).map(|link| link.child).chain(others)
            });
            for member in members {
                scopes.by_project.entry(member).or_insert(project.assignment);
            }
        }
        for library in &libraries {
            let members = reachable(declarations.from(library.instance).iter().copied(), |whole| {
                let parts = below(whole).filter(|link| matches!(link.kind, LinkKind::Aggregation | LinkKind::Nesting));
                parts.map(|link| link.child)
            });
            for member in members.into_iter().chain([library.instance]) {
                scopes.by_library.entry(member).or_insert(library.assignment);
            }
        }
        scopes
    }

    /// The unit of a type such as `LENGTHUNIT`. One that a library leaves out is its project's.
    pub(super) fn unit(&self, object: Option<Instance<'m>>, unit_type: &str) -> Option<Instance<'m>> {
        let library = object.and_then(|object| self.by_library.get(&object));
        let project = object.and_then(|object| self.by_project.get(&object)).or(self.main.as_ref());
        library.into_iter().chain(project).find_map(|assignment| self.units[assignment].get(unit_type)).copied()
    }
}

pub(super) fn by_unit_type(assignment: Assignment<'_>) -> FxHashMap<&str, Instance<'_>> {
    let mut units = references(assignment, "Units");
    units.sort_by_key(|unit| unit.id());
    let mut by_type = FxHashMap::default();
    for unit in units {
        if let Some(unit_type) = text(unit, "UnitType") {
            by_type.entry(unit_type).or_insert(unit);
        }
    }
    by_type
}
