//! The known schemas, and look-ups in them.

use std::fmt;
use std::ops::Index;
use std::sync::OnceLock;

use crate::parse::{self, Tables};
use crate::{Definition, Entity, EntityId, NamedType, Type, TypeId, vocab};

/// One release of IFC. Its tables are parsed on first use.
pub struct Schema {
    name: &'static str,
    identifier: &'static str,
    namespace: &'static str,
    /// A whole table, then the differences from it.
    sources: [&'static str; 2],
    tables: OnceLock<Tables>,
}

static IFC4: &str = include_str!("../tables/IFC4.txt");
static IFC4X3: &str = include_str!("../tables/IFC4X3_ADD2.txt");

static SCHEMAS: [Schema; 8] = [
    Schema::new("IFC2X3", "IFC2X3", vocab::IFC2X3, [include_str!("../tables/IFC2X3.txt"), ""]),
    Schema::new("IFC4", "IFC4", vocab::IFC4, [IFC4, ""]),
    Schema::new("IFC4X1", "IFC4X1", vocab::IFC4, [IFC4, include_str!("../tables/IFC4X1.txt")]),
    Schema::new("IFC4X2", "IFC4X2", vocab::IFC4, [IFC4, include_str!("../tables/IFC4X2.txt")]),
    Schema::new("IFC4X3_FIRST", "IFC4X3", vocab::IFC4X3, [IFC4X3, include_str!("../tables/IFC4X3.txt")]),
    Schema::new("IFC4X3_TC1", "IFC4X3_TC1", vocab::IFC4X3, [IFC4X3, include_str!("../tables/IFC4X3_TC1.txt")]),
    Schema::new("IFC4X3_ADD1", "IFC4X3_ADD1", vocab::IFC4X3, [IFC4X3, include_str!("../tables/IFC4X3_ADD1.txt")]),
    Schema::new("IFC4X3", "IFC4X3_ADD2", vocab::IFC4X3, [IFC4X3, ""]),
];

impl Schema {
    const fn new(
        name: &'static str,
        identifier: &'static str,
        namespace: &'static str,
        sources: [&'static str; 2],
    ) -> Self {
        Self { name, identifier, namespace, sources, tables: OnceLock::new() }
    }

    /// A schema by its [`name`](Self::name), else by its [`identifier`](Self::identifier), in any letter case.
    pub fn by_name(name: &str) -> Option<&'static Schema> {
        let by = |key: fn(&Schema) -> &'static str| SCHEMAS.iter().find(|s| key(s).eq_ignore_ascii_case(name));
        by(Self::name).or_else(|| by(Self::identifier))
    }

    /// IFC2X3, IFC4 and IFC4X3: the schemas that have a namespace of their own.
    pub fn main() -> [&'static Schema; 3] {
        [&SCHEMAS[0], &SCHEMAS[1], &SCHEMAS[7]]
    }

    /// Every schema, oldest first.
    pub fn all() -> &'static [Schema] {
        &SCHEMAS
    }

    /// `IFC4X3` is that release's current edition, ADD2; the edition before any correction is `IFC4X3_FIRST`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What a STEP file's `FILE_SCHEMA` calls it.
    pub fn identifier(&self) -> &'static str {
        self.identifier
    }

    /// The ifcOWL namespace, which a minor release shares with the main schema nearest to it.
    pub fn namespace(&self) -> &'static str {
        self.namespace
    }

    pub fn entities(&self) -> &[Entity] {
        &self.tables().entities
    }

    pub fn types(&self) -> &[NamedType] {
        &self.tables().types
    }

    /// An entity by its name in any letter case.
    pub fn entity(&self, name: &str) -> Option<&Entity> {
        match self.tables().find(name)? {
            Type::Entity(id) => Some(&self[*id]),
            _ => None,
        }
    }

    /// A defined type, enumeration or select by its name in any letter case.
    pub fn named_type(&self, name: &str) -> Option<&NamedType> {
        match self.tables().find(name)? {
            Type::Named(id) => Some(&self[*id]),
            _ => None,
        }
    }

    /// Whether `entity` is the entity named `ancestor`, or one of its subtypes.
    pub fn is_a(&self, entity: &Entity, ancestor: &str) -> bool {
        self.entity(ancestor).is_some_and(|ancestor| entity.is_a(ancestor.id()))
    }

    /// What `declared` comes to once defined types are replaced by their definitions.
    pub fn underlying<'a>(&'a self, mut declared: &'a Type) -> &'a Type {
        while let Type::Named(id) = declared
            && let Definition::Defined(inner) = &self[*id].definition
        {
            declared = inner;
        }
        declared
    }

    /// The entities, defined types and enumerations that a select allows, through nested selects.
    /// Empty for a type that is not a select.
    pub fn choices(&self, select: TypeId) -> &[Type] {
        &self.tables().choices[select.index()]
    }

    /// Whether an instance of `entity` is a value of `declared`.
    pub fn admits(&self, declared: &Type, entity: &Entity) -> bool {
        match declared {
            Type::Entity(id) => entity.is_a(*id),
            Type::Named(id) => self.choices(*id).iter().any(|choice| self.admits(choice, entity)),
            _ => false,
        }
    }

    /// The type as EXPRESS spells it, without bounds: `LIST OF IfcLengthMeasure`.
    pub fn describe(&self, declared: &Type) -> String {
        match declared {
            Type::Simple(simple) => simple.name().to_owned(),
            Type::Entity(id) => self[*id].name().to_owned(),
            Type::Named(id) => self[*id].name.to_owned(),
            Type::List(item) => format!("LIST OF {}", self.describe(item)),
            Type::Set(item) => format!("SET OF {}", self.describe(item)),
        }
    }

    #[expect(clippy::expect_used, reason = "the tables are compiled in, and a test parses each")]
    fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| parse::tables(&self.sources).expect("the built-in tables are well formed"))
    }
}

impl Index<EntityId> for Schema {
    type Output = Entity;

    fn index(&self, id: EntityId) -> &Entity {
        &self.entities()[id.index()]
    }
}

impl Index<TypeId> for Schema {
    type Output = NamedType;

    fn index(&self, id: TypeId) -> &NamedType {
        &self.types()[id.index()]
    }
}

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Schema {}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
