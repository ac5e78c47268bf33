//! What must hold of any bytes that are loaded as a model.

use purlin_loaders::{GraphSink, LoadOptions, Model, Naming, load, write_ifcowl};

/// If the bytes load, the model maps to ifcOWL, and reads back from its own STEP unchanged.
pub fn check(bytes: &[u8]) {
    let options = LoadOptions { max_bytes: 1 << 20, ..LoadOptions::default() };
    let Ok(model) = load(bytes, &options) else { return };
    write_ifcowl(&model, "http://example.org/m", Naming::GlobalId, &mut Handles(0));
    let text = step(&model);
    let again = load(&text, &LoadOptions::default()).expect("what Purlin writes, it reads");
    assert_eq!(again.len(), model.len());
    // The name IFC4X3 leaves the edition open, so another may be chosen.
    if again.schema() == model.schema() {
        assert_eq!(String::from_utf8_lossy(&step(&again)), String::from_utf8_lossy(&text));
    }
}

fn step(model: &Model) -> Vec<u8> {
    let mut text = Vec::new();
    model.write_step(&mut text).expect("a vector takes all that is written");
    text
}

/// Counts the handles that it has given out.
struct Handles(u32);

impl Handles {
    fn fresh(&mut self) -> u32 {
        self.0 += 1;
        self.0 - 1
    }
}

impl GraphSink for Handles {
    fn iri(&mut self, iri: &str) -> u32 {
        assert!(iri.bytes().all(|byte| byte.is_ascii_alphanumeric() || b":/.#-_$".contains(&byte)), "{iri}");
        self.fresh()
    }

    fn family(&mut self, prefix: &str) -> u32 {
        self.iri(prefix)
    }

    fn member(&mut self, _: u32, _: u64) -> u32 {
        self.fresh()
    }

    fn string(&mut self, _: &str) -> u32 {
        self.fresh()
    }

    fn double(&mut self, number: f64) -> u32 {
        assert!(number.is_finite());
        self.fresh()
    }

    fn integer(&mut self, _: i64) -> u32 {
        self.fresh()
    }

    fn boolean(&mut self, _: bool) -> u32 {
        self.fresh()
    }

    fn hex_binary(&mut self, digits: &str) -> u32 {
        assert!(digits.len().is_multiple_of(2) && digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        self.fresh()
    }

    fn triple(&mut self, handles: [u32; 3]) {
        assert!(handles.iter().all(|&handle| handle < self.0));
    }
}
