use crate::support::{Answer, Server, office, purlin, refusal, stdout};
use std::fs;

const TAGGED: &str = "SELECT ?tag (COUNT(*) AS ?n) { ?x <urn:x:tag> ?tag } GROUP BY ?tag";

fn put(server: &Server, name: &str, rule: &str) -> Answer {
    server.send("PUT", &format!("/profiles/{name}"), &[("Content-Type", "application/sparql-query")], rule)
}

fn tag(class: &str) -> String {
    format!("# base: simplebim\nCONSTRUCT {{ ?x <urn:x:tag> '{class}' }} WHERE {{ ?x a sbim:{class} }}")
}

#[test]
fn a_changed_rule_rebuilds_what_depends_on_it_before_and_after_a_restart() {
    let mut server = Server::with_office(&[]);
    put(&server, "tags", &tag("Slab")).expect(201);
    put(&server, "on-top", "# base: tags\n# start: empty\nCONSTRUCT WHERE { ?x <urn:x:tag> ?tag }").expect(201);
    put(
        &server,
        "beside",
        "CONSTRUCT { ?x <urn:x:tag> ?tag } WHERE { GRAPH <urn:purlin:model?profile=tags> { ?x <urn:x:tag> ?tag } }",
    )
    .expect(201);
    let check = |server: &Server, expected: &str| {
        ["tags", "on-top", "beside"].map(|profile| assert_eq!(server.rows(profile, TAGGED), [expected]))
    };
    check(&server, "Slab|3");
    assert_eq!(server.rows("on-top", "SELECT * { ?s ?p ?o }").len(), 3);
    put(&server, "tags", &tag("Footing")).expect(200);
    check(&server, "Footing|4");
    put(&server, "tags", &tag("Beam")).expect(200);
    server.restart(&[]);
    check(&server, "Beam|8");

    server.send("DELETE", "/profiles/tags", &[], "").expect_problem(400, "builds on tags");
    server.send("DELETE", "/profiles/on-top", &[], "").expect(204);
    server.query("profile=on-top", TAGGED).expect_problem(400, "no profile");
}

#[test]
fn a_built_in_profile_can_be_copied_but_not_changed() {
    let server = Server::with_office(&[]);
    let copy = server.get("/profiles/simplebim").expect(200).body;
    server.send("PUT", "/profiles/mine", &[("Content-Type", "application/json")], &copy).expect(201);
    let count = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }";
    assert_eq!(server.rows("mine", count), server.rows("simplebim", count));
    server.send("PUT", "/profiles/simplebim", &[], &copy).expect_problem(400, "built in");
    server.send("DELETE", "/profiles/ifcowl", &[], "").expect_problem(400, "built in");
    put(&server, "..%2Fup", &tag("Slab")).expect_problem(400, "no name for a profile");
}

#[test]
fn bad_rules_and_cycles_are_refused_and_change_nothing() {
    let server = Server::with_office(&[]);
    put(&server, "a", &tag("Slab")).expect(201);
    put(&server, "b", "# base: a\nCONSTRUCT {} WHERE {}").expect(201);
    assert_eq!(put(&server, "a", "CONSTRUCT {}\nWHERE { ?x }").expect_problem(400, "a.rq, line 2")["line"], 2);
    put(&server, "a", "SELECT * {}").expect_problem(400, "CONSTRUCT");
    put(&server, "a", "CONSTRUCT {} WHERE { FILTER spatial:near(?a, ?b) }")
        .expect_problem(400, "no function spatial:near");
    put(&server, "a", "# base: nothing\nCONSTRUCT {} WHERE {}").expect_problem(400, "nothing, which does not exist");
    put(&server, "a", "# base: b\nCONSTRUCT {} WHERE {}").expect_problem(400, "a needs b needs a");
    put(&server, "a", "CONSTRUCT {} WHERE { GRAPH <urn:purlin:model?profile=a> {} }").expect_problem(400, "a needs a");
    assert_eq!(server.rows("b", TAGGED), ["Slab|3"]);

    let hidden = "CONSTRUCT { ?s ?p ?o } WHERE { BIND(IRI(CONCAT('urn:purlin:model?', 'profile=c')) AS ?g) GRAPH ?g { ?s ?p ?o } }";
    put(&server, "c", hidden).expect(201);
    server.query("profile=c", TAGGED).expect_problem(400, "c.rq");
}

#[test]
fn a_rule_that_runs_away_meets_the_query_limits() {
    let server = Server::with_office(&["--timeout", "3s", "--max-query-memory", "8MiB"]);
    put(&server, "slow", "CONSTRUCT { ?a ?b ?c } WHERE { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(RAND() > 2) }")
        .expect(201);
    put(&server, "large", "CONSTRUCT { [] ?b ?f } WHERE { ?a ?b ?c . ?d ?e ?f }").expect(201);
    server.query("profile=slow", TAGGED).expect_problem(503, "slow.rq: stopped at the time limit");
    server.query("profile=large", TAGGED).expect_problem(503, "large.rq: stopped at the memory limit");
    assert_eq!(server.rows("simplebim", "SELECT * { ?x a sbim:Slab }").len(), 3);
}

#[test]
fn a_folder_of_rules_drops_and_adds() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    fs::create_dir(folder.path().join("few")).unwrap();
    write("tags.rq", &tag("Slab"));
    write("few/roof.rq", "CONSTRUCT { ?x <urn:x:tag> ?tag } WHERE { ?x <urn:x:tag> ?tag ; sbim:name 'Roof slab' }");
    write("few/profile.toml", "base = 'tags'\n[[step]]\ndrop = ['roof.rq']");
    let mut command = purlin();
    command.arg("query").arg(office()).args(["--profile", "few", "-q", TAGGED, "--rules"]).arg(folder.path());
    assert_eq!(stdout(&mut command), "?tag\t?n\n\"Slab\"\t2\n");
    write("few/profile.toml", "base = 'tags'\n[[step]]\ndorp = ['roof.rq']");
    assert!(refusal(&mut command).contains("profile few, profile.toml, line 3"));
    write("few/profile.toml", "[[step]]\nadd = ['../tags.rq']");
    assert!(refusal(&mut command).contains("within its profile's folder"));
}
