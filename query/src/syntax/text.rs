use crate::QueryError;

/// The text of a query or a rule as editors save it: UTF-8 or UTF-16, with or without a byte order mark.
pub fn decode_text(bytes: &[u8]) -> Result<String, QueryError> {
    match purlin_loaders::decode_text(bytes) {
        Ok(text) => Ok(text.into_owned()),
        Err(error) => Err(QueryError::Syntax { line: error.line, column: error.column, message: error.to_string() }),
    }
}
