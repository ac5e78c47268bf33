//! Something that a finding is about, and where it is filed.

use purlin_rules::checks::Resource;

#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub(crate) resource: Resource,
    /// The name of its model.
    pub(crate) model: Option<String>,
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
