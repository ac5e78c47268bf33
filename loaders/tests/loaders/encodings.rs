use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use purlin_loaders::{LoadOptions, Model, load};

use crate::support::{check_refusal, model, name, step, strict, warnings};

/// In Shift-JIS, the second byte of 構 and of 表 is that of a backslash.
const JAPANESE: &str = "コンクリートの構造と表面";

fn material(name: &str) -> String {
    step(&format!("#1=IFCMATERIAL('{name}',$,$);"))
}

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

fn escaped(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("\\X\\{byte:02X}")).collect()
}

fn model_in(label: &str, file: impl AsRef<[u8]>) -> Model {
    load(file.as_ref(), &LoadOptions { encoding: Some(label.to_owned()), ..LoadOptions::default() }).unwrap()
}

#[test]
fn unicode_needs_no_guess() {
    let plain = material("Küche 階 🏠");
    let marked = format!("\u{feff}{}", material("Küche 階 🏠"));
    for text in [plain, marked] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for file in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            let model = model(file);
            assert_eq!((name(&model), warnings(&model)), ("Küche 階 🏠", vec![]));
        }
    }
}

#[test]
fn a_code_page_is_guessed_with_a_warning() {
    for (text, encoding) in [
        ("Küche d’été, Größe 3 €", WINDOWS_1252),
        ("20°", WINDOWS_1252),
        ("Ø 110, 5 µm, 30 m³/h, ±0,00", WINDOWS_1252),
        ("Ściana żelbetowa zewnętrzna", WINDOWS_1250),
        ("Железобетонная стена", WINDOWS_1251),
        (JAPANESE, SHIFT_JIS),
    ] {
        let file = encoded(&material(text), encoding);
        let model = model(&file);
        assert_eq!(name(&model), text);
        let guess = format!("read as {}, a guess that encoding= (--encoding) overrides", encoding.name());
        assert!(matches!(&warnings(&model)[..], [only] if only.starts_with("line 6") && only.ends_with(&guess)));
        assert!(load(&file, &strict()).is_err());
    }
}

#[test]
fn a_named_encoding_overrides_the_guess() {
    for (label, text, encoding) in
        [("cp1251", "Ж", WINDOWS_1251), ("Shift-JIS", "表", SHIFT_JIS), ("cp932", "表", SHIFT_JIS)]
    {
        for file in [encoded(&material(text), encoding), material(&escaped(&encoded(text, encoding))).into_bytes()] {
            let model = model_in(label, file);
            assert_eq!((name(&model), warnings(&model)), (text, vec![]));
        }
    }
}

#[test]
fn a_named_encoding_leaves_sound_escapes_alone() {
    assert_eq!(name(&model_in("utf-8", material(r"\X\E9t\S\i"))), "été");
    assert_eq!(name(&model_in("cp1251", material(r"\PA\\S\i"))), "é");
    assert_eq!(name(&model_in("cp1251", material(r"\S\P"))), "Р");
    assert_eq!(name(&model_in("cp1251", material(r"\X2\00E9\X0\"))), "é");
}

#[test]
fn bytes_in_escapes_are_recognised() {
    for (text, bytes) in
        [(JAPANESE, encoded(JAPANESE, SHIFT_JIS)), ("Größe", "Größe".into()), ("l’eau", encoded("l’eau", WINDOWS_1252))]
    {
        let model = model(material(&escaped(&bytes)));
        assert_eq!(name(&model), text);
        assert!(matches!(&warnings(&model)[..], [only] if only.contains("a guess")));
    }
}

#[test]
fn mac_roman_is_told_from_windows_punctuation_and_from_shift_jis() {
    let western =
        ["Fenêtre de façade", "Tür", "Größe 3 m", "Étage", "Balcón"].map(|text| (text, encoding_rs::MACINTOSH));
    let others = [("Wand – außen", WINDOWS_1252), ("l’îlot", WINDOWS_1252), ("Škoda", WINDOWS_1252)];
    for (text, encoding) in western.into_iter().chain(others) {
        assert_eq!(name(&model(material(&escaped(&encoded(text, encoding))))), text);
    }
}

#[test]
fn a_byte_order_mark_beats_a_named_encoding() {
    let model = model_in("latin1", format!("\u{feff}{}", material("é")));
    assert_eq!(name(&model), "é");
    assert!(warnings(&model)[0].contains("marked as UTF-8"));
}

#[test]
fn one_broken_character_does_not_spoil_the_rest() {
    let mut file = material("階段と廊下?").into_bytes();
    *file.iter_mut().find(|byte| **byte == b'?').unwrap() = 0xE9;
    let model = model(file);
    assert_eq!(name(&model), "階段と廊下\u{fffd}");
    assert!(warnings(&model).iter().any(|warning| warning.contains("U+FFFD")));
}

#[test]
fn unknown_encodings_are_refused() {
    let options = LoadOptions { encoding: Some("klingon".to_owned()), ..LoadOptions::default() };
    assert!(load(material("a").as_bytes(), &options).unwrap_err().to_string().contains("not 'klingon'"));
    check_refusal(b"\xFF\xFE\0\0I\0\0\0", "UTF-32");
}
