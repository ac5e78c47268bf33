//! Reads IDS 1.0, and the 0.9 drafts where their meaning is plain.
//!
//! Namespaces and the order of tags do not matter. An unknown tag is refused, since a misspelt facet would pass unseen.

use super::constraint::{Bound, Constraint, Literal};
use super::facets::{
    AttributeFacet, ClassificationFacet, EntityFacet, Facet, MaterialFacet, PartOfFacet, PropertyFacet, Relation,
};
use super::pattern::Patterns;
use super::specification::{Cardinality, Ids, Requirement, Specification};
use crate::text::{quoted, shortened};
use purlin_loaders::{XmlElement, XmlError, decode_text, parse_xml};
use quick_xml::events::Event;
use std::cmp::Ordering;

const ROOT: &str = "ids";
const MOST_WARNINGS: usize = 10;
const OCCURRENCE: [&str; 4] = ["cardinality", "minOccurs", "maxOccurs", "use"];
const REMARKS: [&str; 6] = ["instructions", "description", "uri", "identifier", "ifcVersion", "name"];

type Result<T, E = XmlError> = std::result::Result<T, E>;

impl Ids {
    /// `file` names it in reports.
    pub fn read(bytes: &[u8], file: &str) -> Result<Self> {
        let text = decode_text(bytes).map_err(|error| XmlError::new(error.line, error))?;
        let root = parse_xml(&text, ROOT)?;
        if root.name != ROOT {
            return Err(wrong(&root, "is not <ids>, so this is no IDS"));
        }
        check_children(&root, &["info", "specifications"])?;
        let list = required(&root, "specifications")?;
        if list.children.is_empty() {
            return Err(wrong(list, "is empty, so there is nothing to check"));
        }
        let mut reader = Reader::default();
        let specifications = list.children.iter().map(|it| reader.specification(it)).collect::<Result<_>>()?;
        let warnings = reader.warnings.iter().take(MOST_WARNINGS).map(|warning| format!("{file}: {warning}")).collect();
        Ok(Self { file: file.to_owned(), specifications, warnings })
    }

    /// Whether the first tag of this XML is `<ids>`, with any prefix.
    pub fn is_root_of(text: &str) -> bool {
        let mut reader = quick_xml::Reader::from_str(text);
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => return tag.local_name().as_ref() == ROOT.as_bytes(),
                Ok(Event::Eof) | Err(_) => return false,
                Ok(_) => {}
            }
        }
    }
}

#[derive(Default)]
struct Reader {
    patterns: Patterns,
    warnings: Vec<XmlError>,
}

impl Reader {
    fn specification(&mut self, element: &XmlElement) -> Result<Specification> {
        if element.name != "specification" {
            return Err(wrong(element, "does not belong in <specifications>"));
        }
        check_children(element, &["applicability", "requirements"])?;
        let scope = required(element, "applicability")?;
        self.check_attributes(element, &[]);
        self.check_attributes(scope, &[]);
        let mut applicability = Vec::new();
        for facet in &scope.children {
            if cardinality(facet)?.is_some_and(|stated| stated != Cardinality::Required) {
                return Err(wrong(facet, "cannot be optional or prohibited in <applicability>"));
            }
            applicability.push(self.facet(facet)?);
        }
        if applicability.is_empty() {
            return Err(wrong(scope, "has no facet, so it does not say what the specification is for"));
        }
        applicability.sort_by_key(|facet| !matches!(facet, Facet::Entity(_)));
        // The drafts state it on the specification.
        let stated = cardinality(scope)?.or(cardinality(element)?).unwrap_or(Cardinality::Required);
        let facets = child(element, "requirements").map_or(&[][..], |list| &list.children);
        if let Some(first) = facets.first().filter(|_| stated == Cardinality::Prohibited) {
            return Err(wrong(
                first,
                "is required of what must not exist: a prohibited specification has no requirements",
            ));
        }
        Ok(Specification {
            name: remark(element, "name").unwrap_or_else(|| format!("The specification on line {}", element.line)),
            line: element.line,
            identifier: remark(element, "identifier"),
            description: remark(element, "description"),
            instructions: remark(element, "instructions"),
            cardinality: stated,
            applicability,
            requirements: facets.iter().map(|facet| self.requirement(facet)).collect::<Result<_>>()?,
        })
    }

    fn requirement(&mut self, element: &XmlElement) -> Result<Requirement> {
        Ok(Requirement {
            facet: self.facet(element)?,
            cardinality: cardinality(element)?.unwrap_or(Cardinality::Required),
            instructions: remark(element, "instructions"),
        })
    }

    fn facet(&mut self, element: &XmlElement) -> Result<Facet> {
        self.check_attributes(element, &["dataType", "datatype", "measure", "relation"]);
        Ok(match element.name.as_str() {
            "entity" => Facet::Entity(self.entity(element)?),
            "attribute" => {
                check_children(element, &["name", "value"])?;
                let name = self.constraint(required(element, "name")?)?;
                Facet::Attribute(AttributeFacet { name, value: self.optional(element, "value")? })
            }
            "property" => Facet::Property(self.property(element)?),
            "classification" => {
                check_children(element, &["value", "system"])?;
                let system = self.optional(element, "system")?;
                Facet::Classification(ClassificationFacet { system, value: self.optional(element, "value")? })
            }
            "material" => {
                check_children(element, &["value"])?;
                Facet::Material(MaterialFacet { value: self.optional(element, "value")? })
            }
            "partOf" => Facet::PartOf(self.part_of(element)?),
            _ => {
                return Err(wrong(
                    element,
                    "is no facet: use entity, partOf, classification, attribute, property or material",
                ));
            }
        })
    }

    fn entity(&mut self, element: &XmlElement) -> Result<EntityFacet> {
        check_children(element, &["name", "predefinedType"])?;
        let name = self.constraint(required(element, "name")?)?;
        Ok(EntityFacet { name, predefined_type: self.optional(element, "predefinedType")? })
    }

    fn property(&mut self, element: &XmlElement) -> Result<PropertyFacet> {
        // The drafts have other words for the name and the data type.
        let name =
            if child(element, "name").is_some() && child(element, "baseName").is_none() { "name" } else { "baseName" };
        check_children(element, &["propertySet", name, "value"])?;
        let data_type = ["dataType", "datatype", "measure"].iter().find_map(|name| remark(element, name));
        Ok(PropertyFacet {
            set: self.constraint(required(element, "propertySet")?)?,
            name: self.constraint(required(element, name)?)?,
            data_type: data_type.map(|name| shortened(&name, 80).to_ascii_uppercase()),
            value: self.optional(element, "value")?,
        })
    }

    fn part_of(&mut self, element: &XmlElement) -> Result<PartOfFacet> {
        check_children(element, &["entity"])?;
        let named = |name: String| {
            Relation::named(&name).ok_or_else(|| wrong(element, &format!("has the unknown relation {}", quoted(&name))))
        };
        let relation = remark(element, "relation").map(named).transpose()?;
        let entity = required(element, "entity")?;
        // Some drafts give just the name.
        let whole = match child(entity, "name") {
            Some(_) => self.entity(entity)?,
            None => EntityFacet { name: self.constraint(entity)?, predefined_type: None },
        };
        Ok(PartOfFacet { whole, relation })
    }

    fn optional(&mut self, facet: &XmlElement, name: &str) -> Result<Option<Constraint>> {
        child(facet, name).map(|parameter| self.constraint(parameter)).transpose()
    }

    fn constraint(&mut self, parameter: &XmlElement) -> Result<Constraint> {
        match &parameter.children[..] {
            [simple] if simple.name == "simpleValue" && simple.children.is_empty() => {
                // A space may be meant, but a line break at an end comes from an editor that indents.
                let is_indented = simple.text.trim_matches([' ', '\t']).starts_with(['\n', '\r']);
                let value = Literal::new(if is_indented { simple.text.trim() } else { &simple.text });
                Ok(Constraint { values: vec![value], ..Constraint::default() })
            }
            [restriction] if restriction.name == "restriction" => {
                let mut constraint = Constraint::default();
                let mut parts = restriction.children.iter().filter(|part| part.name != "annotation");
                parts.try_for_each(|part| self.restrict(&mut constraint, part))?;
                Ok(constraint)
            }
            _ => Err(wrong(parameter, "must have one <simpleValue> or one <xs:restriction>")),
        }
    }

    fn restrict(&mut self, constraint: &mut Constraint, part: &XmlElement) -> Result<()> {
        let value = attribute(part, "value").ok_or_else(|| wrong(part, "has no value"))?;
        let refused = |cause: &str| wrong(part, &format!("{} {cause}", quoted(value)));
        let length = || value.trim().parse().map(Some).map_err(|_| refused("is no count of characters"));
        match part.name.as_str() {
            "enumeration" => constraint.values.push(Literal::new(value)),
            "pattern" => {
                if value.starts_with('^') || value.ends_with('$') && !value.ends_with(r"\$") {
                    self.warnings
                        .push(refused("has ^ or $, which are plain characters here: a pattern is for the whole value"));
                }
                constraint.patterns.push(self.patterns.compile(value).map_err(|cause| refused(&cause))?);
            }
            "length" => (constraint.shortest, constraint.longest) = (length()?, length()?),
            "minLength" => constraint.shortest = length()?,
            "maxLength" => constraint.longest = length()?,
            name @ ("minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive") => {
                let value = Some(Literal::new(value)).filter(Literal::is_ordered);
                constraint.bounds.push(Bound {
                    value: value
                        .ok_or_else(|| refused("is no number, date, time or duration; a number has a decimal point"))?,
                    side: if name.starts_with("min") { Ordering::Greater } else { Ordering::Less },
                    is_inclusive: name.ends_with("Inclusive"),
                });
            }
            _ => return Err(wrong(part, "is no restriction of IDS: use enumeration, pattern, a bound or a length")),
        }
        Ok(())
    }

    /// Editors add attributes of their own, so an unknown one is only a warning.
    fn check_attributes(&mut self, element: &XmlElement, own: &[&str]) {
        let is_known =
            |name: &str| name.contains(':') || [own, &OCCURRENCE, &REMARKS].iter().any(|it| it.contains(&name));
        let unknown = element.attributes.iter().filter(|(name, _)| !is_known(name));
        self.warnings.extend(
            unknown.map(|(name, _)| {
                wrong(element, &format!("has the unknown attribute {}, which is ignored", quoted(name)))
            }),
        );
    }
}

/// By the word of 1.0 or of the early drafts, or else by counts.
fn cardinality(element: &XmlElement) -> Result<Option<Cardinality>> {
    let [word, least, most, old_word] = OCCURRENCE.map(|name| attribute(element, name).map(str::trim));
    Ok(Some(match (word.or(old_word), least, most) {
        (None, None, None) => return Ok(None),
        (Some("required"), ..) | (None, None | Some("1"), None | Some("1" | "unbounded")) => Cardinality::Required,
        (Some("optional"), ..) | (None, Some("0"), None | Some("1" | "unbounded")) => Cardinality::Optional,
        (Some("prohibited"), ..) | (None, None | Some("0"), Some("0")) => Cardinality::Prohibited,
        (Some(word), ..) => {
            return Err(wrong(element, &format!("is required, optional or prohibited, not {}", quoted(word))));
        }
        _ => {
            return Err(wrong(
                element,
                "may have minOccurs and maxOccurs of 1 and unbounded, 0 and unbounded, or 0 and 0",
            ));
        }
    }))
}

fn wrong(element: &XmlElement, message: &str) -> XmlError {
    XmlError::new(element.line, format!("<{}> {message}", shortened(&element.name, 40)))
}

fn attribute<'e>(element: &'e XmlElement, name: &str) -> Option<&'e str> {
    element.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
}

/// `None` if it is blank.
fn remark(element: &XmlElement, name: &str) -> Option<String> {
    attribute(element, name).map(str::trim).filter(|text| !text.is_empty()).map(|text| shortened(text, 1000))
}

fn child<'e>(element: &'e XmlElement, name: &str) -> Option<&'e XmlElement> {
    element.children.iter().find(|child| child.name == name)
}

fn required<'e>(element: &'e XmlElement, name: &str) -> Result<&'e XmlElement> {
    child(element, name).ok_or_else(|| wrong(element, &format!("has no <{name}>")))
}

/// Each may come once.
fn check_children(element: &XmlElement, known: &[&str]) -> Result<()> {
    for (index, child) in element.children.iter().enumerate() {
        if !known.contains(&child.name.as_str()) {
            return Err(wrong(
                child,
                &format!("does not belong in <{}>, which takes {}", element.name, known.join(", ")),
            ));
        }
        if element.children[..index].iter().any(|earlier| earlier.name == child.name) {
            return Err(wrong(child, &format!("comes twice in <{}>", element.name)));
        }
    }
    Ok(())
}
