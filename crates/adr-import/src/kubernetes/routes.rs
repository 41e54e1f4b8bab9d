//! Services, and what sends traffic to them.

use std::collections::BTreeSet;

use super::id::Id;
use super::kind::Kind;
use super::object::{Demand, Part, Role};
use super::reader::Reader;
use super::selector::Selector;
use crate::problem::Result;
use crate::yaml::{Field, Keys};

const PORT_KEYS: Keys = Keys::new("name port targetPort protocol", "nodePort appProtocol");
const RULE_KEYS: Keys = Keys::new("http", "host");
const PATH_KEYS: Keys = Keys::new("backend", "path pathType");
const BACKEND_KEYS: Keys = Keys::new("service serviceName servicePort", "resource");
const TLS_KEYS: Keys = Keys::new("secretName", "hosts");
const ROUTE_KEYS: Keys = Keys::new("parentRefs rules", "hostnames useDefaultGateways");
const ROUTE_RULE_KEYS: Keys =
    Keys::new("backendRefs filters", "name matches timeouts retry sessionPersistence");

/// With one of these annotations, cert-manager makes the Secrets that are named for TLS.
const ISSUED_BY: [&str; 3] =
    ["cert-manager.io/issuer", "cert-manager.io/cluster-issuer", "kubernetes.io/tls-acme"];

impl Reader<'_> {
    /// An ExternalName Service is only an alias: it ignores its selector and its ports.
    pub(super) fn service(&mut self, spec: Field<'_>) -> Result<()> {
        for mark in
            self.marks()?.filter(|it| it.name.ends_with(".openshift.io/serving-cert-secret-name"))
        {
            self.make(Kind::Secret, mark, None)?;
        }
        if spec.get("type")?.text()? == Some("ExternalName") {
            return Ok(());
        }
        self.object.selector =
            Some(Selector::plain(spec.get("selector")?)?).filter(|it| !it.is_empty());
        let mut ports = BTreeSet::new();
        for port in spec.get("ports")?.items()? {
            self.check(PORT_KEYS, port)?;
            let (protocol, target) = (port.get("protocol")?.text()?, port.get("targetPort")?);
            ports.extend(port.get("name")?.text()?.map(|name| Part::port(name, None)));
            ports.extend(port.get("port")?.text()?.map(|number| Part::port(number, protocol)));
            if let Some(name) = port_name(target)?.filter(|_| self.object.selector.is_some()) {
                self.demand(Demand::OfSelected(Part::port(name, protocol)), target.place);
            }
        }
        // Only a headless Service may have no port, so any other without one is a fragment.
        let is_whole = !ports.is_empty() || spec.get("clusterIP")?.text()? == Some("None");
        self.object.parts = Part::all_known(ports).filter(|_| is_whole);
        Ok(())
    }

    /// Reads `networking.k8s.io/v1` and the beta versions before it.
    pub(super) fn ingress(&mut self, spec: Field<'_>) -> Result<()> {
        let mut backends = vec![spec.get("defaultBackend")?, spec.get("backend")?];
        for rule in spec.get("rules")?.items()? {
            self.check(RULE_KEYS, rule)?;
            self.check(Keys::new("paths", ""), rule.get("http")?)?;
            for path in rule.at(&["http", "paths"])?.items()? {
                self.check(PATH_KEYS, path)?;
                backends.push(path.get("backend")?);
            }
        }
        for backend in backends {
            self.check(BACKEND_KEYS, backend)?;
            let (name, port) = match backend.find("service")? {
                Some(service) => {
                    self.check(Keys::new("name port", ""), service)?;
                    self.check(Keys::new("name number", ""), service.get("port")?)?;
                    let (name, number) =
                        (service.at(&["port", "name"])?, service.at(&["port", "number"])?);
                    (service.get("name")?, if name.text()?.is_some() { name } else { number })
                }
                None => (backend.get("serviceName")?, backend.get("servicePort")?),
            };
            // With this port, AWS's load balancer controller takes the name for one of its own actions.
            if port.text()? != Some("use-annotation") {
                self.route(self.named(Kind::Service, name)?, name, port, None)?;
            }
        }
        for tls in spec.get("tls")?.items()? {
            self.check(TLS_KEYS, tls)?;
            let name = tls.get("secretName")?;
            self.tls_secret(self.named(Kind::Secret, name)?, name)?;
        }
        Ok(())
    }

    pub(super) fn gateway_route(&mut self, spec: Field<'_>, protocol: Option<&str>) -> Result<()> {
        self.check(ROUTE_KEYS, spec)?;
        for parent in spec.get("parentRefs")?.items()? {
            self.refer_by_kind(Role::Needs, parent, "Gateway")?;
            // A section is a Gateway's listener, or in a mesh a Service's port.
            let (section, parent) =
                (parent.get("sectionName")?, self.named_by_kind(parent, "Gateway")?);
            if let Some((name, parent)) = section.text()?.zip(parent) {
                self.demand(Demand::Of(parent, Part::port(name, None)), section.place);
            }
        }
        for rule in spec.get("rules")?.items()? {
            self.check(ROUTE_RULE_KEYS, rule)?;
            let mut backends: Vec<_> = rule.get("backendRefs")?.items()?.collect();
            for holder in backends.clone().into_iter().chain([rule]) {
                for filter in holder.get("filters")?.items()? {
                    backends.push(filter.at(&["requestMirror", "backendRef"])?);
                }
            }
            backends.into_iter().try_for_each(|backend| self.backend(backend, protocol))?;
        }
        Ok(())
    }

    pub(super) fn gateway(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("listeners", "").refuse_near_misses(spec)?;
        let mut names = BTreeSet::new();
        for listener in spec.get("listeners")?.items()? {
            names.extend(listener.get("name")?.text()?.map(|name| Part::port(name, None)));
            Keys::new("certificateRefs", "").refuse_near_misses(listener.get("tls")?)?;
            for certificate in listener.at(&["tls", "certificateRefs"])?.items()? {
                let secret = self.named_by_kind(certificate, "Secret")?;
                self.tls_secret(
                    secret.filter(|it| it.kind == Kind::Secret),
                    certificate.get("name")?,
                )?;
            }
        }
        self.object.parts = Part::all_known(names);
        Ok(())
    }

    pub(super) fn openshift_route(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("alternateBackends port", "host path").refuse_near_misses(spec)?;
        Keys::new("targetPort", "").refuse_near_misses(spec.get("port")?)?;
        let port = spec.at(&["port", "targetPort"])?;
        for backend in [spec.get("to")?].into_iter().chain(spec.get("alternateBackends")?.items()?)
        {
            // A number here is the pods' port, and a name is the Service's.
            let port = if port_name(port)?.is_some() { port } else { backend.get("port")? };
            self.route(self.named_by_kind(backend, "Service")?, backend.get("name")?, port, None)?;
        }
        Ok(())
    }

    pub(super) fn traefik_route(&mut self, spec: Field<'_>, protocol: Option<&str>) -> Result<()> {
        Keys::new("routes", "").refuse_near_misses(spec)?;
        for route in spec.get("routes")?.items()? {
            self.services(route, protocol)?;
        }
        self.served_secret(spec.get("tls")?)
    }

    pub(super) fn contour_proxy(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("routes tcpproxy virtualhost", "").refuse_near_misses(spec)?;
        for route in spec.get("routes")?.items()? {
            self.services(route, None)?;
        }
        self.services(spec.get("tcpproxy")?, None)?;
        self.served_secret(spec.at(&["virtualhost", "tls"])?)
    }

    pub(super) fn webhooks(&mut self) -> Result<()> {
        Keys::new("webhooks", "").refuse_near_misses(self.manifest)?;
        for webhook in self.manifest.get("webhooks")?.items()? {
            Keys::new("clientConfig", "").refuse_near_misses(webhook)?;
            self.extension(webhook.get("clientConfig")?)?;
        }
        Ok(())
    }

    /// The Service that the API server calls, for a webhook or an aggregated API.
    pub(super) fn extension(&mut self, holder: Field<'_>) -> Result<()> {
        Keys::new("service", "").refuse_near_misses(holder)?;
        self.backend(holder.get("service")?, None)
    }

    fn services(&mut self, route: Field<'_>, protocol: Option<&str>) -> Result<()> {
        Keys::new("services", "").refuse_near_misses(route)?;
        route.get("services")?.items()?.try_for_each(|backend| self.backend(backend, protocol))
    }

    /// A `secretName`, which Contour lets start with a namespace.
    fn served_secret(&mut self, tls: Field<'_>) -> Result<()> {
        TLS_KEYS.refuse_near_misses(tls)?;
        let name = tls.get("secretName")?;
        if let Some(mut secret) = self.named(Kind::Secret, name)? {
            if let Some((namespace, name)) = secret.name.split_once('/') {
                (secret.namespace, secret.name) = (namespace.to_owned(), name.to_owned());
            }
            self.refer_to(Role::Needs, secret, name.place, false);
        }
        Ok(())
    }

    /// A mapping with a `name` and a `port`. Another kind than Service is its controller's business.
    fn backend(&mut self, backend: Field<'_>, protocol: Option<&str>) -> Result<()> {
        let service = self.named_by_kind(backend, "Service")?;
        let service = service.filter(|it| it.kind == Kind::Service && !it.name.contains('@'));
        self.route(service, backend.get("name")?, backend.get("port")?, protocol)
    }

    fn route(
        &mut self,
        service: Option<Id>,
        name: Field<'_>,
        port: Field<'_>,
        protocol: Option<&str>,
    ) -> Result<()> {
        let Some(service) = service else { return Ok(()) };
        if let Some(text) = port.text()? {
            self.demand(Demand::Of(service.clone(), Part::port(text, protocol)), port.place);
        }
        self.refer_to(Role::Routes, service, name.place, false);
        Ok(())
    }

    fn tls_secret(&mut self, secret: Option<Id>, name: Field<'_>) -> Result<()> {
        let Some(secret) = secret else { return Ok(()) };
        if self.marks()?.any(|mark| ISSUED_BY.contains(&mark.name)) {
            self.object.makes.push((secret, name.place.clone(), None));
        } else {
            self.refer_to(Role::Needs, secret, name.place, false);
        }
        Ok(())
    }
}

/// A port, if it is given by name. A number needs no declaration in the container.
pub(super) fn port_name(port: Field<'_>) -> Result<Option<&str>> {
    Ok(port.text()?.filter(|text| !text.bytes().all(|byte| byte.is_ascii_digit())))
}
