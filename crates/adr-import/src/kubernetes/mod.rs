//! Kubernetes manifests.

mod controllers;
mod emit;
mod folders;
mod id;
mod kind;
mod labels;
mod manifests;
mod near;
mod object;
mod pod;
mod pod_spec;
mod reader;
mod requests;
mod routes;
mod secrets;
mod selection;
mod selector;
mod supplied;
mod workload;

use adr_lang::Resolver;

use crate::import::{Import, Log};
use crate::problem::Problem;
use folders::Found;
use manifests::Manifests;
use supplied::Provided;

const STYLE: &str = include_str!("style.adr");
const DEFAULT_NAMESPACE: &str = "default";

/// Imports Kubernetes manifests, in YAML or JSON.
///
/// ```
/// let pod = "
/// kind: Pod
/// metadata: {name: web}
/// spec: {imagePullSecrets: [{name: registry}]}
/// ";
/// let import = adr_import::Kubernetes::new()
///     .namespace("shop")
///     .provided("Secret/registry")?
///     .import(["pod.yaml"], &mut |_: &str| Ok(pod.into()))?;
///
/// assert!(import.text().contains(r#"Secret("Secret/shop/registry", shop) // provided"#));
/// # Ok::<(), adr_import::Problem>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Kubernetes {
    namespace: Option<String>,
    provided: Vec<Provided>,
    found: Found,
}

impl Kubernetes {
    /// An importer that takes a missing namespace for `default`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the namespace of the objects that name none, as `kubectl --namespace` does.
    #[must_use]
    pub fn namespace(mut self, namespace: &str) -> Self {
        self.namespace = Some(namespace.to_owned()).filter(|name| !name.is_empty());
        self
    }

    /// Declares an object that is created at run time: `Kind/name` in every namespace that refers to
    /// it, or `Kind/namespace/name` in one.
    ///
    /// # Errors
    /// If `object` has neither form, or its kind is misspelt.
    pub fn provided(mut self, object: &str) -> Result<Self, Problem> {
        self.provided.push(Provided::parse(object)?);
        Ok(self)
    }

    /// Says which of the paths to [`import`](Self::import) came from searching a folder, and so were
    /// not chosen one by one. Among these, Helm's templates and values are skipped, and a
    /// kustomization that changes its resources is refused. Calls add up.
    #[must_use]
    pub fn found_in_folder(mut self, paths: impl IntoIterator<Item: AsRef<str>>) -> Self {
        paths.into_iter().for_each(|path| self.found.insert(path.as_ref()));
        self
    }

    /// Reads the files at `paths`. Of two objects with one name, the later counts.
    ///
    /// The time is linear in the size of the input and the output, for pods with a bounded number of
    /// labels.
    ///
    /// # Errors
    /// If a file cannot be read, is not YAML, is an unrendered template, has a field of the wrong shape
    /// or a near miss of a key that is read, or is past one of the [`limits`](crate::limits); or
    /// if the files hold no object at all.
    pub fn import(
        &self,
        paths: impl IntoIterator<Item: AsRef<str>>,
        resolver: &mut dyn Resolver,
    ) -> Result<Import, Problem> {
        let mut log = Log::default();
        let namespace = self.namespace.as_deref().unwrap_or(DEFAULT_NAMESPACE);
        self.found.check_kustomizations(resolver, &mut log)?;
        let mut manifests = Manifests::new(namespace, &self.found, &mut log);
        for path in paths {
            manifests.read(resolver, path.as_ref())?;
        }
        let mut objects = manifests.finish()?;
        controllers::settle(&mut objects, &self.provided);
        let edges = emit::system(&objects, &self.provided, namespace, &mut log)?;
        Ok(Import::new("Kubernetes", object::summary(&objects), log, STYLE, edges.text()))
    }
}
