//! From tags to sets.

use purlin_loaders::{XmlElement as Element, parse_xml};

use super::comparison::{Comparison, OPERATORS, Operator};
use super::{Members, Pmess, Relation, Set, Subject};
use crate::SelectionError;
use crate::error::{alternatives, excerpt, nearest};

type Result<T> = std::result::Result<T, SelectionError>;

const CONDITIONS: &[&str] =
    &["id", "name", "description", "predefinedtype", "material", "storey", "shape", "comparison", "where"];
const RELATIONS: &[(&str, Relation)] = &[
    ("storey", Relation::Storey),
    ("place", Relation::Place),
    ("group", Relation::Group),
    ("assembly", Relation::Assembly),
];

impl Pmess {
    pub fn parse(text: &str) -> Result<Self> {
        let root = parse_xml(text, "PMESS").map_err(|error| SelectionError::new(error.line, error.message))?;
        if !root.is("PMESS") {
            return Err(root.error(format!("a selection begins with <PMESS>, not <{}>", excerpt(&root.name))));
        }
        root.allow(&[], &["select"])?;
        match &root.children[..] {
            [only] => select(only).map(Self),
            [] => Err(root.error("<PMESS> needs a <select>")),
            [_, second, ..] => Err(second.error("<PMESS> has one <select>: put both inside another")),
        }
    }
}

fn select(select: &Element) -> Result<Set> {
    select.allow(&["option"], &["item", "select"])?;
    let read = |child: &Element| if child.is("select") { self::select(child) } else { item(child) };
    combination(select, false, select.children.iter().map(read).collect::<Result<_>>()?, "an <item>")
}

fn combination(element: &Element, is_and_by_default: bool, sets: Vec<Set>, needed: &str) -> Result<Set> {
    let is_and = element.keyword("option", &[("AND", true), ("OR", false)])?.unwrap_or(is_and_by_default);
    if sets.is_empty() {
        return Err(element.error(format!("<{}> needs {needed}", element.name)));
    }
    Ok(element.set(if is_and { Members::Intersection(sets) } else { Members::Union(sets) }))
}

/// An `item` or a `cascades`.
fn item(item: &Element) -> Result<Set> {
    item.allow(&["type", "match", "function"], &["relation", "where", "cascades"])?;
    item.keyword("function", &[("extract", ())])?;
    let is_attribute = item.keyword("type", &[("ELEMENT", false), ("ATTRIBUTE", true)])?;
    let is_attribute = is_attribute.ok_or_else(|| item.error(r#"type="ELEMENT" or type="ATTRIBUTE" is missing"#))?;
    let name = item.attribute("match").filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| item.error(r#"match is missing: name a class or a property, as in match="Wall""#))?;
    let mut members = Vec::new();
    if is_attribute {
        // Types have properties too, but an item is after the objects that they hand them to.
        members.extend(item.is("item").then_some(Members::Every("IfcObject")));
        members.push(Members::Having(name.to_owned()));
    } else if name == "*" {
        members.push(Members::Every("IfcProduct"));
    } else if !name.eq_ignore_ascii_case("SET") {
        members.push(Members::Class(name.to_owned()));
    } else if !item.children.iter().any(|child| child.is("relation")) {
        return Err(item.error(r#"match="SET" needs a <relation>"#));
    }
    let mut sets: Vec<_> = members.into_iter().map(|members| item.set(members)).collect();
    for child in &item.children {
        sets.push(match child.name.to_ascii_lowercase().as_str() {
            "relation" => relation(child)?,
            "where" => condition(child, is_attribute.then_some(name))?,
            _ => self::item(child)?,
        });
    }
    Ok(item.set(Members::Intersection(sets)))
}

fn relation(relation: &Element) -> Result<Set> {
    relation.allow(&[], &["relationtype", "relateto"])?;
    let (types, heads): (Vec<_>, Vec<_>) = relation.children.iter().partition(|child| child.is("relationtype"));
    let [kind] = types[..] else { return Err(relation.error("<relation> needs one <relationtype>")) };
    let kind = kind.choice("<relationtype>", kind.value(&[])?, RELATIONS)?;
    let head = |head: &Element| {
        let subject = head.attribute("property").map_or(Subject::Identity, |name| Subject::Property(name.to_owned()));
        passing(head, subject, &["operator", "property"])
    };
    Ok(relation.set(Members::Related(kind, heads.into_iter().map(head).collect::<Result<_>>()?)))
}

/// `matched` is the attribute that the item around it names.
fn condition(element: &Element, matched: Option<&str>) -> Result<Set> {
    let on = |subject| passing(element, subject, &["operator"]);
    match element.name.to_ascii_lowercase().as_str() {
        "id" => {
            let ids = element.value(&[])?.split(|c: char| c.is_whitespace() || c == ',').filter(|id| !id.is_empty());
            Ok(element.set(Members::Ids(ids.map(str::to_owned).collect())))
        }
        "name" => on(Subject::Attribute("Name")),
        "description" => on(Subject::Attribute("Description")),
        "predefinedtype" => on(Subject::PredefinedType),
        "material" => on(Subject::Material),
        "shape" => on(Subject::Shape),
        "storey" => Ok(element.set(Members::Related(Relation::Storey, vec![on(Subject::Identity)?]))),
        "comparison" => {
            let missing = || element.error(r#"<comparison> needs a property, as in property="FireRating""#);
            let name = element.attribute("property").or(matched).ok_or_else(missing)?;
            passing(element, Subject::Property(name.to_owned()), &["operator", "property"])
        }
        _ => {
            element.allow(&["option"], CONDITIONS)?;
            let sets = element.children.iter().map(|child| condition(child, matched)).collect::<Result<_>>()?;
            combination(element, true, sets, "a condition, such as <name>")
        }
    }
}

fn passing(element: &Element, subject: Subject, attributes: &[&str]) -> Result<Set> {
    let operand = element.value(attributes)?;
    let operator = element.keyword("operator", OPERATORS)?.unwrap_or(Operator::Equals);
    Ok(element.set(Members::Passing(subject, Comparison::new(operator, operand, element.line)?)))
}

/// `did you mean ...?`, or else all that could have been meant.
fn advice(given: &str, known: &[&str], spell: impl Fn(&str) -> String) -> String {
    match nearest(given, known.iter().copied()) {
        Some(word) => format!("did you mean {}?", spell(word)),
        None if known.is_empty() => "it takes none".to_owned(),
        None => format!("write {}", alternatives(&known.iter().map(|word| spell(word)).collect::<Vec<_>>())),
    }
}

/// An element, as PMESS reads it.
trait Tag {
    fn is(&self, name: &str) -> bool;
    fn error(&self, message: impl ToString) -> SelectionError;
    fn set(&self, members: Members) -> Set;
    fn attribute(&self, name: &str) -> Option<&str>;
    fn keyword<T: Copy>(&self, attribute: &str, choices: &[(&str, T)]) -> Result<Option<T>>;
    fn choice<T: Copy>(&self, what: &str, given: &str, choices: &[(&str, T)]) -> Result<T>;
    fn allow(&self, attributes: &[&str], tags: &[&str]) -> Result<()>;
    fn value(&self, attributes: &[&str]) -> Result<&str>;
}

impl Tag for Element {
    fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    fn error(&self, message: impl ToString) -> SelectionError {
        SelectionError::new(self.line, message)
    }

    fn set(&self, members: Members) -> Set {
        Set { line: self.line, members }
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(given, _)| given == name).map(|(_, value)| value.trim())
    }

    fn keyword<T: Copy>(&self, attribute: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        self.attribute(attribute).map(|given| self.choice(attribute, given, choices)).transpose()
    }

    fn choice<T: Copy>(&self, what: &str, given: &str, choices: &[(&str, T)]) -> Result<T> {
        let found = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(given));
        found.map(|(_, meaning)| *meaning).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
            self.error(format!("{what} cannot be {:?}: {}", excerpt(given), advice(given, &words, str::to_owned)))
        })
    }

    /// Refuses every other attribute and tag, and text beside tags.
    fn allow(&self, attributes: &[&str], tags: &[&str]) -> Result<()> {
        if let Some((unknown, _)) = self.attributes.iter().find(|(name, _)| !attributes.contains(&name.as_str())) {
            let advice = advice(unknown, attributes, str::to_owned);
            return Err(self.error(format!("<{}> has no attribute {}: {advice}", self.name, excerpt(unknown))));
        }
        if let Some(unknown) = self.children.iter().find(|child| !tags.iter().any(|tag| child.is(tag))) {
            let advice = match tags.contains(&"where") && CONDITIONS.iter().any(|tag| unknown.is(tag)) {
                true => "put it inside a <where>".to_owned(),
                false => advice(&unknown.name, tags, |tag| format!("<{tag}>")),
            };
            return Err(unknown.error(format!("<{}> has no tag <{}>: {advice}", self.name, excerpt(&unknown.name))));
        }
        match self.text.trim() {
            text if text.is_empty() || tags.is_empty() => Ok(()),
            text => Err(self.error(format!("<{}> takes tags, not the text {:?}", self.name, excerpt(text)))),
        }
    }

    /// The text of an element that has nothing else but these attributes.
    fn value(&self, attributes: &[&str]) -> Result<&str> {
        self.allow(attributes, &[])?;
        let missing = || self.error(format!("<{0}> needs a value, as in <{0}>...</{0}>", self.name));
        Some(self.text.trim()).filter(|text| !text.is_empty()).ok_or_else(missing)
    }
}
