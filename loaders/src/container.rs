//! Takes a model out of zip and gzip archives.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::excerpt;
use crate::{LoadError, format};

/// Enough for an `.ifczip` that was zipped again and then compressed in transit. An archive can hold itself.
const MOST_LAYERS: usize = 3;
/// STEP packs to about a sixth.
const USUAL_RATIO: u64 = 6;
const PLAUSIBLE_RATIO: u64 = 16;
const MODEL_EXTENSIONS: [&str; 4] = [".ifc", ".ifcxml", ".ifczip", ".ifc.gz"];

pub(crate) fn unpack(bytes: &[u8], limit: u64) -> Result<Cow<'_, [u8]>, LoadError> {
    if bytes.len() as u64 > limit {
        return Err(LoadError::too_large("the file", limit));
    }
    let mut bytes = Cow::Borrowed(bytes);
    for layer in 0.. {
        let Some(open) = opener(&bytes) else { break };
        if layer == MOST_LAYERS {
            return Err(LoadError::new(format!("archives are nested more than {MOST_LAYERS} deep; unpack the file")));
        }
        bytes = Cow::Owned(open(&bytes, limit)?);
    }
    Ok(bytes)
}

/// A guess, for setting memory aside before the file is read.
#[doc(hidden)]
pub fn likely_unpacked_size(bytes: &[u8]) -> u64 {
    bytes.len() as u64 * if is_archive(bytes) { USUAL_RATIO } else { 1 }
}

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    opener(bytes).is_some()
}

type Open = fn(&[u8], u64) -> Result<Vec<u8>, LoadError>;

fn opener(bytes: &[u8]) -> Option<Open> {
    match bytes {
        [0x1f, 0x8b, ..] => Some(gunzip),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(unzip),
        _ => None,
    }
}

fn gunzip(bytes: &[u8], limit: u64) -> Result<Vec<u8>, LoadError> {
    read_within(bytes.len(), limit, |read| read(&mut MultiGzDecoder::new(bytes)))
}

fn unzip(bytes: &[u8], limit: u64) -> Result<Vec<u8>, LoadError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let files: Vec<(usize, String)> = (0..archive.len())
        .filter_map(|index| Some((index, archive.name_for_index(index)?.to_owned())))
        .filter(|(_, name)| !name.ends_with('/') && !is_finder_litter(name))
        .collect();
    let has_extension = |name: &str| MODEL_EXTENSIONS.iter().any(|end| name.to_ascii_lowercase().ends_with(end));
    let mut models: Vec<_> = files.iter().filter(|(_, name)| has_extension(name)).collect();
    if models.is_empty() {
        models = files.iter().filter(|(index, _)| begins_like_a_model(&mut archive, *index)).collect();
    }
    let [(index, _)] = models[..] else {
        return Err(LoadError::new(match (models.len(), files.len()) {
            (0, 0) => "the archive is empty".to_owned(),
            (0, _) => format!("the archive holds no IFC model, only {}", some_names(files.iter())),
            (count, _) => format!("the archive holds {count} models ({}); load each by itself", some_names(models)),
        }));
    };
    let name = archive.by_index_raw(*index).map_err(unreadable)?.name_raw().to_vec();
    if repeated_zip_names(bytes, archive.central_directory_start()).contains(&&name[..]) {
        let name = excerpt(&String::from_utf8_lossy(&name));
        return Err(LoadError::new(format!("the archive holds several files named {name}; load each by itself")));
    }
    read_within(bytes.len(), limit, |read| match archive.by_index(*index).map_err(unreadable)? {
        file if file.size() > limit => Err(LoadError::too_large("the unpacked file", limit)),
        mut file => read(&mut file),
    })
}

/// The names that several entries of a zip archive have. The `zip` crate keeps only the last entry of each.
pub fn repeated_zip_names(archive: &[u8], directory_start: u64) -> Vec<&[u8]> {
    const FIXED: usize = 46;
    let mut rest = archive.get(directory_start as usize..).unwrap_or_default();
    let mut seen = HashSet::new();
    let mut repeated = Vec::new();
    while let Some(entry) = rest.get(..FIXED).filter(|entry| entry.starts_with(b"PK\x01\x02")) {
        let [name, extra, comment] = [28, 30, 32].map(|at| usize::from(u16::from_le_bytes([entry[at], entry[at + 1]])));
        repeated.extend(rest.get(FIXED..FIXED + name).filter(|name| !seen.insert(*name)));
        rest = rest.get(FIXED + name + extra + comment..).unwrap_or_default();
    }
    repeated
}

/// macOS adds a `._model.ifc` of file attributes beside each file that it zips.
fn is_finder_litter(name: &str) -> bool {
    name.starts_with("__MACOSX/") || name.rsplit('/').next().is_some_and(|file| file.starts_with("._"))
}

fn begins_like_a_model(archive: &mut ZipArchive<Cursor<&[u8]>>, index: usize) -> bool {
    let mut start = Vec::new();
    archive.by_index(index).is_ok_and(|file| file.take(1024).read_to_end(&mut start).is_ok())
        && format::mentions_a_model(&start)
}

fn some_names<'a>(files: impl IntoIterator<Item = &'a (usize, String)>) -> String {
    let mut files = files.into_iter();
    let names: Vec<_> = files.by_ref().take(5).map(|(_, name)| excerpt(name)).collect();
    names.join(", ") + if files.next().is_some() { ", ..." } else { "" }
}

type ReadAll<'a> = &'a mut dyn FnMut(&mut dyn Read) -> Result<(), LoadError>;

/// Unpacks the stream that `open` hands to its argument. Past a size that is plausible for `packed_size`, the rest
/// is only counted, and unpacked again if it fits, so that a bomb is refused without the memory it asks for.
fn read_within(
    packed_size: usize,
    limit: u64,
    mut open: impl FnMut(ReadAll<'_>) -> Result<(), LoadError>,
) -> Result<Vec<u8>, LoadError> {
    let mut bytes = Vec::new();
    let mut allowance = (packed_size as u64 * PLAUSIBLE_RATIO).min(limit);
    loop {
        let mut rest = 0;
        open(&mut |stream| {
            let mut stream = stream.take(limit.saturating_add(1));
            stream.by_ref().take(allowance).read_to_end(&mut bytes).map_err(damaged)?;
            rest = io::copy(&mut stream, &mut io::sink()).map_err(damaged)?;
            Ok(())
        })?;
        allowance = bytes.len() as u64 + rest;
        match rest {
            0 => return Ok(bytes),
            _ if allowance > limit => return Err(LoadError::too_large("the unpacked file", limit)),
            _ => bytes.clear(),
        }
    }
}

fn damaged(cause: impl std::fmt::Display) -> LoadError {
    LoadError::new(format!("the archive is damaged or cut off: {cause}"))
}

fn unreadable(error: ZipError) -> LoadError {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
            LoadError::new("the archive is protected by a password; unpack it first")
        }
        ZipError::UnsupportedArchive(cause) => {
            LoadError::new(format!("the archive cannot be read ({cause}); unpack it first"))
        }
        other => damaged(other),
    }
}
