use super::file::{FILE_NAME, Placing, ProjectFile, is_in_a_project};
use crate::cli::inputs::Input;
use crate::cli::options::{ChosenChecks, Options};
use crate::cli::output;
use crate::cli::placing::PlacingOptions;
use clap::Args;
use purlin_service::failure::{Failure, Result};
use purlin_service::{Move, Reading, Service, check_name_of};
use serde_json::Value;
use std::env;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  purlin init architecture.ifc heating.ifc --between
  purlin init deliveries/*.ifc --ids requirements.ids --matrix matrix.toml";

/// Begin a project in this folder, whose runs, decisions and topics are kept
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Init {
    /// IFC files, each the model that its stem names
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The project's name [default: the folder's]
    #[arg(long)]
    name: Option<String>,
    /// Keep only the findings that span two models
    #[arg(long)]
    between: bool,
    /// Which sets of elements are tested against which
    #[arg(long, value_name = "FILE")]
    matrix: Option<PathBuf>,
    /// Check the information requirements of this IDS too; may be repeated
    #[arg(long, value_name = "FILE")]
    ids: Vec<PathBuf>,
    /// Validate against these SHACL shapes too; may be repeated
    #[arg(long, value_name = "FILE")]
    shapes: Vec<PathBuf>,
    #[command(flatten)]
    chosen: ChosenChecks,
    #[command(flatten)]
    placing: PlacingOptions,
    #[command(flatten)]
    options: Options,
}

impl Init {
    pub(in crate::cli) fn run(self) -> Result<()> {
        if is_in_a_project() {
            return Err(Failure::invalid(format!("this folder has a {FILE_NAME} already: change the project there")));
        }
        let folder = env::current_dir()?;
        let of_folder = folder.file_name().map(|name| name.to_string_lossy().into_owned());
        let mut file = ProjectFile {
            name: self.name.or(of_folder).unwrap_or_else(|| "project".to_owned()),
            between: self.between,
            only: self.chosen.only.clone(),
            skip: self.chosen.skip.clone(),
            matrix: self.matrix.map(|path| portable(&path, &folder)),
            ids: self.ids.iter().map(|path| portable(path, &folder)).collect(),
            shapes: self.shapes.iter().map(|path| portable(path, &folder)).collect(),
            ..ProjectFile::default()
        };
        check_name_of("project", &file.name)?;
        for Input { path, name, reading } in self.placing.apply(Input::by_stems(&self.files, &Reading::default())?)? {
            if !path.is_file() {
                return Err(Failure::invalid(format!("{} is no file", path.display())));
            }
            file.models.push(portable(&path, &folder));
            if reading.placing != Move::default() {
                file.placing.insert(name, Placing::of(reading.placing));
            }
        }
        for assignment in &self.chosen.parameters() {
            let (name, value) = assignment.split_once('=').ok_or_else(|| Failure::invalid("--set takes NAME=VALUE"))?;
            let typed =
                serde_json::from_str(value).ok().filter(|value: &Value| value.is_number() || value.is_boolean());
            file.set.insert(name.trim().to_owned(), typed.unwrap_or_else(|| value.into()));
        }
        Service::in_memory(self.options.settings())?.rules_of(&file.settings()?)?;
        output::write(Some(FILE_NAME.as_ref()), |out| Ok(out.write_all(file.to_text()?.as_bytes())?))?;
        output::note(&format!("Wrote {FILE_NAME}. `purlin check` makes the first run."));
        Ok(())
    }
}

/// A path that also holds in another checkout of the folder, on any system.
fn portable(path: &Path, folder: &Path) -> PathBuf {
    let relative = path.strip_prefix(folder).unwrap_or(path);
    if cfg!(windows) { relative.to_string_lossy().replace('\\', "/").into() } else { relative.to_owned() }
}
