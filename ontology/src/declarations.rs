//! What an EXPRESS schema declares: entities, their attributes, and named types.

/// An entity's index in [`Schema::entities`](crate::Schema::entities).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntityId(pub(crate) u16);

/// A named type's index in [`Schema::types`](crate::Schema::types).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub(crate) u16);

impl EntityId {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl TypeId {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A type built into EXPRESS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Simple {
    Binary,
    Boolean,
    Integer,
    Logical,
    Number,
    Real,
    String,
}

impl Simple {
    pub const ALL: [Self; 7] =
        [Self::Binary, Self::Boolean, Self::Integer, Self::Logical, Self::Number, Self::Real, Self::String];

    pub fn name(self) -> &'static str {
        match self {
            Self::Binary => "BINARY",
            Self::Boolean => "BOOLEAN",
            Self::Integer => "INTEGER",
            Self::Logical => "LOGICAL",
            Self::Number => "NUMBER",
            Self::Real => "REAL",
            Self::String => "STRING",
        }
    }
}

/// The declared type of an attribute, or of an aggregate's items.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Simple(Simple),
    Entity(EntityId),
    Named(TypeId),
    /// A LIST or an ARRAY.
    List(Box<Type>),
    /// A SET or a BAG.
    Set(Box<Type>),
}

impl Type {
    /// The type of an aggregate's items.
    pub fn item(&self) -> Option<&Type> {
        match self {
            Self::List(item) | Self::Set(item) => Some(item),
            _ => None,
        }
    }
}

/// A defined type, an enumeration or a select.
#[derive(Debug)]
pub struct NamedType {
    pub id: TypeId,
    pub name: &'static str,
    pub definition: Definition,
}

#[derive(Debug)]
pub enum Definition {
    Defined(Type),
    Enumeration(Vec<&'static str>),
    Select(Vec<Type>),
}

/// An attribute that files hold a value for.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: &'static str,
    /// The entity that declares it.
    pub owner: &'static str,
    pub declared: Type,
    pub optional: bool,
    /// The entity at hand computes it, and files write `*`.
    pub derived: bool,
}

impl Attribute {
    /// The local name of its ifcOWL property, such as `name_IfcRoot`.
    pub fn property_name(&self) -> String {
        property_name(self.name, self.owner)
    }
}

/// An inverse attribute: the instances of `source` whose `attribute` refers to this one.
#[derive(Clone, Debug)]
pub struct Inverse {
    pub name: &'static str,
    /// The entity that declares it.
    pub owner: &'static str,
    pub source: EntityId,
    pub attribute: &'static str,
    pub is_aggregate: bool,
}

impl Inverse {
    /// The local name of its ifcOWL property, such as `hasOpenings_IfcElement`.
    pub fn property_name(&self) -> String {
        property_name(self.name, self.owner)
    }
}

fn property_name(attribute: &str, owner: &str) -> String {
    let (first, rest) = attribute.split_at(1);
    format!("{}{rest}_{owner}", first.to_ascii_lowercase())
}

#[derive(Clone, Debug)]
pub struct Entity {
    pub(crate) id: EntityId,
    pub(crate) name: &'static str,
    pub(crate) is_abstract: bool,
    /// From the root down to the entity itself.
    pub(crate) lineage: Vec<EntityId>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) inverses: Vec<Inverse>,
}

impl Entity {
    pub fn id(&self) -> EntityId {
        self.id
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    pub fn is_abstract(&self) -> bool {
        self.is_abstract
    }

    pub fn supertype(&self) -> Option<EntityId> {
        self.lineage.iter().rev().nth(1).copied()
    }

    /// Whether this is `other` or one of its subtypes.
    pub fn is_a(&self, other: EntityId) -> bool {
        self.lineage.contains(&other)
    }

    /// Inherited and own attributes, in the order of a STEP record.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    pub fn own_attributes(&self) -> impl Iterator<Item = &Attribute> {
        self.attributes.iter().filter(|attribute| attribute.owner == self.name)
    }

    /// An attribute's index in [`attributes`](Self::attributes), by its name in any letter case.
    pub fn position(&self, attribute: &str) -> Option<usize> {
        self.attributes.iter().position(|candidate| candidate.name.eq_ignore_ascii_case(attribute))
    }

    /// Inherited and own inverse attributes.
    pub fn inverses(&self) -> &[Inverse] {
        &self.inverses
    }
}
