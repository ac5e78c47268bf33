use crate::support::{check_refusal, refusal, step, step_in};

#[test]
fn other_formats_are_named() {
    for (file, cause) in [
        (&b""[..], "the file is empty"),
        (b"\xEF\xBB\xBF \r\n", "the file is empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS pointer"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0", "Revit"),
        (b"AC1032\0\0\0", "DWG"),
        (b"  0\r\nSECTION\r\n", "DXF"),
        (b"%PDF-1.7", "PDF"),
        (b"7z\xBC\xAF\x27\x1C", "7z"),
        (br#"{"header": {"ifcxVersion": "ifcx_alpha"}, "data": []}"#, "IFC5"),
        (br#"{"type": "FeatureCollection"}"#, "JSON"),
        (b"\n<!DOCTYPE html><html>", "a web page"),
        (b"<?xml version='1.0'?><gbXML/>", "the root <gbXML>"),
        (b"id,name\n1,wall", "begins with `id,name`"),
    ] {
        check_refusal(file, cause);
    }
}

#[test]
fn other_schemas_are_named() {
    check_refusal(step_in("AUTOMOTIVE_DESIGN { 1 0 10303 }", ""), "line 3: the schema is 'AUTOMOTIVE_DESIGN");
    check_refusal(step_in("IFC151", ""), "a release of IFC that Purlin does not read");
    check_refusal(step_in("", ""), "no FILE_SCHEMA");
}

#[test]
fn a_file_cut_anywhere_in_its_data_is_refused_as_such() {
    let file = step("#1=IFCMATERIAL('a;b',$,$); /* c; */\n#2=IFCMEASUREWITHUNIT(IFCBINARY(\"0A\"),#1);");
    for end in "ISO-10303-21".len()..=file.rfind("ENDSEC").unwrap() + "ENDSEC".len() {
        let error = refusal(&file[..end]);
        assert!(error.to_string().contains("cut off") && error.line().is_some(), "{end}: {error}");
    }
}

#[test]
fn a_syntax_error_gives_its_line() {
    for (data, message) in [
        ("#2=IFCMATERIAL('a',$,$)\n#3=IFCMATERIAL('a',$,$);", "line 8: expected `;`, found `#3=IFCMATERIAL('a',$,$);`"),
        ("#2=IFCMATERIAL('a',$,$;", "line 7: expected `,` or `)`, found `;`"),
        ("#2=IFCMATERIAL('a,$,'b');", "line 7: expected `,` or `)`, found `b');`"),
        ("#2 IFCMATERIAL();", "line 7: expected `=`, found `IFCMATERIAL();`"),
        ("#x=IFCMATERIAL();", "line 7: expected an instance id, found `#x=IFCMATERIAL();`"),
        ("<<<<<<< HEAD", "line 7: expected an instance or ENDSEC, found `<<<<<<< HEAD`"),
    ] {
        assert_eq!(refusal(step(&format!("#1=IFCMATERIAL('a',$,$);\n{data}"))).to_string(), message);
    }
}

#[test]
fn two_files_in_one_are_refused() {
    check_refusal(step("").repeat(2), "line 9: more instances follow the end");
}
