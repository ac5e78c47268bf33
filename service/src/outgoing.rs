//! What all of Purlin's own requests share: the proxy, the certificates that it trusts, and the spelling of addresses.

use crate::failure::{Failure, Result};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use std::env;
use std::net::IpAddr;
use std::sync::Arc;
use ureq::config::ConfigBuilder;
use ureq::http::{HeaderMap, Uri};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::typestate::AgentScope;
use ureq::{Agent, Proxy};

const UNSENDABLE: &AsciiSet = &CONTROLS.add(b' ');

/// For requests to this host. The client follows no redirect by itself, and treats no status as an error.
#[expect(deprecated, reason = "the other provider needs a far heavier C build")]
pub fn client_for(address: &Uri) -> Result<ConfigBuilder<AgentScope>> {
    let is_secure = address.scheme_str() == Some("https");
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(if is_secure { trusted_roots()? } else { RootCerts::WebPki });
    let config = Agent::config_builder().max_redirects(0).http_status_as_error(false).tls_config(tls.build());
    Ok(config.proxy(proxy_for(address, is_secure)?).user_agent(concat!("Purlin/", env!("CARGO_PKG_VERSION"))))
}

/// In lower case or else in upper case, as curl reads them.
fn variable(name: &str) -> Option<String> {
    let values = [name.to_owned(), name.to_ascii_uppercase()].into_iter().filter_map(|name| env::var(name).ok());
    values.map(|value| value.trim().to_owned()).find(|value| !value.is_empty())
}

fn trusted_roots() -> Result<RootCerts> {
    let Some(path) = variable("SSL_CERT_FILE") else { return Ok(RootCerts::WebPki) };
    let unusable =
        |cause: &dyn ToString| Failure::internal(cause.to_string()).within(format!("SSL_CERT_FILE ({path})"));
    let pem = std::fs::read(&path).map_err(|error| unusable(&error))?;
    let mut roots = Vec::new();
    for item in parse_pem(&pem) {
        if let PemItem::Certificate(root) = item.map_err(|error| unusable(&error))? {
            roots.push(root);
        }
    }
    if roots.is_empty() { Err(unusable(&"it has no certificate in PEM")) } else { Ok(roots.into()) }
}

/// The library would take whichever variable is set, whatever the scheme.
fn proxy_for(address: &Uri, is_secure: bool) -> Result<Option<Proxy>> {
    let host = address.host().unwrap_or_default().to_ascii_lowercase();
    let port = address.port_u16().unwrap_or(if is_secure { 443 } else { 80 });
    let exceptions = variable("no_proxy").unwrap_or_default().to_ascii_lowercase();
    if is_loopback_name(&host) || exceptions.split([',', ' ']).any(|entry| covers(entry, &host, port)) {
        return Ok(None);
    }
    let name = if is_secure { "https_proxy" } else { "http_proxy" };
    let Some(proxy) = variable(name).or_else(|| variable("all_proxy")) else { return Ok(None) };
    let usable = Proxy::new(&proxy).ok().filter(|_| !proxy.to_ascii_lowercase().starts_with("socks"));
    usable.map(Some).ok_or_else(|| Failure::internal(format!("{name} or all_proxy is no HTTP proxy's address")))
}

/// An entry of `no_proxy` is `*`, a domain with or without a port, an address, or a range such as `10.0.0.0/8`.
fn covers(entry: &str, host: &str, port: u16) -> bool {
    let bits = |text: &str| match text.trim_matches(['[', ']']).parse().ok()? {
        IpAddr::V4(address) => Some((u128::from(address.to_bits()), 32_u32)),
        IpAddr::V6(address) => Some((address.to_bits(), 128)),
    };
    let (network, length) = entry.split_once('/').map_or((entry, None), |(network, it)| (network, it.parse().ok()));
    if let Some(((network, width), (own, own_width))) = bits(network).zip(bits(host)) {
        let ignored = width.saturating_sub(length.unwrap_or(width));
        return width == own_width && (network ^ own).checked_shr(ignored).unwrap_or(0) == 0;
    }
    let domain = entry.strip_suffix(&format!(":{port}")).unwrap_or(entry).trim_start_matches(['*', '.']);
    entry == "*" || !domain.is_empty() && (host == domain || host.ends_with(&format!(".{domain}")))
}

pub fn is_loopback_name(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost")
        || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// An IRI as HTTP takes it: in ASCII, and without its fragment. `None` unless it is an http or https address.
pub fn uri_of(iri: &str) -> Option<Uri> {
    let uri: Uri = utf8_percent_encode(iri.split('#').next()?, UNSENDABLE).to_string().parse().ok()?;
    matches!(uri.scheme_str(), Some("http" | "https")).then_some(uri)
}

/// Where a redirect leads.
pub fn location(from: &str, headers: &HeaderMap) -> Option<String> {
    let given = String::from_utf8_lossy(headers.get("location")?.as_bytes()).replace(' ', "%20");
    Some(oxiri::Iri::parse_unchecked(from).resolve(&given).ok()?.into_inner())
}

/// Virtuoso answers 200 when it stops early, and says so only in a header.
pub(crate) fn cut_off(headers: &HeaderMap) -> Option<String> {
    let text = |name| headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned());
    let by_rows = text("x-sparql-maxrows").map(|rows| format!("at its limit of {rows} rows (X-SPARQL-MaxRows)"));
    let by_state = text("x-sql-state")
        .map(|state| format!("with X-SQL-State {state} {}", text("x-sql-message").unwrap_or_default()));
    by_state.or(by_rows).map(|cause| format!("it cut its answer off {}", cause.trim_end()))
}

/// The text with `***` for the password of each address in it.
pub fn without_passwords(text: &str) -> String {
    let hidden = |word: &str| {
        let (scheme, rest) = word.split_once("://")?;
        let (user, rest) = rest.split_once(':').filter(|(user, _)| !user.contains(['/', '[']))?;
        let (password, host) = rest.rsplit_once('@')?;
        let is_a_port = password.split_once('/').is_some_and(|(port, _)| port.parse::<u16>().is_ok());
        (!is_a_port).then(|| format!("{scheme}://{user}:***@{host}"))
    };
    text.split_inclusive(char::is_whitespace).map(|word| hidden(word).unwrap_or_else(|| word.to_owned())).collect()
}
