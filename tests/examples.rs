//! `examples/queries/NAME.rows` holds the literals of each row of `NAME.rq` on the sample, sorted.

use crate::support::{Server, root};
use std::fs;

#[test]
fn each_example_gives_its_rows() {
    let server = Server::start(&["--demo"]);
    let files = fs::read_dir(root("examples/queries")).unwrap().map(|entry| entry.unwrap().path());
    let queries: Vec<_> = files.filter(|path| path.extension().unwrap() == "rq").collect();
    assert!(queries.len() >= 12);
    for path in queries {
        let query = fs::read_to_string(&path).unwrap();
        let profile = query.lines().find_map(|line| line.strip_prefix("# profile: ")).unwrap();
        let is_literal = |cell: &&str| !cell.starts_with("http:") && !cell.starts_with("urn:");
        let literals = |row: &String| row.split('|').filter(is_literal).collect::<Vec<_>>().join("|");
        let mut rows: Vec<_> = server.rows(profile, &query).iter().map(literals).collect();
        rows.sort();
        assert_eq!(
            rows,
            Vec::from_iter(fs::read_to_string(path.with_extension("rows")).unwrap().lines()),
            "{}",
            path.display()
        );
    }
}

#[test]
fn explain_shows_the_index_of_a_spatial_filter() {
    let query = fs::read_to_string(root("examples/queries/03-external-walls-on-slabs.rq")).unwrap();
    let explain = |flags| Server::with_office(flags).query("profile=simplebim&explain=true", &query).expect(200).text();
    let plan = explain(&[]);
    assert!(plan.contains("R-tree probe for ?") && plan.contains("?slab sbim:isA sbim:Slab  [3 triples]"), "{plan}");
    assert!(!explain(&["--no-planner"]).contains("R-tree"));
}
