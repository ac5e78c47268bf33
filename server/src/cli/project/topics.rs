use super::connection::parse;
use super::open::{OpenProject, Reach};
use crate::cli::options::Options;
use crate::cli::{inputs, output};
use clap::{Args, Subcommand};
use purlin_review::table::{printable, write_rows};
use purlin_service::encode_name;
use purlin_service::failure::{Failure, Result};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use ureq::http::Method;

const EXAMPLES: &str = "Examples:
  purlin topics add 'Move the riser' --finding 3f9a1c --assigned-to heating@example.org --due 2026-03-01
  purlin topics --assigned-to heating@example.org -o heating.bcf
  purlin topics import answers.bcf
  purlin topics set 8c41d2 --status Closed";

/// List, make and change the topics of this folder's project, and exchange them as BCF
#[derive(Args)]
#[command(after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub(in crate::cli) struct Topics {
    #[command(subcommand)]
    action: Option<Action>,
    /// Only the topics of this assignee; may be repeated
    #[arg(long, value_name = "NAME")]
    assigned_to: Vec<String>,
    /// Only those with this status; may be repeated
    #[arg(long)]
    status: Vec<String>,
    /// Write them to this BCF file
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The version of BCF to write
    #[arg(long, value_name = "2.1|3.0", default_value = "2.1")]
    bcf_version: String,
    /// Write JSON, not text
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    reach: Reach,
}

#[derive(Subcommand)]
enum Action {
    /// Make a topic
    Add {
        title: String,
        #[command(flatten)]
        fields: Fields,
    },
    /// Show a topic with its comments; the start of its GUID is enough
    Show { guid: String },
    /// Change a topic; an empty value clears a field
    Set {
        guid: String,
        #[arg(long)]
        title: Option<String>,
        #[command(flatten)]
        fields: Fields,
    },
    /// Comment on a topic
    Comment {
        guid: String,
        text: String,
        /// Who says it
        #[arg(long, value_name = "NAME")]
        author: Option<String>,
    },
    /// Merge in the topics of a BCF file, by their GUIDs
    Import { file: PathBuf },
}

#[derive(Args)]
struct Fields {
    /// What is to be done
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// Such as Open, "In Progress" or Closed
    #[arg(long)]
    status: Option<String>,
    /// Who is to do it
    #[arg(long, value_name = "NAME")]
    assigned_to: Option<String>,
    /// Such as High
    #[arg(long)]
    priority: Option<String>,
    /// A day, as 2026-03-01
    #[arg(long, value_name = "DATE")]
    due: Option<String>,
    /// Its labels, in place of those that it has; may be repeated
    #[arg(long)]
    label: Vec<String>,
    /// Findings or groups that it is about
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    finding: Vec<String>,
    /// The run that has those [default: the last]
    #[arg(long, value_name = "RUN", requires = "finding")]
    run: Option<u64>,
    /// Elements that it is about
    #[arg(long, value_name = "GLOBALID,...", value_delimiter = ',')]
    global_id: Vec<String>,
    /// Who writes this
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
}

impl Fields {
    fn to_json(&self, title: Option<&String>) -> Value {
        let mut edit = json!({
            "title": title, "description": self.description, "status": self.status, "assignedTo": self.assigned_to,
            "priority": self.priority, "due": self.due, "labels": (!self.label.is_empty()).then_some(&self.label),
            "findings": self.finding, "run": self.run, "globalIds": self.global_id, "author": self.author,
        });
        // A null would clear the field.
        edit.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
        edit
    }
}

type Printer = fn(&Value, &mut dyn Write) -> io::Result<()>;

impl Topics {
    pub(in crate::cli) fn run(self) -> Result<()> {
        let project = self.reach.open_known(Options::default_settings()?)?;
        let connection = &project.connection;
        let all = project.route("/topics");
        let one = |guid: &str| format!("{all}/{}", encode_name(guid));
        let (answer, print): (Value, Printer) = match &self.action {
            None if self.output.is_some() => return self.export(&project),
            None => (connection.get(&all, &self.filters())?, write_list),
            Some(Action::Add { title, fields }) => {
                (connection.send_json(Method::POST, &all, &fields.to_json(Some(title)))?, write_topic)
            }
            Some(Action::Show { guid }) => (connection.get(&one(guid), &[])?, write_topic),
            Some(Action::Set { guid, title, fields }) => {
                (connection.send_json(Method::PATCH, &one(guid), &fields.to_json(title.as_ref()))?, write_topic)
            }
            Some(Action::Comment { guid, text, author }) => {
                let comment = json!({"text": text, "author": author});
                (connection.send_json(Method::POST, &format!("{}/comments", one(guid)), &comment)?, write_topic)
            }
            Some(Action::Import { file }) => {
                let import = || match inputs::read(file, project.max_file_size)? {
                    bytes if bytes.starts_with(b"PK") => parse(&connection.send(Method::POST, &all, &[], bytes)?),
                    _ => Err(Failure::invalid("this is no BCF file, which is a zip archive")),
                };
                (import().map_err(|failure| failure.within(file.display()))?, write_merge)
            }
        };
        each(&answer["warnings"]).for_each(|warning| tracing::warn!("{}", text(warning)));
        output::write(None, |out| Ok(if self.json { writeln!(out, "{answer:#}") } else { print(&answer, out) }?))
    }

    fn filters(&self) -> Vec<(&'static str, String)> {
        let assignees = self.assigned_to.iter().map(|name| ("assignedTo", name.clone()));
        assignees.chain(self.status.iter().map(|status| ("status", status.clone()))).collect()
    }

    fn export(&self, project: &OpenProject) -> Result<()> {
        output::check_apart(self.output.as_deref(), &project.file.models)?;
        let extension = self.output.as_deref().and_then(Path::extension).unwrap_or("bcf".as_ref());
        if !["bcf", "bcfzip", "zip"].iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            return Err(Failure::invalid("topics are written as BCF: name a .bcf file, or print them with --json"));
        }
        let (route, mut query) = (project.route("/topics"), self.filters());
        let count = each(&project.connection.get::<Value>(&route, &query)?["topics"]).count();
        if count == 0 {
            return Err(Failure::invalid("no topic fits, so nothing is written: `purlin topics` lists them all"));
        }
        query.extend([("format", "bcf".to_owned()), ("bcf-version", self.bcf_version.clone())]);
        let bytes = project.connection.send(Method::GET, &route, &query, Vec::new())?;
        output::write(self.output.as_deref(), |out| Ok(out.write_all(&bytes)?))?;
        output::note(&format!("Topics written: {count}."));
        Ok(())
    }
}

fn each(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn start(text: &str, characters: usize) -> String {
    text.chars().take(characters).collect()
}

fn day(date: &Value) -> String {
    start(text(date), "2026-03-01".len())
}

fn write_list(listed: &Value, out: &mut dyn Write) -> io::Result<()> {
    let header = ["topic", "status", "priority", "assigned to", "due", "comments", "title"];
    let row = |topic: &Value| {
        let [status, priority, assignee, title] =
            ["status", "priority", "assignedTo", "title"].map(|key| text(&topic[key]).to_owned());
        let comments = each(&topic["comments"]).count().to_string();
        Ok(vec![start(text(&topic["guid"]), 8), status, priority, assignee, day(&topic["due"]), comments, title])
    };
    write_rows(header.map(str::to_owned).into(), each(&listed["topics"]).map(row), out).map(drop)
}

fn write_topic(topic: &Value, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}  {}", printable(text(&topic["guid"])), printable(text(&topic["title"])))?;
    let listed = |key: &str| Vec::from_iter(each(&topic[key]).map(text)).join(", ");
    let one = |key: &str| text(&topic[key]).to_owned();
    let fields = [
        ("status", one("status")),
        ("assigned to", one("assignedTo")),
        ("priority", one("priority")),
        ("due", day(&topic["due"])),
        ("labels", listed("labels")),
        ("findings", Vec::from_iter(each(&topic["findings"]).map(|id| start(text(id), 8))).join(", ")),
        ("elements", listed("globalIds")),
    ];
    for (name, value) in fields.iter().filter(|(_, value)| !value.is_empty()) {
        writeln!(out, "  {name}: {}", printable(value))?;
    }
    for line in text(&topic["description"]).lines() {
        writeln!(out, "  {}", printable(line))?;
    }
    for comment in each(&topic["comments"]) {
        let source = format!("{} {}", day(&comment["date"]), text(&comment["author"]));
        writeln!(out, "  {}: {}", printable(source.trim()), printable(text(&comment["text"])))?;
    }
    Ok(())
}

fn write_merge(merge: &Value, out: &mut dyn Write) -> io::Result<()> {
    let changed = merge["changed"].as_object().cloned().unwrap_or_default();
    for (guid, changes) in &changed {
        let changes = Vec::from_iter(each(changes).map(text)).join("; ");
        writeln!(out, "{}  {}", start(guid, 8), printable(if changes.is_empty() { "details" } else { &changes }))?;
    }
    let added = each(&merge["added"]).count();
    writeln!(out, "Topics added: {added}; changed: {}; unchanged: {}.", changed.len(), merge["unchanged"])
}
