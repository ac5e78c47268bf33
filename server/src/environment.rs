//! The `PURLIN_*` variables as containers and service managers set them: often empty, `false`, or with stray spaces.

use clap::{Arg, Command};

/// Here `false` could be the value that is meant.
const FREE_TEXT: [&str; 3] = ["PURLIN_TOKEN", "PURLIN_PUBLISH_BEARER", "PURLIN_DATA"];
const OFF: [&str; 6] = ["false", "no", "off", "0", "f", "n"];

/// A variable that says nothing must not count as a flag that was given, or it would conflict with others.
pub(crate) fn without_idle_variables(command: Command) -> Command {
    command.mut_subcommands(|subcommand| subcommand.mut_args(|flag| if is_idle(&flag) { flag.env(None) } else { flag }))
}

fn is_idle(flag: &Arg) -> bool {
    let Some((name, value)) = flag.get_env().and_then(|name| Some((name, std::env::var(name).ok()?))) else {
        return false;
    };
    let value = value.trim().to_ascii_lowercase();
    match flag.get_action().takes_values() {
        true => value.is_empty() || value == "false" && !FREE_TEXT.iter().any(|free| name == *free),
        false => value.is_empty() || OFF.contains(&&*value),
    }
}

/// A token that was read from a file ends in a line break.
pub(crate) fn token(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_owned()).filter(|token| !token.is_empty()).ok_or("a token cannot be empty")
}

/// For the entries of a list.
pub(crate) fn trimmed(text: &str) -> Result<String, std::convert::Infallible> {
    Ok(text.trim().to_owned())
}
