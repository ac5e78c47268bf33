#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RuleError {
    #[error("profile {profile}, {file}{}: {message}", .line.map(|line| format!(", line {line}")).unwrap_or_default())]
    File { profile: String, file: String, line: Option<u64>, message: String },
    #[error("profile {profile} builds on {missing}, which does not exist")]
    Missing { profile: String, missing: String },
    #[error("profiles may not build on themselves: {}", .0.join(" needs "))]
    Cycle(Vec<String>),
    #[error("{0}")]
    Name(String),
}

impl RuleError {
    pub(crate) fn in_file(profile: &str, file: &str, line: Option<u64>, message: impl ToString) -> Self {
        Self::File { profile: profile.to_owned(), file: file.to_owned(), line, message: message.to_string() }
    }

    pub fn line(&self) -> Option<u64> {
        if let Self::File { line, .. } = self { *line } else { None }
    }
}
