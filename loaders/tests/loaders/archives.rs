use crate::support::{check_refusal, gzip, model, name, step, zip};

fn file() -> Vec<u8> {
    step("#1=IFCMATERIAL('Oak',$,$);").into_bytes()
}

#[test]
fn the_one_model_of_an_archive_is_read() {
    let file = file();
    for archive in [
        gzip(&file),
        [gzip(&file[..40]), gzip(&file[40..])].concat(),
        zip(&[("readme.txt", b"ISO-10303-21"), ("Export/Modell ä.IFC", &file)]),
        zip(&[("a.ifc", &file), ("__MACOSX/._a.ifc", b"attributes")]),
        zip(&[("notes.txt", b"notes"), ("model.stp", &file)]),
        gzip(&zip(&[("a.ifczip", &zip(&[("a.ifc", &file)]))])),
    ] {
        assert_eq!(name(&model(archive)), "Oak");
    }
}

#[test]
fn other_archives_are_refused_by_what_they_hold() {
    let file = file();
    check_refusal(zip(&[]), "the archive is empty");
    check_refusal(zip(&[("plan.pdf", b"%PDF-")]), "no IFC model, only plan.pdf");
    check_refusal(zip(&[("a.ifc", &file), ("b.ifcXML", &file)]), "2 models (a.ifc, b.ifcXML)");
    let mut twins = zip(&[("a.ifc", &file), ("b.ifc", &file)]);
    for at in Vec::from_iter(memchr::memmem::find_iter(&twins, b"b.ifc")) {
        twins[at] = b'a';
    }
    check_refusal(twins, "several files named a.ifc");
    check_refusal(gzip(b""), "the file is empty");
    check_refusal(gzip(&gzip(&gzip(&gzip(&file)))), "nested more than 3 deep");
}

#[test]
fn damaged_archives_are_refused() {
    for archive in [gzip(&file()), zip(&[("a.ifc", &file())])] {
        check_refusal(&archive[..archive.len() / 2], "damaged or cut off");
        let mut flipped = archive;
        flipped[60] ^= 1;
        check_refusal(flipped, "damaged or cut off");
    }
}
