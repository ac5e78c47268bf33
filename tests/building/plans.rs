use super::{Model, UPRIGHT, assert_near, clinic, rectangle};
use crate::support::{Server, purlin, root};
use std::fs;

#[test]
fn a_plan_has_what_is_cut_and_keeps_a_rooms_name_as_text() {
    let mut model = Model::new();
    let wall = model.gable_wall();
    let plinth = model.prism("WALL", "plinth", &rectangle([0.0, 3.0], [6.0, 0.2]), 0.5, UPRIGHT);
    model.prism("SPACE", "<b>&", &rectangle([0.0, 0.0], [6.0, 3.0]), 2.5, UPRIGHT);
    let server = model.served();
    let is_cut = |svg: &str, product: &str| svg.contains(&format!("data-global-id=\"{:0>22}\"", &product[1..]));
    let svg = server.get("/plan?storey=Main").expect(200).text();
    assert!(is_cut(&svg, &wall) && !is_cut(&svg, &plinth));
    assert!(svg.contains(">&lt;b&gt;&amp;<") && svg.contains("18.0 m²"));
    assert!(is_cut(&server.get("/plan?storey=Main&height=0.3").text(), &plinth));
    assert!(server.get(&format!("/plan?storey=Main&format=dxf&mark={:0>22}", &wall[1..])).text().contains("MARKED"));
    assert!(server.get("/plan?storey=Main&mark=absent").warnings().contains("nothing to mark"));
    server.get("/plan?storey=Attic").expect_problem(404, "\"Main\"");
    let area = |z| {
        let query = format!("SELECT (geof:metricArea(spatial:section(?w, {z})) AS ?m2) {{ ?w sbim:name 'gable' }}");
        server.rows("simplebim", &query)[0].parse::<f64>().ok()
    };
    assert_near(area(8.0).unwrap(), 1.02, "the cut through the door");
    assert_near(area(10.5).unwrap(), 0.6, "the cut through the gable");
    assert_eq!(area(12.0), None);
}

fn marks(svg: &str) -> usize {
    svg.matches("<path fill=\"#e4572e\"").count() + svg.matches("\" fill=\"#e4572e\"").count()
}

#[test]
fn a_section_cuts_both_storeys_and_names_their_levels() {
    let server = Server::start(&[]);
    server.upload("m", fs::read(root("examples/clinic.ifc")).unwrap()).expect(201);
    let svg = server.get("/plan?section=13,-1,13,9").expect(200).text();
    for text in [">Stairs<", ">Hall<", ">First floor +3.20<"] {
        assert!(svg.contains(text), "{text}");
    }
    assert!(!svg.contains(">Office<"));
    // The top of the roof, at the far wall's outer face.
    assert!(server.get("/plan?section=13,-1,13,9&format=dxf").text().contains("10\r\n9.20000\r\n20\r\n6.40000"));
    server.get("/plan?section=1,1,1,1").expect_problem(400, "two different points");
    assert!(server.get("/plan?section=50,0,50,1").warnings().contains("the drawing is empty"));
}

#[test]
fn routes_and_a_querys_products_are_marked_on_their_own_storey() {
    let server = clinic();
    let duct = "marked-by=SELECT+*+%7B?it+a+sbim:DuctSegment%7D";
    assert_eq!(marks(&server.get("/plan?storey=Ground+floor").text()), 0);
    assert_eq!(marks(&server.get(&format!("/plan?storey=Ground+floor&{duct}")).expect(200).text()), 1);
    let above = server.get(&format!("/plan?storey=First+floor&{duct}"));
    assert!(marks(&above.text()) == 0 && above.warnings().contains("none of the 1 rows of the query"));
    // Six rooms of its own, and the hall's way down the stair.
    assert_eq!(marks(&server.get("/plan?storey=Ground+floor&routes=true").text()), 7);
}

#[test]
fn a_reports_findings_are_marked_with_their_ids_and_its_page_has_key_plans() {
    let folder = tempfile::tempdir().unwrap();
    let (model, report) = (root("examples/clinic.ifc"), folder.path().join("report.json"));
    purlin().arg("check").arg(&model).args(["--only", "headroom,guarding", "-o"]).arg(&report).output().unwrap();
    let found: serde_json::Value = serde_json::from_slice(&fs::read(&report).unwrap()).unwrap();
    let id_of = |check: &str| {
        let finding = found["findings"].as_array().unwrap().iter().find(|it| it["check"] == check).unwrap();
        finding["id"].as_str().unwrap()[..8].to_owned()
    };
    let plan = |findings| {
        purlin()
            .arg("plan")
            .arg(&model)
            .args(["--storey", "Ground floor", "--findings"])
            .arg(findings)
            .output()
            .unwrap()
    };
    let svg = String::from_utf8(plan(&report).stdout).unwrap();
    assert!(svg.contains(&id_of("headroom")) && !svg.contains(&id_of("guarding")));
    assert!(String::from_utf8_lossy(&plan(&model).stderr).contains("no JSON report"));

    let page = clinic().get("/report?only=headroom,door-clearance,guarding&format=html").text();
    assert_eq!(
        ["<svg class=\"key\"", "<g id=\"storey-", "<use href", "<circle"].map(|it| page.matches(it).count()),
        [3, 2, 1, 3]
    );
}
