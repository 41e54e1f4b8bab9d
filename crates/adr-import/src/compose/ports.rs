//! The ports that a service takes on the host.

use std::fmt::{self, Display};
use std::net::IpAddr;

use super::merge::Merger;
use crate::problem::Result;
use crate::yaml::{Field, Keys};

const KEYS: Keys = Keys::new("target published host_ip protocol", "mode name app_protocol");

/// The first and the last of some ports.
type Ports = (u16, u16);

/// Ports of the host that lead to as many of a container.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Binding {
    pub(super) address: Address,
    pub(super) published: Ports,
    target: Ports,
}

/// It displays as `tcp/127.0.0.1`, or `tcp/*` for every address.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Address {
    protocol: String,
    ip: Option<IpAddr>,
}

impl Binding {
    /// An item of `ports`, unless the engine is left to choose the port, or a variable is not set.
    pub(super) fn read(item: Field<'_>, merger: &mut Merger<'_>) -> Result<Option<Self>> {
        let mut parts = [const { String::new() }; 4];
        if item.is_map() {
            merger.check(KEYS, item)?;
            for (part, key) in parts.iter_mut().zip(["host_ip", "published", "target", "protocol"])
            {
                *part = merger.variables.text(item.get(key)?)?.unwrap_or_default().text;
            }
        } else {
            let Some(text) = merger.variables.known_text(item)? else { return Ok(None) };
            let (ports, protocol) = text.split_once('/').unwrap_or((&text, ""));
            let (host, target) = ports.rsplit_once(':').unwrap_or(("", ports));
            let (ip, published) = host.rsplit_once(':').unwrap_or(("", host));
            parts = [ip, published, target, protocol].map(str::to_owned);
        }
        if parts.iter().any(|part| part.contains('$')) {
            return Ok(None);
        }
        Self::new(&parts).ok_or_else(|| item.must_be("`[[address:]port:]port[/protocol]`"))
    }

    /// The container's port that one of the published ports leads to.
    pub(super) fn target_of(&self, port: u16) -> u16 {
        self.target.0 + (port - self.published.0)
    }

    fn new([ip, published, target, protocol]: &[String; 4]) -> Option<Option<Self>> {
        let protocol = match protocol.to_ascii_lowercase().as_str() {
            "" => "tcp".to_owned(),
            known @ ("tcp" | "udp" | "sctp") => known.to_owned(),
            _ => return None,
        };
        let ip = if ip.is_empty() { None } else { Some(ip.trim_matches(['[', ']']).parse().ok()?) };
        let target = ports(target)?;
        let published = if published.is_empty() { (0, 0) } else { ports(published)? };
        let (offered, needed) = (published.1 - published.0, target.1 - target.0);
        // Of a range for a single port, the engine takes one that is free.
        if published.0 == 0 || (needed == 0 && offered > 0) {
            return Some(None);
        }
        (offered == needed).then_some(Some(Self {
            address: Address { protocol, ip },
            published,
            target,
        }))
    }
}

fn ports(text: &str) -> Option<Ports> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Some((first.parse().ok()?, last.parse().ok()?)).filter(|(first, last)| first <= last)
}

impl Address {
    pub(super) fn is_wildcard(&self) -> bool {
        self.ip.is_none_or(|ip| ip.is_unspecified())
    }

    /// Whether a port that is bound here is taken at `other` too.
    pub(super) fn covers(&self, other: &Self) -> bool {
        let is_same_family = |ip: IpAddr| other.ip.is_some_and(|it| it.is_ipv4() == ip.is_ipv4());
        self.protocol == other.protocol && self.is_wildcard() && self.ip.is_none_or(is_same_family)
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ip {
            Some(ip) => write!(f, "{}/{ip}", self.protocol),
            None => write!(f, "{}/*", self.protocol),
        }
    }
}
