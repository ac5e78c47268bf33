//! The workbench's routes. The tests in `server/web/test` drive the page itself.

mod geometry;
mod values;

use crate::support::Server;

#[test]
fn the_page_needs_no_token_but_the_meshes_do() {
    let server = Server::start(&["--token", "sesame"]);
    let page = server.get("/").expect(200);
    assert!(page.header("content-security-policy").starts_with("default-src 'none'; script-src 'self';"));
    let expected = if cfg!(has_workbench) { "assets/workbench.js" } else { "Install Node.js" };
    assert!(page.text().contains(expected), "{}", page.text());
    server.get("/assets/workbench.js").expect(if cfg!(has_workbench) { 200 } else { 404 });
    server.get("/assets/absent.js").expect_problem(404, "absent.js");
    server.get("/models/office/geometry.glb").expect(401);
}

#[test]
fn a_browser_keeps_the_page_until_it_changes() {
    let server = Server::start(&[]);
    let page = server.get("/").expect(200);
    assert!(server.send("GET", "/", &[("If-None-Match", page.header("etag"))], "").expect(304).body.is_empty());
    server.send("GET", "/", &[("If-None-Match", "W/\"0123456789abcdef\"")], "").expect(200);
}
