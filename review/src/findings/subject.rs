//! Something that a finding is about. In JSON its fields stand beside the finding's own, behind the name of its role.

use purlin_rules::checks::Resource;

#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub(crate) resource: Resource,
    /// The name of its model.
    pub(crate) model: Option<String>,
    /// The one that it is filed under.
    pub(crate) storey: Option<String>,
}

impl Subject {
    /// What it is known by in the model's next revision.
    pub(crate) fn identity(&self) -> &str {
        self.resource.global_id.as_deref().unwrap_or(self.resource.local_name())
    }

    /// `Beam "B1", 30YLr_m3HG1wnPLjzP8U4U, in structure, on Ground floor`.
    pub(crate) fn in_full(&self) -> String {
        let model = self.model.as_ref().map(|model| format!(", in {model}")).unwrap_or_default();
        let storey = self.storey.as_ref().map(|storey| format!(", on {storey}")).unwrap_or_default();
        format!("{}, {}{model}{storey}", self.resource, self.identity())
    }
}

/// A field that holds a subject, or may hold one.
pub(crate) trait Holder: Sized {
    fn subject(&self) -> Option<&Subject>;
    /// `None` if it needs a subject, and there is none.
    fn of(subject: Option<Subject>) -> Option<Self>;
}

impl Holder for Subject {
    fn subject(&self) -> Option<&Subject> {
        Some(self)
    }

    fn of(subject: Option<Subject>) -> Option<Self> {
        subject
    }
}

impl Holder for Option<Subject> {
    fn subject(&self) -> Option<&Subject> {
        self.as_ref()
    }

    fn of(subject: Option<Subject>) -> Option<Self> {
        Some(subject)
    }
}

/// Makes a module for `#[serde(flatten, with = ...)]`.
macro_rules! role {
    ($role:ident: $iri:literal, $class:literal, $name:literal, $global_id:literal, $model:literal, $storey:literal) => {
        pub(crate) mod $role {
            use serde::ser::SerializeMap;
            use serde::{Deserialize, Deserializer, Serializer, de};
            use $crate::findings::subject::{Holder, Resource, Subject};

            #[derive(Default, Deserialize, schemars::JsonSchema)]
            #[serde(default)]
            pub(crate) struct Fields {
                #[serde(rename = $iri)]
                iri: Option<String>,
                #[serde(rename = $class)]
                class: Option<String>,
                #[serde(rename = $name)]
                name: Option<String>,
                #[serde(rename = $global_id)]
                global_id: Option<String>,
                #[serde(rename = $model)]
                model: Option<String>,
                #[serde(rename = $storey)]
                storey: Option<String>,
            }

            pub(crate) fn serialize<S: Serializer>(field: &impl Holder, serializer: S) -> Result<S::Ok, S::Error> {
                let mut map = serializer.serialize_map(None)?;
                if let Some(Subject { resource, model, storey }) = field.subject() {
                    map.serialize_entry($iri, &resource.iri)?;
                    let Resource { class, name, global_id, .. } = resource;
                    for (key, value) in
                        [($class, class), ($name, name), ($global_id, global_id), ($model, model), ($storey, storey)]
                    {
                        map.serialize_entry(key, value)?;
                    }
                } else if $iri == "container" {
                    // Programs count on this one key being there.
                    map.serialize_entry($iri, &())?;
                }
                map.end()
            }

            pub(crate) fn deserialize<'de, D: Deserializer<'de>, H: Holder>(deserializer: D) -> Result<H, D::Error> {
                let Fields { iri, class, name, global_id, model, storey } = Fields::deserialize(deserializer)?;
                let subject =
                    iri.map(|iri| Subject { resource: Resource { iri, class, name, global_id }, model, storey });
                H::of(subject).ok_or_else(|| de::Error::missing_field($iri))
            }
        }
    };
}

role!(element: "element", "elementClass", "elementName", "elementGlobalId", "elementModel", "elementStorey");
role!(container: "container", "containerClass", "containerName", "containerGlobalId", "containerModel", "containerStorey");
role!(other: "other", "otherClass", "otherName", "otherGlobalId", "otherModel", "otherStorey");
role!(proposal: "proposal", "proposalClass", "proposalName", "proposalGlobalId", "proposalModel", "proposalStorey");
role!(shapeless: "shapeless", "shapelessClass", "shapelessName", "shapelessGlobalId", "shapelessModel", "shapelessStorey");
