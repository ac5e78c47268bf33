use std::sync::Arc;
use std::sync::atomic::Ordering;

use purlin_loaders::{LoadOptions, Progress, load};

use crate::support::{check, model, name, step, warnings, written};

const RECORDS: &str =
    "#1=IFCPOLYLINE((#20));#20=IFCCARTESIANPOINT((1.5,-200.));#21=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";

#[test]
fn layout_letter_case_and_order_do_not_matter() {
    let plain = step(RECORDS);
    let wrapped: String = plain.replace('\n', "").chars().flat_map(|c| [c, '\n']).collect();
    let wrapped = wrapped.replacen('\n', "", "ISO-10303-21".len());
    for file in [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace('\n', ""),
        plain.to_lowercase(),
        plain.replace(',', " ,\n\t").replace('=', "\u{a0}= ").replace("((", " ( ("),
        plain.replace(';', "/* it's #1=X; */;/**/").replace(',', ",/* ) */"),
        format!("/* first */\n\n{plain}\n\x1a\0\0"),
        wrapped,
        step("#21=IFCSIUNIT($,.LENGTHUNIT.,*,.METRE.);#020=IFCCARTESIANPOINT((+15.E-1,-2e2));#1=IFCPOLYLINE((#20));"),
        plain.replace("DATA;", "DATA('a',('IFC4'));").replace(";#21", ";ENDSEC;DATA;#21"),
    ] {
        check(&file, RECORDS, &[]);
    }
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    let file = step("/* a\nb */ #1=IFCMATERIAL('c\nd',\n$,$);\n#2=IFCNOTHING();");
    for ending in ["\n", "\r\n", "\r"] {
        let model = model(file.replace('\n', ending));
        assert_eq!((name(&model), model.warnings()[0].line), ("cd", Some(10)), "{ending:?}");
    }
}

#[test]
fn escapes_are_decoded() {
    for (escaped, text) in [
        ("", ""),
        ("''", "'"),
        (r"it''s a\\b; (1=2) /* 3 */ #4", r"it's a\b; (1=2) /* 3 */ #4"),
        (r"\X\E9\X\0A", "é\n"),
        (r"\X2\00FC968e\X0\x\X2\\X0\", "ü階x"),
        (r"\X2\D83CDFE0\X0\\X4\0001F3E0\X0\", "🏠🏠"),
        (r"\S\i\S\\\S\'1", "éÜ§1"),
        (r"\S\''1\S\'", "§1§"),
        (r"\PA\\S\' ", "§ "),
        (r"\PE\\S\P\PA\\S\P", "аÐ"),
        (r"C:\\S\\", r"C:\S\"),
        ("\\X2\\00\r\nFC\\X0\\'\n'", "ü'"),
    ] {
        let model = model(step(&format!("#1=IFCMATERIAL('{escaped}',$,$);")));
        assert_eq!((name(&model), warnings(&model)), (text, vec![]), "{escaped}");
    }
}

#[test]
fn malformed_strings_are_kept_with_a_warning() {
    for (written, text, cause) in [
        (r"C:\temp\", r"C:\temp\", "a backslash"),
        (r"\X2\00F\X0\", r"\X2\00F\X0\", "a backslash"),
        (r"\X2\00FC\X0: a", "ü: a", "without its last backslash"),
        (r"\X2\D800\X0\", "\u{fffd}", "no Unicode character"),
        ("Architect's 6' wall", "Architect's 6' wall", "not doubled"),
    ] {
        let model = model(step(&format!("#1=IFCMATERIAL('{written}',$,'x');")));
        assert_eq!(name(&model), text);
        assert!(matches!(&warnings(&model)[..], [only] if only.contains(cause)), "{written}");
    }
}

#[test]
fn reals_are_written_with_a_point() {
    let file = step("#1=IFCDIRECTION((1e21,1.5e-7,10,-0.));");
    let text = written(&model(file)).replace("E+", "E");
    assert!(text.contains("((1.E21,1.5E-7,10.,-0.))"), "{text}");
}

#[test]
fn the_header_is_written_back() {
    let header = r"FILE_DESCRIPTION(('a','b'),'2;1');
FILE_NAME('C:\\\X2\00E4\X0\.ifc','2020-01-01',('c'),('d','e'),'f','g','h');
FILE_SCHEMA";
    let file = step("#1=IFCMATERIAL('a',$,$);").replace("FILE_SCHEMA", header);
    assert_eq!(written(&model(&file)), file);
}

#[test]
fn progress_ends_at_the_length_of_the_text() {
    let file = step(RECORDS);
    let progress = Arc::new(Progress::default());
    load(file.as_bytes(), &LoadOptions { progress: Some(progress.clone()), ..LoadOptions::default() }).unwrap();
    assert_eq!([&progress.done, &progress.total].map(|n| n.load(Ordering::Relaxed)), [file.len() as u64; 2]);
}

#[test]
fn progress_is_reported_on_the_way() {
    let records: String = (1..10_000).map(|id| format!("#{id}=IFCDIRECTION((1.,0.));")).collect();
    let cut_off = step(&records).replace("ENDSEC;\nEND", "");
    let progress = Arc::new(Progress::default());
    load(cut_off.as_bytes(), &LoadOptions { progress: Some(progress.clone()), ..LoadOptions::default() }).unwrap_err();
    assert!((cut_off.len() / 2..cut_off.len()).contains(&(progress.done.load(Ordering::Relaxed) as usize)));
}

#[test]
fn directions_to_a_printer_are_no_part_of_the_data() {
    check(&step(r"\F\#1=IFCMATERIAL(\N\'Oak, \N\oiled\F\',$,$);"), "#1=IFCMATERIAL('Oak, oiled',$,$);", &[]);
}

#[test]
fn a_negative_zero_gives_its_sign_to_an_angle_and_to_nothing_else() {
    let site = |angles| format!("#1=IFCSITE('0000000000000000000001',$,$,$,$,$,$,$,$,{angles},$,$,$);");
    let file = step(&(site("(0,-0,30),(-0,7,30,5)") + "#2=IFCCARTESIANPOINT((-0,7,30));"));
    check(&file, &(site("(0,0,-30),(0,-7,-30,-5)") + "#2=IFCCARTESIANPOINT((0.,7.,30.));"), &[]);
}
