use crate::QueryError;

/// The text of a query or a rule as editors save it: UTF-8 or UTF-16, with or without a byte order mark.
pub fn decode_text(bytes: &[u8]) -> Result<String, QueryError> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (units, odd) = bytes.as_chunks();
        let text =
            String::from_utf16(&units.iter().copied().map(unit).collect::<Vec<_>>()).ok().filter(|_| odd.is_empty());
        text.ok_or_else(|| QueryError::Invalid("the text is not valid UTF-16".to_owned()))
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [1..=255, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => str::from_utf8(rest).map(str::to_owned).map_err(|error| {
            let line = rest[..error.valid_up_to()].split(|&byte| byte == b'\n');
            let (column, line) = (line.clone().next_back().unwrap_or_default().len() as u64 + 1, line.count() as u64);
            QueryError::Syntax { line, column, message: "this is not UTF-8: save the file as UTF-8".to_owned() }
        }),
    }
}
