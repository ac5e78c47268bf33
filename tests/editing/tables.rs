use super::{DOORS, changes, edit, served};
use crate::support::{Answer, Server};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
const HEADINGS: [&str; 5] = ["GlobalId", "Name", "Tag", "Maker.Gap", "Pset_DoorCommon.IsExternal"];
const CHANGES: [&str; 4] = ["Name=\"Tür, größer\"", "Tag=\"008\"", "Maker.Gap=12.5", "Pset_DoorCommon.IsExternal=true"];

fn csv(server: &Server, bytes: impl AsRef<[u8]>) -> Answer {
    edit(server, "dry-run=true", "text/csv", bytes)
}

/// With a title, and the headings in the third row.
fn workbook(server: &Server, fill: impl Fn(&mut Worksheet)) -> Answer {
    let mut book = Workbook::new();
    fill(book.add_worksheet().write(0, 0, "Doors").unwrap().write_row(2, 0, HEADINGS).unwrap());
    edit(server, "dry-run=true", XLSX, book.save_to_buffer().unwrap())
}

#[test]
fn a_table_is_read_however_a_spreadsheet_saves_it_as_text() {
    let server = served();
    let titles = ["", "Doors of the house\r\n\r\n", "sep=SEPARATOR\r\n"];
    for (separator, number, truth) in
        [(",", "12.5", "TRUE"), (";", "12,5", "WAHR"), ("\t", "12,5", "VRAI"), (",", "\"12,5\"", "1")]
    {
        for (title, guarded) in titles.into_iter().zip(["008", "'008", "\"=\"\"008\"\"\""]) {
            let row = [DOORS[2], "\"Tür, größer\"", guarded, number, truth].join(separator);
            let text = format!(
                "{}{}\r\n{row}\r\n{separator}{separator}\r\n",
                title.replace("SEPARATOR", separator),
                HEADINGS.join(separator)
            );
            let wide = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
            for bytes in [
                text.clone().into(),
                format!("\u{feff}{text}").into(),
                encoding_rs::WINDOWS_1252.encode(&text).0.into(),
                wide,
            ] {
                assert_eq!(changes(csv(&server, bytes)), CHANGES, "{text}");
            }
        }
    }
}

#[test]
fn a_workbook_is_read_with_its_own_numbers_and_truths() {
    let answer = workbook(&served(), |sheet| {
        sheet
            .write_row(3, 0, [DOORS[1], "Tür, größer", "008"])
            .unwrap()
            .write(3, 3, 12.5)
            .unwrap()
            .write(3, 4, true)
            .unwrap();
    });
    assert_eq!(changes(answer), CHANGES);
}

#[test]
fn a_global_id_that_begins_with_a_sign_comes_back() {
    let server = Server::start(&[]);
    server.upload("m", super::house().replace(DOORS[0], "-aaaaaaaaaaaaaaaaaaaaA")).expect(201);
    let table = server.get("/models/m/table?class=Door").expect(200).text();
    assert!(table.contains("\n'-aaa"), "{table}");
    assert_eq!(changes(csv(&server, table.replace(",A,", ",Z,"))), ["Name=\"Z\""]);
}

#[test]
fn the_table_of_a_class_changes_nothing_until_it_is_filled() {
    let server = served();
    for (format, media_type) in [("csv", "text/csv"), ("xlsx", XLSX)] {
        let table = server.get(&format!("/models/m/table?class=door&format={format}")).expect(200).body;
        assert_eq!(changes(edit(&server, "dry-run=true", media_type, table)), [""; 0]);
    }
    let table = format!(
        "GlobalId,Tag,Container,Classification.NL-SfB,Site.Load [IfcForceMeasure]\n{},(none),Upper,31.1,3",
        DOORS[0]
    );
    assert_eq!(changes(csv(&server, table)).len(), 4);
}

#[test]
fn what_is_ambiguous_or_spoilt_is_refused_with_its_row_and_column() {
    let (server, door) = (served(), DOORS[0]);
    for (row, cause) in [
        (format!("{door};;;1.250;"), "row 3, column D (Maker.Gap): 1.250 may be 1.25 or 1250"),
        (format!("{door};;7;;"), "row 3, column C (Tag): the text \"007\" has become 7"),
        (format!("{door};;;;vielleicht"), "row 3, column E (Pset_DoorCommon.IsExternal)"),
        (format!("{door};#NAME?;;;"), "row 3, column B (Name): #NAME? is a spreadsheet's error"),
        (format!("{door};;;;;x"), "row 3, column F: its column has no heading"),
        (format!("{door};X\n{door};Y"), "row 4, column B (Name): Name of"),
        ("12;X".to_owned(), "row 3, column A (GlobalId): the model has no object with the GlobalId 12"),
    ] {
        csv(&server, format!("{}\n\n{row}\n", HEADINGS.join(";"))).expect_problem(400, cause);
    }
    csv(&server, format!("GlobalId,maker.gap\n{door},5")).expect_problem(400, "write Maker.Gap");
    csv(&server, "GlobalId,Farbe\n").expect_problem(400, "row 1, column B (Farbe): it is no attribute");
    let shortened = workbook(&server, |sheet| {
        sheet.write(3, 0, door).unwrap().write(3, 2, 7).unwrap();
    });
    shortened.expect_problem(400, "row 4, column C (Tag): the text \"007\" has become 7");
    let dated = workbook(&server, |sheet| {
        let (date, format) = (ExcelDateTime::from_ymd(2024, 5, 12).unwrap(), Format::new().set_num_format("dd.mmm"));
        sheet.write(3, 0, door).unwrap().write_with_format(3, 3, &date, &format).unwrap();
    });
    dated.expect_problem(400, "row 4, column D (Maker.Gap): the spreadsheet has made a date");
}
