//! Takes files out of a BCF archive, within limits on what they unpack to.

use super::attachment::{Attachment, Files};
use crate::ReviewError;
use purlin_limits::Allowance;
use purlin_loaders::{XmlElement, decode_text, parse_xml_within, repeated_zip_names};
use std::collections::{BTreeMap, HashMap};
use std::io::{Cursor, Read};
use zip::ZipArchive;

/// In bytes, after unpacking: of one XML file, of one attachment, and of all.
const LARGEST_XML: u64 = 16 << 20;
const LARGEST_ATTACHMENT: u64 = 128 << 20;
const LARGEST_SUM: u64 = 1 << 30;
/// A viewpoint may list each product of a model.
const MOST_ELEMENTS: usize = 1_000_000;

pub(super) struct Unpacker<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// By its path in lower case, each file's index.
    indexes: BTreeMap<String, usize>,
    unpacked: u64,
    allowance: &'a Allowance,
    attached: HashMap<usize, Attachment>,
    pub(super) files: Files,
    pub(super) warnings: Vec<String>,
}

impl<'a> Unpacker<'a> {
    pub(super) fn open(bytes: &'a [u8], allowance: &'a Allowance) -> Result<Self, ReviewError> {
        let zip =
            ZipArchive::new(Cursor::new(bytes)).map_err(|cause| ReviewError::Archive { cause: cause.to_string() })?;
        let repeated = repeated_zip_names(bytes, zip.central_directory_start());
        if let Some(name) = repeated.iter().find(|name| name.ends_with(b".bcf") || name.ends_with(b".bcfv")) {
            return Err(failure(&String::from_utf8_lossy(name), "several files have this name"));
        }
        let paths = (0..zip.len()).filter_map(|index| Some((path_of("", zip.name_for_index(index)?), index)));
        // macOS packs a `._` file beside each.
        let indexes = paths.filter(|(path, _)| !folder_and_name(path).1.starts_with("._")).collect();
        let (attached, files, warnings) = Default::default();
        Ok(Self { zip, indexes, unpacked: 0, allowance, attached, files, warnings })
    }

    /// The paths of the files that have this name.
    pub(super) fn named(&self, name: &str) -> Vec<String> {
        self.indexes.keys().filter(|path| folder_and_name(path).1 == name).cloned().collect()
    }

    pub(super) fn within(&self, folder: &str) -> Vec<String> {
        let start = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let below =
            self.indexes.range(start.clone()..).map(|(path, _)| path).take_while(|path| path.starts_with(&start));
        below.filter(|path| folder_and_name(path).0 == folder).cloned().collect()
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.indexes.contains_key(path)
    }

    /// `None` if there is no such file.
    pub(super) fn xml(&mut self, path: &str, root: &str) -> Result<Option<XmlElement>, ReviewError> {
        let Some(&index) = self.indexes.get(path) else { return Ok(None) };
        let bytes = self.unpack(index, LARGEST_XML)?;
        let name = self.zip.name_for_index(index).unwrap_or(path);
        let text = decode_text(&bytes).map_err(|error| failure(name, error))?.replace("\r\n", "\n");
        parse_xml_within(&text, root, MOST_ELEMENTS).map(Some).map_err(|error| failure(name, error))
    }

    /// The file that something in the folder refers to. One that is missing gives a warning.
    pub(super) fn attachment(&mut self, folder: &str, reference: &str) -> Result<Option<Attachment>, ReviewError> {
        let paths = [path_of(folder, reference), path_of("", reference)];
        let Some(&index) = paths.iter().find_map(|path| self.indexes.get(path)) else {
            self.warnings.push(format!("the BCF file refers to {}, and does not have it", paths[0]));
            return Ok(None);
        };
        if !self.attached.contains_key(&index) {
            let bytes = self.unpack(index, LARGEST_ATTACHMENT)?;
            let name = reference.rsplit(['/', '\\']).next().unwrap_or_default();
            self.attached.insert(index, Attachment::add(&mut self.files, name, bytes));
        }
        Ok(self.attached.get(&index).cloned())
    }

    fn unpack(&mut self, index: usize, most: u64) -> Result<Vec<u8>, ReviewError> {
        self.allowance.check()?;
        let name = self.zip.name_for_index(index).unwrap_or_default().to_owned();
        let file = self.zip.by_index(index).map_err(|error| failure(&name, error))?;
        let mut bytes = Vec::new();
        self.unpacked += file.take(most + 1).read_to_end(&mut bytes).map_err(|error| failure(&name, error))? as u64;
        if bytes.len() as u64 > most || self.unpacked > LARGEST_SUM {
            return Err(failure(
                &name,
                format!("a file may unpack to {most} bytes, and all together to {LARGEST_SUM}"),
            ));
        }
        Ok(bytes)
    }
}

pub(super) fn failure(file: &str, cause: impl ToString) -> ReviewError {
    ReviewError::InArchive { file: file.replace('\\', "/"), cause: cause.to_string() }
}

/// Where a reference from a folder leads, in lower case.
pub(super) fn path_of(folder: &str, reference: &str) -> String {
    let mut steps = Vec::new();
    for step in folder.split('/').chain(reference.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/").to_ascii_lowercase()
}

pub(super) fn folder_and_name(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}
