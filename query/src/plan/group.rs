//! A group pattern as items that may be joined in any order, then steps that keep theirs.

use crate::syntax::algebra::{self, Variables, certain, in_scope, is_unit, mentioned, mentioned_in, operands, unit};
use oxrdf::Variable;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::GroundTerm;

#[derive(Default)]
pub(super) struct Group {
    pub(super) items: Vec<GraphPattern>,
    pub(super) steps: Vec<Step>,
    /// Bound by the items in every solution, or bound before the group.
    pub(super) certain: Variables,
    /// What the items and steps may bind.
    scope: Variables,
    /// What the steps read or write.
    stepped: Variables,
    /// A step gives another value each time, so it must not run more often.
    is_volatile: bool,
}

pub(super) enum Step {
    Optional(GraphPattern, Option<Expression>),
    Lateral(GraphPattern),
    Minus(GraphPattern),
    Bind(Variable, Expression),
    Filter(Expression),
}

impl Step {
    pub(super) fn binds(&self) -> Variables {
        match self {
            Self::Optional(pattern, _) | Self::Lateral(pattern) => in_scope(pattern),
            Self::Bind(variable, _) => Variables::from_iter([variable.clone()]),
            Self::Minus(_) | Self::Filter(_) => Variables::default(),
        }
    }

    pub(super) fn mentions(&self) -> Variables {
        match self {
            Self::Optional(pattern, Some(expression)) => &mentioned(pattern) | &mentioned_in(expression),
            Self::Optional(pattern, None) | Self::Lateral(pattern) | Self::Minus(pattern) => mentioned(pattern),
            Self::Bind(_, expression) | Self::Filter(expression) => &mentioned_in(expression) | &self.binds(),
        }
    }

    fn after(self, left: GraphPattern) -> GraphPattern {
        let (left, boxed) = (Box::new(left), Box::new);
        match self {
            Self::Optional(right, expression) => GraphPattern::LeftJoin { left, right: boxed(right), expression },
            Self::Lateral(right) => GraphPattern::Lateral { left, right: boxed(right) },
            Self::Minus(right) => GraphPattern::Minus { left, right: boxed(right) },
            Self::Bind(variable, expression) => GraphPattern::Extend { inner: left, variable, expression },
            Self::Filter(expr) => GraphPattern::Filter { expr, inner: left },
        }
    }
}

impl Group {
    pub(super) fn of(pattern: GraphPattern, before: &Variables) -> Self {
        let of = |pattern: Box<GraphPattern>| Self::of(*pattern, before);
        let single = |triple| GraphPattern::Bgp { patterns: vec![triple] };
        match pattern {
            GraphPattern::Bgp { patterns } => Self::of_items(patterns.into_iter().map(single), before),
            GraphPattern::Graph { name, inner } => match *inner {
                GraphPattern::Bgp { patterns } if !patterns.is_empty() => {
                    let wrap = |triple| GraphPattern::Graph { name: name.clone(), inner: Box::new(single(triple)) };
                    Self::of_items(patterns.into_iter().map(wrap), before)
                }
                _ => Self::of_items([GraphPattern::Graph { name, inner }], before),
            },
            GraphPattern::Join { left, right } => of(left).join(of(right), before),
            GraphPattern::LeftJoin { left, right, expression } => of(left).then(Step::Optional(*right, expression)),
            GraphPattern::Lateral { left, right } => of(left).then(Step::Lateral(*right)),
            GraphPattern::Minus { left, right } => of(left).then(Step::Minus(*right)),
            GraphPattern::Extend { inner, variable, expression } => of(inner).bind(variable, expression, before),
            GraphPattern::Filter { expr, inner } => {
                conjuncts(expr).into_iter().fold(of(inner), |group, part| group.then(Step::Filter(part)))
            }
            _ => Self::of_items([pattern], before),
        }
    }

    fn of_items(items: impl IntoIterator<Item = GraphPattern>, before: &Variables) -> Self {
        let mut group = Self { certain: before.clone(), ..Self::default() };
        items.into_iter().for_each(|item| group.add_item(item));
        group
    }

    pub(super) fn add_item(&mut self, item: GraphPattern) {
        self.certain.extend(certain(&item));
        self.scope.extend(in_scope(&item));
        self.items.push(item);
    }

    fn then(mut self, step: Step) -> Self {
        self.is_volatile |= match &step {
            Step::Bind(_, expression) | Step::Filter(expression) => is_volatile(expression),
            Step::Optional(pattern, _) | Step::Lateral(pattern) => has_volatile(pattern),
            Step::Minus(_) => false,
        };
        self.scope.extend(step.binds());
        self.stepped.extend(step.mentions());
        self.steps.push(step);
        self
    }

    /// A constant is as good as one row of VALUES, from which a join can start.
    fn bind(mut self, variable: Variable, expression: Expression, before: &Variables) -> Self {
        let is_new =
            !self.stepped.contains(&variable) && !self.scope.contains(&variable) && !before.contains(&variable);
        match constant(&expression).filter(|_| is_new) {
            Some(value) => {
                self.add_item(GraphPattern::Values { variables: vec![variable], bindings: vec![vec![Some(value)]] });
                self
            }
            None => self.then(Step::Bind(variable, expression)),
        }
    }

    /// Whether the steps do the same after a join with solutions that bind `scope`.
    fn is_blind_to(&self, scope: &Variables) -> bool {
        !self.is_volatile && self.stepped.intersection(scope).all(|variable| self.certain.contains(variable))
    }

    fn join(mut self, mut other: Self, before: &Variables) -> Self {
        if !other.is_blind_to(&self.scope) {
            other = other.closed(before);
        }
        if !self.is_blind_to(&other.scope) {
            self = self.closed(before);
        }
        self.items.extend(other.items);
        self.steps.extend(other.steps);
        self.certain.extend(other.certain);
        self.scope.extend(other.scope);
        self.stepped.extend(other.stepped);
        self
    }

    /// The whole group as one item.
    fn closed(self, before: &Variables) -> Self {
        let joined = self.items.into_iter().reduce(algebra::join).unwrap_or_else(unit);
        let whole = self.steps.into_iter().fold(joined, |left, step| step.after(left));
        Self::of_items((!is_unit(&whole)).then_some(whole), before)
    }

    /// Takes out the filters that read nothing that a step before them binds.
    pub(super) fn take_early_filters(&mut self) -> Vec<Expression> {
        let mut early = Vec::new();
        let mut late_variables = Variables::default();
        for step in std::mem::take(&mut self.steps) {
            match step {
                Step::Filter(filter) if mentioned_in(&filter).is_disjoint(&late_variables) && !is_volatile(&filter) => {
                    early.push(filter)
                }
                _ => {
                    late_variables.extend(&step.binds() - &self.certain);
                    self.steps.push(step);
                }
            }
        }
        early
    }
}

pub(super) fn constant(expression: &Expression) -> Option<GroundTerm> {
    match expression {
        Expression::NamedNode(iri) => Some(iri.clone().into()),
        Expression::Literal(literal) => Some(literal.clone().into()),
        _ => None,
    }
}

pub(super) fn conjuncts(expression: Expression) -> Vec<Expression> {
    match expression {
        Expression::And(a, b) => {
            let mut parts = conjuncts(*a);
            parts.extend(conjuncts(*b));
            parts
        }
        _ => vec![expression],
    }
}

pub(super) fn is_volatile(expression: &Expression) -> bool {
    matches!(
        expression,
        Expression::FunctionCall(Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode, _)
    ) || operands(expression).into_iter().any(is_volatile)
}

pub(super) fn has_volatile(pattern: &GraphPattern) -> bool {
    algebra::expressions(pattern).into_iter().any(is_volatile)
        || algebra::children(pattern).into_iter().any(has_volatile)
}
