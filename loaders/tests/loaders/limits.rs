use purlin_loaders::{LoadError, LoadOptions, load};

use crate::support::{check_refusal, gzip, model, step, zip};
use crate::xml::ifc4;

fn within(max_bytes: usize, file: &[u8]) -> Result<usize, LoadError> {
    load(file, &LoadOptions { max_bytes: max_bytes as u64, ..LoadOptions::default() }).map(|model| model.len())
}

#[track_caller]
fn check_too_large(result: Result<usize, LoadError>) {
    let error = result.unwrap_err();
    assert!(error.is_too_large() && error.to_string().contains("--max-file-size"), "{error}");
}

#[test]
fn the_size_limit_holds_before_and_after_unpacking() {
    let text = step(&format!("#1=IFCMATERIAL('Oak',$,$);{}", " ".repeat(10_000))).into_bytes();
    let with_small_last_member = [gzip(&text[..10_000]), gzip(&text[10_000..])].concat();
    for file in [text.clone(), gzip(&text), zip(&[("a.ifc", &text)]), with_small_last_member] {
        assert_eq!(within(text.len(), &file), Ok(1));
        check_too_large(within(text.len() - 1, &file));
    }
}

#[test]
fn a_bomb_is_not_unpacked_to_its_end() {
    // It holds 2 GiB.
    let bomb = gzip(&gzip(&vec![b' '; 1 << 24]).repeat(1 << 7));
    check_too_large(within(1 << 24, &bomb));
}

#[test]
fn a_few_bytes_cannot_stand_for_endless_values() {
    let doors: String = (1..20_000).map(|id| format!("#{id}=IFCDOOR();")).collect();
    for file in [
        step(&doors),
        step(&format!("#1=IFCDIRECTION(({}1));", "1,".repeat(200_000))),
        ifc4(&"<IfcDoor/>".repeat(20_000)),
        ifc4(&format!("<IfcDirection DirectionRatios='{}'/>", "1 ".repeat(200_000))),
    ] {
        check_too_large(within(file.len(), file.as_bytes()));
    }
}

#[test]
fn nesting_is_limited() {
    let lists = |depth: usize| step(&format!("#1=IFCDIRECTION{}{};", "(".repeat(depth), ")".repeat(depth)));
    assert_eq!(model(lists(1024)).len(), 1);
    check_refusal(lists(1025), "line 6: nesting is deeper than the limit of 1024 levels; raise it with --max-depth");
    check_refusal(ifc4(&format!("<IfcLocalPlacement>{}", "<PlacementRelTo>".repeat(1023))), "--max-depth");
}

#[test]
fn no_depth_overflows_the_stack() {
    let options = LoadOptions { max_depth: usize::MAX, ..LoadOptions::default() };
    let depth = 100_000;
    let nest = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(depth), close.repeat(depth));
    let placements = nest("<PlacementRelTo type='IfcLocalPlacement'>", "", "</PlacementRelTo>");
    for (file, instances) in [
        (step(&format!("#1=IFCDIRECTION({});", nest("(", "1.", ")"))), 1),
        (step(&format!("#1=IFCMEASUREWITHUNIT({},$);", nest("IFCREAL(", "1.", ")"))), 1),
        (step(&format!("#1=IFCMEASUREWITHUNIT({},$);", nest("IFCCOMPLEXNUMBER((", "1.", "))"))), 1),
        (ifc4(&format!("<IfcLocalPlacement>{placements}</IfcLocalPlacement>")), depth + 1),
    ] {
        assert_eq!(load(file.as_bytes(), &options).unwrap().len(), instances);
    }
}
