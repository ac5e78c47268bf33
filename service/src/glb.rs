//! A model's meshes as binary glTF. Each layout is written to a file once, and all who ask are sent that file.

use crate::StoredModel;
use crate::stored_model::{Glb, Mapped, Source};
use flate2::Compression;
use flate2::write::GzEncoder;
use purlin_geometry::{write_compact_glb, write_glb};
use purlin_query::{Budget, Limits, QueryError};
use purlin_store::map_file;
use std::fs;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

impl StoredModel {
    pub fn glb(self: &Arc<Self>, is_compact: bool, budget: &Budget) -> Result<Arc<Glb>, QueryError> {
        self.glbs[usize::from(is_compact)].get(budget, || {
            self.parse.hold();
            let model = Arc::clone(self);
            move |stop: &Arc<AtomicBool>| {
                let solids = model.solids(&Budget::new(Limits::default(), Arc::clone(stop)))?;
                let write = if is_compact { write_compact_glb } else { write_glb };
                let mut bytes = Vec::new();
                write(&*model.parsed()?, solids.scene(), &model.name, &model.iri, model.record.naming, &mut bytes)?;
                let gzipped = is_compact.then(|| gzip(&bytes)).transpose()?.map(|packed| model.in_a_file(packed));
                Ok(Glb { entity_tag: crate::entity_tag(&bytes), bytes: model.in_a_file(bytes), gzipped })
            }
        })
    }

    /// The file has no name, so it goes with its last reader. If the disk has no room, the bytes stay in memory.
    fn in_a_file(&self, bytes: Vec<u8>) -> Mapped {
        let Source::Upload { cache, .. } = &self.source else { return Box::new(bytes) };
        let file = fs::create_dir_all(cache).and_then(|()| tempfile::tempfile_in(cache));
        match file.and_then(|mut file| file.write_all(&bytes).and_then(|()| map_file(&file))) {
            Ok(map) => Box::new(map),
            Err(_) => Box::new(bytes),
        }
    }
}

fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::new(3));
    packer.write_all(bytes)?;
    packer.finish()
}
