//! A finding as a topic's reference link, so that the file can come back as a baseline.

use crate::findings::{Extent, Finding, Shortfall, Status, Subject};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use purlin_rules::checks::Severity;
use std::collections::HashMap;

const PREFIX: &str = "urn:purlin:finding:";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b',').remove(b'$');

pub(crate) struct Link {
    pub(crate) id: String,
    pub(crate) group: String,
    pub(crate) check: String,
    pub(crate) severity: Severity,
    /// When the file was written.
    pub(crate) status: Option<Status>,
    /// GlobalIds.
    pub(crate) element: String,
    pub(crate) container: Option<String>,
    pub(crate) other: Option<String>,
    pub(crate) specification: Option<String>,
    pub(crate) extent: Extent,
}

impl Link {
    pub(super) fn write(finding: &Finding) -> String {
        let Extent { depth, distance, corners, requirements, shortfall } = finding.extent();
        let metres = |number: f64| format!("{number:.5}");
        let identity = |subject: &Subject| subject.identity().to_owned();
        let fields = [
            ("group", Some(finding.group.clone())),
            ("check", Some(finding.check.clone())),
            ("severity", Some(finding.severity.name().to_owned())),
            ("status", finding.status.map(|status| status.name().to_owned())),
            ("element", Some(identity(&finding.element))),
            ("container", finding.container.as_ref().map(identity)),
            ("other", finding.other.as_ref().map(identity)),
            ("specification", finding.specification().map(str::to_owned)),
            ("requirements", requirements),
            ("depth", depth.map(metres)),
            ("distance", distance.map(metres)),
            ("measured", shortfall.and_then(|it| it.measured).map(metres)),
            ("required", shortfall.map(|it| metres(it.required))),
            ("box", corners.map(|corners| corners.map(|corner| corner.map(metres)).concat().join(","))),
        ];
        let fields = fields
            .iter()
            .filter_map(|(name, value)| Some(format!("{name}={}", utf8_percent_encode(value.as_ref()?, RESERVED))));
        format!("{PREFIX}{}?={}", utf8_percent_encode(&finding.id, RESERVED), fields.collect::<Vec<_>>().join("&"))
    }

    /// `None` for any other link.
    pub(super) fn read(text: &str) -> Option<Self> {
        let (id, fields) = text.strip_prefix(PREFIX)?.split_once("?=")?;
        let fields: HashMap<_, _> = fields.split('&').filter_map(|field| field.split_once('=')).collect();
        let text = |name| fields.get(name).map(|value| percent_decode_str(value).decode_utf8_lossy().into_owned());
        let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
        let corners = text("box").and_then(|list| match list.split(',').map(number).collect::<Option<Vec<_>>>()?[..] {
            [a, b, c, d, e, f] => Some([[a, b, c], [d, e, f]]),
            _ => None,
        });
        let [depth, distance, measured, required] =
            ["depth", "distance", "measured", "required"].map(|name| number(&text(name)?));
        let shortfall = required.map(|required| Shortfall { measured, required });
        Some(Self {
            id: id.to_owned(),
            group: text("group")?,
            check: text("check")?,
            severity: text("severity")?.parse().ok()?,
            status: text("status").and_then(|name| Status::named(&name)),
            element: text("element")?,
            container: text("container"),
            other: text("other"),
            specification: text("specification"),
            extent: Extent { depth, distance, corners, requirements: text("requirements"), shortfall },
        })
    }
}
