//! Tells STEP from ifcXML, and names what a file is when it is neither.

use memchr::memmem;

use crate::LoadError;
use crate::encoding::is_padding;
use crate::error::excerpt;

pub(crate) enum Format {
    Step,
    Xml,
}

const EXPORT: &str = "export it as IFC";
const UNPACK: &str = "unpack it, or use zip or gzip";

/// First bytes, what they mark, and what to do about it.
const FOREIGN: &[(&[u8], &str, &str)] = &[
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the model with `git lfs pull`"),
    (b"/annex/objects/", "a git-annex pointer", "fetch the model with `git annex get`"),
    (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "a Revit file or another OLE document", EXPORT),
    (b"AC10", "a DWG drawing", EXPORT),
    (b"AutoCAD Binary DXF", "a DXF drawing", EXPORT),
    (b"\xFF\xFE\xFF\x0ES\0k\0e\0t\0c\0h\0U\0p", "a SketchUp model", EXPORT),
    (b"3D Geometry File Format", "a Rhino model", EXPORT),
    (b"glTF", "a glTF model", "load the IFC file that it was made from"),
    (b"%PDF-", "a PDF document", "load the IFC file that it was made from"),
    (b"Rar!\x1A\x07", "a RAR archive", UNPACK),
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive", UNPACK),
    (b"\xFD7zXZ\0", "an xz archive", UNPACK),
    (b"BZh", "a bzip2 archive", UNPACK),
    (b"\x28\xB5\x2F\xFD", "a Zstandard archive", UNPACK),
];

/// Refuses the formats that are known by their first bytes.
pub(crate) fn refuse_foreign(bytes: &[u8]) -> Result<(), LoadError> {
    match FOREIGN.iter().find(|(mark, ..)| bytes.starts_with(mark)) {
        Some((_, kind, remedy)) => Err(foreign(kind, remedy)),
        None if bytes.get(257..262) == Some(b"ustar") && bytes[256] == 0 => Err(foreign("a tar archive", UNPACK)),
        None => Ok(()),
    }
}

fn foreign(kind: &str, remedy: &str) -> LoadError {
    LoadError::new(format!("the file is {kind}, not an IFC model; {remedy}"))
}

pub(crate) fn of(text: &str) -> Result<Format, LoadError> {
    let text = text.trim_start_matches(is_padding);
    let start = text[..text.floor_char_boundary(4096)].to_ascii_lowercase();
    if text.is_empty() {
        Err(LoadError::new("the file is empty"))
    } else if start.starts_with("iso-10303-21") || start.starts_with("/*") {
        Ok(Format::Step)
    } else if start.starts_with("<!doctype html") || start.starts_with("<html") {
        Err(foreign("a web page", "download the raw file that it links to"))
    } else if start.starts_with('<') {
        Ok(Format::Xml)
    } else if start.starts_with(['{', '[']) && ["ifcx", "ifc5", "bsi::ifc"].iter().any(|mark| start.contains(mark)) {
        Err(LoadError::new("the file is IFC5 (IFCX), which Purlin does not read; export as IFC2X3, IFC4 or IFC4X3"))
    } else if start.starts_with(['{', '[']) {
        Err(foreign("JSON", "export it as STEP (.ifc) or ifcXML"))
    } else if start.split_whitespace().take(2).eq(["0", "section"]) {
        Err(foreign("a DXF drawing", EXPORT))
    } else {
        let first_line = excerpt(text.split(['\n', '\r']).next().unwrap_or_default());
        Err(LoadError::new(format!("the file is not IFC: it begins with `{first_line}`, not with ISO-10303-21 or XML")))
    }
}

/// Whether the first bytes of a file in an archive are those of a model.
pub(crate) fn mentions_a_model(start: &[u8]) -> bool {
    let start: Vec<u8> = start.iter().filter(|&&byte| byte != 0).map(u8::to_ascii_lowercase).collect();
    ["iso-10303-21", "iso_10303_28", "<ifcxml", ":ifcxml"]
        .iter()
        .any(|mark| memmem::find(&start, mark.as_bytes()).is_some())
}
