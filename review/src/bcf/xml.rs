//! Short ways to read and to write the XML of a BCF file.

use crate::text::escaped;
use purlin_loaders::XmlElement;

pub(super) trait Lookup {
    /// What lies at a path of names, such as `Header/File`. Several paths are parted by `|`.
    fn all(&self, paths: &str) -> Vec<&XmlElement>;

    /// Versions differ in the case of their attributes. `None` if it is blank.
    fn attribute(&self, name: &str) -> Option<String>;

    fn first(&self, paths: &str) -> Option<&XmlElement> {
        self.all(paths).first().copied()
    }

    /// Trimmed, and without those that are blank.
    fn texts(&self, paths: &str) -> Vec<String> {
        self.all(paths).into_iter().filter_map(|element| unless_blank(&element.text)).collect()
    }

    fn text(&self, paths: &str) -> Option<String> {
        self.texts(paths).into_iter().next()
    }

    /// What a person wrote, with its spaces.
    fn prose(&self, path: &str) -> Option<String> {
        self.first(path).map(|element| element.text.clone())
    }

    fn flag(&self, attribute: &str) -> Option<bool> {
        self.attribute(attribute).map(|truth| truth.eq_ignore_ascii_case("true") || truth == "1")
    }

    fn number(&self, path: &str) -> Option<f64> {
        self.text(path)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn vector(&self, path: &str) -> Option<[f64; 3]> {
        let vector = self.first(path)?;
        Some([vector.number("X")?, vector.number("Y")?, vector.number("Z")?])
    }
}

impl Lookup for XmlElement {
    fn all(&self, paths: &str) -> Vec<&XmlElement> {
        let mut all = Vec::new();
        for path in paths.split('|') {
            let mut found = vec![self];
            for name in path.split('/') {
                found = found.into_iter().flat_map(|parent| &parent.children).filter(|it| it.name == name).collect();
            }
            all.extend(found);
        }
        all
    }

    fn attribute(&self, name: &str) -> Option<String> {
        self.attributes
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name))
            .and_then(|(_, value)| unless_blank(value))
    }
}

pub(super) fn unless_blank(text: &str) -> Option<String> {
    Some(text.trim()).filter(|text| !text.is_empty()).map(str::to_owned)
}

/// An element whose content is XML already. An attribute without a value is left out.
pub(super) fn element(name: &str, attributes: &[(&str, Option<&str>)], content: &str) -> String {
    let mut start = name.to_owned();
    for (attribute, value) in attributes {
        start.extend(value.map(|value| format!(" {attribute}=\"{}\"", escaped(value))));
    }
    if content.is_empty() { format!("<{start}/>\n") } else { format!("<{start}>{content}</{name}>\n") }
}

/// Nothing, if there is no content.
pub(super) fn list(name: &str, content: &str) -> String {
    if content.is_empty() { String::new() } else { element(name, &[], content) }
}

/// An element for each text that is not blank, since version 3.0 allows no blank one.
pub(super) fn texts(name: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let filled = texts.into_iter().filter(|text| !text.as_ref().trim().is_empty());
    filled.map(|text| element(name, &[], &escaped(text.as_ref()))).collect()
}

pub(super) fn vector(name: &str, [x, y, z]: [f64; 3]) -> String {
    format!("<{name}><X>{x}</X><Y>{y}</Y><Z>{z}</Z></{name}>\n")
}

pub(super) fn truth(flag: bool) -> Option<&'static str> {
    Some(if flag { "true" } else { "false" })
}
