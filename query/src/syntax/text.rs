use crate::QueryError;

/// The text of a query or a rule as editors save it: UTF-8 or UTF-16, with or without a byte order mark.
pub fn decode_text(bytes: &[u8]) -> Result<String, QueryError> {
    match purlin_loaders::decode_text(bytes) {
        Ok(text) => Ok(text.into_owned()),
        Err(error) => Err(QueryError::Syntax { line: error.line, column: error.column, message: error.to_string() }),
    }
}

/// What a line `# profile: NAME` names, among the comments that open a query.
pub fn stated_profile(text: &str) -> Option<&str> {
    let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']).map(str::trim);
    lines.take_while(|line| line.is_empty() || line.starts_with('#')).find_map(|line| {
        let (key, name) = line.trim_start_matches('#').split_once([':', '='])?;
        key.trim().eq_ignore_ascii_case("profile").then(|| name.trim())
    })
}
