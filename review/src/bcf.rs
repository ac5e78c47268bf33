//! The report in the BIM Collaboration Format 2.1: a zip archive with a folder for each finding.

use super::camera::{Camera, FIELD_OF_VIEW};
use purlin_geometry::Bounds;
use purlin_query::Solids;
use purlin_rules::checks::{Check, Finding, Report, Resource, Severity};
use std::collections::HashMap;
use std::io::{self, Cursor, Write};
use std::time::SystemTime;
use xxhash_rust::xxh3::xxh3_128;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const VERSION: &str = "<Version VersionId=\"2.1\"><DetailedVersion>2.1</DetailedVersion></Version>\n";
const VIEWPOINT: &str = "viewpoint.bcfv";
/// Issue trackers cut or refuse longer titles. The description has the whole message.
const LONGEST_TITLE: usize = 120;

pub fn write(model: &str, report: &Report, solids: &Solids, out: &mut dyn Write) -> io::Result<()> {
    let scene = solids.scene();
    let boxes: HashMap<_, _> =
        scene.products().filter_map(|id| Some((solids.name(id)?, scene.shape(id)?.bounds()))).collect();
    let mut archive = Archive { zip: ZipWriter::new(Cursor::new(Vec::new())), model, now: now(), uses: HashMap::new() };
    archive.add_file("bcf.version", VERSION)?;
    for (check, finding) in report.findings() {
        archive.add_topic(&Topic::of(check, finding, &boxes))?;
    }
    for outcome in &report.outcomes {
        if let Some(failure) = &outcome.failure {
            archive.add_topic(&Topic::unfinished(&outcome.check, failure))?;
        }
    }
    out.write_all(archive.zip.finish()?.get_ref())
}

struct Topic<'a> {
    check: &'a Check,
    kind: &'static str,
    title: String,
    description: String,
    /// Tells it from the check's other topics, and stays the same in the model's next version.
    identity: String,
    selected: Vec<&'a Resource>,
    camera: Option<Camera>,
}

impl<'a> Topic<'a> {
    fn of(check: &'a Check, finding: &'a Finding, boxes: &HashMap<&str, Bounds>) -> Self {
        let involved = [Some(&finding.element), finding.container.as_ref(), finding.other.as_ref()];
        let identity = involved.map(|it| it.map_or("", |it| it.global_id.as_deref().unwrap_or(it.local_name())));
        // Selecting a storey would light up everything in it.
        let holder = finding.container.as_ref().filter(|container| !is_above_spaces(container));
        let selected: Vec<_> = [Some(&finding.element), holder, finding.other.as_ref()].into_iter().flatten().collect();
        let proposal = finding.proposal.as_ref().map(|parent| format!("\nProposal: {parent}")).unwrap_or_default();
        let mut title: String = finding.message.chars().take(LONGEST_TITLE).collect();
        title.extend((title.len() < finding.message.len()).then_some('…'));
        Self {
            check,
            kind: if finding.severity == Severity::Error { "Error" } else { "Warning" },
            title,
            description: format!("{}{proposal}\nRule: {}", finding.message, check.description),
            identity: identity.join(" "),
            camera: Camera::showing(selected.iter().filter_map(|it| boxes.get(it.local_name()).copied())),
            selected,
        }
    }

    fn unfinished(check: &'a Check, failure: &str) -> Self {
        Self {
            check,
            kind: "Info",
            title: format!("The check {} did not finish", check.name),
            description: failure.to_owned(),
            identity: String::new(),
            selected: Vec::new(),
            camera: None,
        }
    }

    fn viewpoint(&self, guid: &str) -> Option<String> {
        let component = |resource: &&Resource| {
            let id = resource.global_id.as_deref().filter(|id| is_global_id(id));
            let id = id.map(|id| format!(" IfcGuid=\"{id}\"")).unwrap_or_default();
            let name = escaped(resource.local_name());
            format!("      <Component{id}><AuthoringToolId>{name}</AuthoringToolId></Component>\n")
        };
        let components: String = self.selected.iter().map(component).collect();
        let shows = |class: &str| self.selected.iter().any(|it| it.class.as_deref() == Some(class));
        let spaces = shows("Space");
        let openings = shows("OpeningElement");
        let camera = self.camera.as_ref().map(perspective).unwrap_or_default();
        (!components.is_empty()).then(|| {
            format!(
                r#"<VisualizationInfo Guid="{guid}">
  <Components>
    <ViewSetupHints SpacesVisible="{spaces}" SpaceBoundariesVisible="false" OpeningsVisible="{openings}"/>
    <Selection>
{components}    </Selection>
    <Visibility DefaultVisibility="false"><Exceptions>
{components}    </Exceptions></Visibility>
  </Components>
{camera}</VisualizationInfo>
"#
            )
        })
    }
}

fn perspective(camera: &Camera) -> String {
    let vectors =
        [("CameraViewPoint", camera.position), ("CameraDirection", camera.direction), ("CameraUpVector", camera.up)];
    let vectors =
        vectors.map(|(tag, [x, y, z])| format!("    <{tag}><X>{x:.6}</X><Y>{y:.6}</Y><Z>{z:.6}</Z></{tag}>\n"));
    let vectors = vectors.concat();
    format!("  <PerspectiveCamera>\n{vectors}    <FieldOfView>{FIELD_OF_VIEW}</FieldOfView>\n  </PerspectiveCamera>\n")
}

struct Archive<'a> {
    zip: ZipWriter<Cursor<Vec<u8>>>,
    model: &'a str,
    now: String,
    /// How many topics have had each identity: files repeat GlobalIds, and a check may fault an element twice.
    uses: HashMap<String, usize>,
}

impl Archive<'_> {
    fn add_topic(&mut self, topic: &Topic<'_>) -> io::Result<()> {
        let identity = format!("{} {}", topic.check.name, topic.identity);
        let uses = *self.uses.entry(identity.clone()).and_modify(|uses| *uses += 1).or_default();
        let [guid, view_guid] = ["topic", "view"].map(|part| uuid(&format!("{part} {uses} {identity}")));
        let mut viewpoints = String::new();
        if let Some(viewpoint) = topic.viewpoint(&view_guid) {
            self.add_file(&format!("{guid}/{VIEWPOINT}"), &viewpoint)?;
            viewpoints =
                format!("  <Viewpoints Guid=\"{view_guid}\"><Viewpoint>{VIEWPOINT}</Viewpoint></Viewpoints>\n");
        }
        let [model, title, label, description] =
            [self.model, &topic.title, &topic.check.name, &topic.description].map(escaped);
        let kind = topic.kind;
        let now = &self.now;
        let markup = format!(
            r#"<Markup>
  <Header><File isExternal="true"><Filename>{model}</Filename></File></Header>
  <Topic Guid="{guid}" TopicType="{kind}" TopicStatus="Open">
    <Title>{title}</Title>
    <Labels>{label}</Labels>
    <CreationDate>{now}</CreationDate>
    <CreationAuthor>Purlin</CreationAuthor>
    <Description>{description}</Description>
  </Topic>
{viewpoints}</Markup>
"#
        );
        self.add_file(&format!("{guid}/markup.bcf"), &markup)
    }

    fn add_file(&mut self, name: &str, xml: &str) -> io::Result<()> {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        self.zip.start_file(name, options)?;
        write!(self.zip, "{DECLARATION}{xml}")
    }
}

fn is_above_spaces(resource: &Resource) -> bool {
    const FACILITIES: [&str; 5] = ["Facility", "Bridge", "Marine", "Railway", "Road"];
    resource.class.as_deref().is_some_and(|class| {
        ["Project", "Site", "Building", "BuildingStorey"].contains(&class)
            || FACILITIES.iter().any(|facility| class.starts_with(facility))
    })
}

fn is_global_id(id: &str) -> bool {
    id.len() == 22 && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte))
}

/// A UUID of version 8, which is the one for hashes of one's own.
fn uuid(seed: &str) -> String {
    let bits = xxh3_128(seed.as_bytes()) & !(0xF << 76 | 0b11 << 62) | 8 << 76 | 0b10 << 62;
    let hex = format!("{bits:032x}");
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let mut xml = String::new();
    for c in text.chars() {
        match c {
            '&' => xml += "&amp;",
            '<' => xml += "&lt;",
            '>' => xml += "&gt;",
            '\t' | '\n' => xml.push(c),
            ..' ' | '\u{fffe}' | '\u{ffff}' => xml.push(char::REPLACEMENT_CHARACTER),
            _ => xml.push(c),
        }
    }
    xml
}

/// As an `xs:dateTime` in UTC.
fn now() -> String {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let mut days = seconds / 86_400;
    let mut year = 1970_u64;
    let mut month = 1;
    loop {
        let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = match month {
            2 => 28 + u64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        let Some(left) = days.checked_sub(length) else { break };
        (days, year, month) = (left, year + month / 12, month % 12 + 1);
    }
    format!(
        "{year}-{month:02}-{:02}T{:02}:{:02}:{:02}Z",
        days + 1,
        seconds / 3600 % 24,
        seconds / 60 % 60,
        seconds % 60
    )
}
