use super::{office, purlin};
use serde_json::Value;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request};

/// `purlin serve` on a free port, with a data folder of its own. It is killed when dropped.
pub(crate) struct Server {
    pub(crate) process: Child,
    /// Without a closing slash.
    pub(crate) url: String,
    folder: TempDir,
    agent: ureq::Agent,
}

pub(crate) struct Answer {
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Vec<u8>,
}

impl Answer {
    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("not JSON: {}", self.text()))
    }

    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub(crate) fn warnings(&self) -> String {
        percent_encoding::percent_decode_str(self.header("purlin-warnings")).decode_utf8().unwrap().into_owned()
    }

    #[track_caller]
    pub(crate) fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    /// Asserts a problem of this status whose detail has `words`.
    #[track_caller]
    pub(crate) fn expect_problem(self, status: u16, words: &str) -> Value {
        let problem = self.expect(status);
        assert_eq!(problem.header("content-type"), "application/problem+json");
        assert!(problem.json()["detail"].as_str().unwrap().contains(words), "{}", problem.text());
        problem.json()
    }
}

impl Server {
    pub(crate) fn start(flags: &[&str]) -> Self {
        Self::start_with(purlin(), flags)
    }

    pub(crate) fn start_with(command: Command, flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (process, url) = launch(&folder, command, flags);
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
        Self { process, url, folder, agent: config.timeout_global(Some(Duration::from_secs(600))).build().into() }
    }

    /// With the sample as the model `office`.
    pub(crate) fn with_office(flags: &[&str]) -> Self {
        Self::start(&[&[office().to_str().unwrap()], flags].concat())
    }

    /// Host and port.
    pub(crate) fn address(&self) -> &str {
        self.url.trim_start_matches("http://")
    }

    /// Sends a signal, such as `TERM`.
    pub(crate) fn signal(&self, name: &str) {
        super::stdout(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.process.id())]));
    }

    pub(crate) fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    pub(crate) fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    /// Kills the server, and starts it on the same data folder.
    pub(crate) fn restart(&mut self, flags: &[&str]) {
        self.kill();
        (self.process, self.url) = launch(&self.folder, purlin(), flags);
    }

    pub(crate) fn restart_with_log_level(&mut self, level: &str) {
        self.kill();
        let mut command = purlin();
        command.env("PURLIN_LOG", level);
        (self.process, self.url) = launch(&self.folder, command, &[]);
    }

    /// An error if the connection broke.
    pub(crate) fn try_send(
        &self,
        method: &str,
        route: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Answer, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("{}{route}", self.url));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let has_body = ["PUT", "POST", "PATCH"].contains(&method);
        let response = if has_body { self.agent.run(request.body(body)?) } else { self.agent.run(request.body(())?) }?;
        let (parts, body) = response.into_parts();
        Ok(Answer {
            status: parts.status.as_u16(),
            headers: parts.headers,
            body: body.into_with_config().limit(u64::MAX).read_to_vec()?,
        })
    }

    #[track_caller]
    pub(crate) fn send(&self, method: &str, route: &str, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Answer {
        self.try_send(method, route, headers, body.as_ref())
            .unwrap_or_else(|error| panic!("{method} {route}: {error}\n{}", self.log()))
    }

    #[track_caller]
    pub(crate) fn get(&self, route: &str) -> Answer {
        self.send("GET", route, &[], "")
    }

    #[track_caller]
    pub(crate) fn upload(&self, name: &str, file: impl AsRef<[u8]>) -> Answer {
        self.send("PUT", &format!("/models/{name}"), &[], file)
    }

    /// `parameters` are those of the URL, such as `profile=simplebim&format=csv`.
    #[track_caller]
    pub(crate) fn query(&self, parameters: &str, query: &str) -> Answer {
        self.send("POST", &format!("/sparql?{parameters}"), &[("Content-Type", "application/sparql-query")], query)
    }

    #[track_caller]
    pub(crate) fn update(&self, parameters: &str, update: &str) -> Answer {
        self.send("POST", &format!("/update?{parameters}"), &[("Content-Type", "application/sparql-update")], update)
    }

    /// Each row's values, joined by `|`, in the query's order. An unbound one is empty.
    #[track_caller]
    pub(crate) fn rows(&self, profile: &str, query: &str) -> Vec<String> {
        let results = self.query(&format!("profile={profile}"), query).expect(200).json();
        let variables = results["head"]["vars"].as_array().unwrap();
        let row = |row: &Value| {
            let values = variables.iter().map(|name| row[name.as_str().unwrap()]["value"].as_str().unwrap_or_default());
            values.collect::<Vec<_>>().join("|")
        };
        results["results"]["bindings"].as_array().unwrap().iter().map(row).collect()
    }

    #[track_caller]
    pub(crate) fn sorted_rows(&self, profile: &str, query: &str) -> Vec<String> {
        let mut rows = self.rows(profile, query);
        rows.sort();
        rows
    }
}

fn launch(folder: &TempDir, mut command: Command, flags: &[&str]) -> (Child, String) {
    let (data, log) = (folder.path().join("data"), folder.path().join("log"));
    let _ = fs::remove_file(data.join("ADDRESS"));
    command.arg("serve").arg("--data").arg(&data).args(flags).env("PURLIN_BIND", "127.0.0.1:0");
    let mut process = command.stdout(Stdio::null()).stderr(File::create(&log).unwrap()).spawn().unwrap();
    loop {
        if let Some(url) = fs::read_to_string(data.join("ADDRESS")).unwrap_or_default().strip_suffix('/') {
            return (process, url.to_owned());
        }
        assert!(
            process.try_wait().unwrap().is_none(),
            "the server did not start: {}",
            fs::read_to_string(&log).unwrap()
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }
}
