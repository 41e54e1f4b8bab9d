//! Merges files into a project, following `include` and `extends`.
//!
//! Each service is first a list of *layers*: the definitions that add up to it, earliest first.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use adr_lang::{FileName, Resolver};
use indexmap::IndexMap;

use super::folder::{join, optional_text};
use super::merge::{HOMES, Merger, surviving_above};
use super::project::{Project, Sizes};
use super::service::{self, Service};
use super::variables::Variables;
use crate::hint::did_you_mean;
use crate::import::Log;
use crate::limits::MAX_NESTING;
use crate::problem::{Place, Problem, Result, code};
use crate::writer::check_edge_count;
use crate::yaml::{self, Field, File, Keys, Node, Tag};

const TOP_KEYS: Keys =
    Keys::new("services networks volumes include configs secrets models", "name version");
const INCLUDE_KEYS: Keys = Keys::new("path project_directory env_file", "");
const EXTENDS_KEYS: Keys = Keys::new("service file", "");
const PROJECT_NAME: &str = "COMPOSE_PROJECT_NAME";

pub(super) fn load(
    paths: impl IntoIterator<Item: AsRef<str>>,
    env_files: &[String],
    profiles: &[String],
    resolver: &mut dyn Resolver,
    log: &mut Log,
) -> Result<Project> {
    let files = paths.into_iter().map(|path| yaml::locate(resolver, path.as_ref(), None));
    let files = files.collect::<Result<Vec<_>>>()?;
    let empty = || Problem::new("the input holds no Compose service: they go under `services`");
    let base = files.first().ok_or_else(empty)?.clone();
    let mut loader = Loader {
        resolver,
        log,
        project: Project::default(),
        services: IndexMap::new(),
        parsed: HashMap::new(),
        included: HashSet::new(),
        including: Vec::new(),
        layer_count: 0,
    };
    let mut variables = loader.variables(env_files, &base)?;
    loader.name_project(&files, &mut variables)?;
    let variables = Rc::new(variables);
    let listed = variables.get("COMPOSE_PROFILES").filter(|_| profiles.is_empty());
    let listed = listed.into_iter().flat_map(|list| list.split(',')).map(|it| it.trim().to_owned());
    loader.project.profiles = profiles.iter().cloned().chain(listed).collect();
    loader.merge_files(&files, &Scope { base, folder: String::new(), variables })?;
    Some(loader.finish()?).filter(|project| !project.services.is_empty()).ok_or_else(empty)
}

struct Loader<'a> {
    resolver: &'a mut dyn Resolver,
    log: &'a mut Log,
    project: Project,
    services: Layers,
    /// The documents of each file, by its identity.
    parsed: HashMap<String, Rc<[Node]>>,
    /// The identities of the files of each `include` so far.
    included: HashSet<Vec<String>>,
    /// The files that are being merged, outermost first.
    including: Vec<FileName>,
    layer_count: usize,
}

/// For each service, where it is first named, and its layers.
type Layers = IndexMap<String, (Place, Vec<Definition>)>;

/// What the paths and the variables in a file mean.
#[derive(Clone)]
struct Scope {
    /// Paths start in `folder`, which itself starts beside this file.
    base: FileName,
    folder: String,
    variables: Rc<Variables>,
}

/// A service as one document defines it.
#[derive(Clone)]
struct Definition {
    document: Node,
    scope: Rc<Scope>,
    name: Rc<str>,
}

impl Loader<'_> {
    /// Those of the files that the caller names, or else of the `.env` beside `base`.
    fn variables(&mut self, env_files: &[String], base: &FileName) -> Result<Variables> {
        let text = yaml::read_text(self.resolver, base)?;
        self.parse(base, &text)?;
        if let Some(variables) = Variables::from_files(env_files, self.resolver)? {
            return Ok(variables);
        }
        let mut variables = Variables::default();
        // The simplest resolver gives one text for every path.
        let found = optional_text(self.resolver, ".env", Some(base))?;
        if let Some((file, lines)) = found.filter(|(_, lines)| *lines != text) {
            variables.read(&file, &lines)?;
        }
        Ok(variables)
    }

    /// Compose offers the last `name` as a variable, unless that is set already.
    fn name_project(&mut self, files: &[FileName], variables: &mut Variables) -> Result<()> {
        if variables.get(PROJECT_NAME).is_some_and(|name| !name.is_empty()) {
            return Ok(());
        }
        let mut name = None;
        for file in files {
            for document in self.documents(file)?.iter() {
                if let Some(field) = Field::document(document).probe(&["name"]) {
                    name = variables.known_text(field)?;
                }
            }
        }
        if let Some(name) = name {
            variables.set(PROJECT_NAME, name);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Project> {
        let mut mentions = 0;
        for (name, (place, layers)) in self.services {
            let mut service = Service::new(place);
            for layer in layers {
                let mut merger = Merger { variables: &layer.scope.variables, log: self.log };
                service.merge(layer.field()?, &mut merger)?;
            }
            // `extends` copies, so a small file can stand for a project that would not fit in memory.
            mentions += service.mention_count();
            check_edge_count(mentions)?;
            self.project.services.insert(name, service);
        }
        Ok(self.project)
    }

    /// Merges a file and its overrides.
    fn merge_files(&mut self, files: &[FileName], scope: &Scope) -> Result<()> {
        let scope = Rc::new(scope.clone());
        // `!reset` and `!override` in an included project leave the other projects alone.
        let floors = (self.services.len(), self.project.sizes());
        for file in files {
            self.including.push(file.clone());
            for document in self.documents(file)?.iter() {
                self.merge_document(document, &scope, floors)?;
            }
            self.including.pop();
        }
        Ok(())
    }

    fn merge_document(
        &mut self,
        document: &Node,
        scope: &Rc<Scope>,
        (services, resources): (usize, Sizes),
    ) -> Result<()> {
        let top = Field::document(document);
        if let (Some(kind), Some(_)) = (top.find("kind")?, top.find("apiVersion")?) {
            return Err(kind.place.problem("this is a Kubernetes manifest, not a Compose file"));
        }
        TOP_KEYS.refuse_misplaced(top, HOMES)?;
        TOP_KEYS.check(top, &mut self.log.fields)?;
        let includes = top.get("include")?;
        includes.items()?.try_for_each(|include| self.include(include, scope))?;
        self.project.merge_resources(
            top,
            resources,
            &Merger { variables: &scope.variables, log: self.log },
        )?;
        let mut added = Vec::new();
        for entry in surviving_above(top.get("services")?, &mut self.services, services)? {
            let (document, scope) = (document.clone(), Rc::clone(scope));
            let own = Definition { document, scope, name: entry.name.into() };
            let layers = self.lineage(own, !includes.is_null())?;
            self.layer_count += layers.len();
            check_edge_count(self.layer_count)?;
            added.push((entry, layers));
        }
        for (entry, layers) in added {
            let known = self.services.entry(entry.name.to_owned());
            known.or_insert_with(|| (entry.place.clone(), Vec::new())).1.extend(layers);
        }
        Ok(())
    }

    /// An included project has a folder and variables of its own. It counts once.
    fn include(&mut self, include: Field<'_>, outer: &Scope) -> Result<()> {
        if self.including.len() > MAX_NESTING {
            let message = format!("`include` is nested past the limit of {MAX_NESTING} levels");
            return Err(include.place.problem(message));
        }
        let mut paths = include;
        if include.is_map() {
            INCLUDE_KEYS.check(include, &mut self.log.fields)?;
            paths = include.get("path")?;
        }
        let files = paths.one_or_many()?.into_iter().map(|path| self.locate(path, outer));
        let files = files.collect::<Result<Vec<_>>>()?;
        let first = files.first().ok_or_else(|| include.place.problem("`path` is missing"))?;
        for file in &files {
            if let Some(at) = self.including.iter().position(|it| it.identity() == file.identity())
            {
                let circle = self.including[at..].iter().chain([file]);
                let circle: Vec<_> = circle.map(|file| format!("`{}`", file.name())).collect();
                let message = format!("`include` goes in a circle: {}", circle.join(" → "));
                return Err(include.place.problem(message));
            }
        }
        if !self.included.insert(files.iter().map(|file| file.identity().to_owned()).collect()) {
            return Ok(());
        }
        let (base, folder) = match include.probe(&["project_directory"]) {
            Some(folder) => (outer.base.clone(), join(&outer.folder, &outer.required(folder)?)),
            None => (first.clone(), String::new()),
        };
        let mut variables = outer.variables.handed_down();
        if let Some(listed) = include.probe(&["env_file"]) {
            for path in listed.one_or_many()? {
                let file = self.locate(path, outer)?;
                variables.read(&file, &yaml::read_text(self.resolver, &file)?)?;
            }
        } else if let Some((file, text)) =
            optional_text(self.resolver, &join(&folder, ".env"), Some(&base))?
        {
            variables.read(&file, &text)?;
        }
        self.merge_files(&files, &Scope { base, folder, variables: Rc::new(variables) })
    }

    /// The layers of what a definition extends, and then the definition.
    fn lineage(&mut self, own: Definition, mut sees_included: bool) -> Result<Vec<Definition>> {
        let (mut lineage, mut next) = (Vec::new(), Some(own));
        let mut included = Vec::new();
        while let Some(child) = next.take() {
            lineage.push(child.clone());
            lineage.extend(included.drain(..).rev());
            service::KEYS.refuse_misplaced(child.field()?, HOMES)?;
            service::KEYS.check(child.field()?, &mut self.log.fields)?;
            let extends = child.field()?.get("extends")?;
            if extends.is_null() || extends.tag == Tag::Reset {
                break;
            }
            if lineage.len() > MAX_NESTING {
                return Err(extends.place.problem(format!(
                    "`extends` goes in a circle, or past the limit of {MAX_NESTING} levels"
                )));
            }
            let mut service = extends;
            if extends.is_map() {
                EXTENDS_KEYS.check(extends, &mut self.log.fields)?;
                service = extends.get("service")?;
            }
            let (name, path) = (child.scope.required(service)?, extends.probe(&["file"]));
            sees_included &= path.is_none();
            if let Some((_, layers)) = self.services.get(&name).filter(|_| sees_included) {
                included.clone_from(layers);
            }
            match self.parent(&child, &name, path)? {
                Ok(parent) => next = Some(parent),
                Err(absence) if included.is_empty() => return Err(service.place.problem(absence)),
                Err(_) => lineage.extend(included.drain(..).rev()),
            }
        }
        lineage.reverse();
        Ok(lineage)
    }

    /// The service `name` in the file at `path` or else beside `child`, or why it is not there.
    fn parent(
        &mut self,
        child: &Definition,
        name: &str,
        path: Option<Field<'_>>,
    ) -> Result<std::result::Result<Definition, String>> {
        let (scope, documents) = match path {
            Some(path) => {
                let base = self.locate(path, &child.scope)?;
                let (documents, variables) = (self.documents(&base)?, &child.scope.variables);
                let scope = Scope { base, folder: String::new(), variables: Rc::clone(variables) };
                (Rc::new(scope), documents)
            }
            None => (Rc::clone(&child.scope), Rc::from([child.document.clone()])),
        };
        let sections = documents.iter().map(|it| Field::document(it).get("services"));
        let sections = sections.collect::<Result<Vec<_>>>()?;
        for (document, services) in documents.iter().zip(&sections) {
            if services.find(name)?.is_some() {
                return Ok(Ok(Definition { document: document.clone(), scope, name: name.into() }));
            }
        }
        let file = if path.is_some() { code(scope.base.name()) } else { "this file".to_owned() };
        let known = sections.iter().flat_map(|it| it.entries()).flatten().map(|entry| entry.name);
        let hint = did_you_mean(name, known).map(|hint| format!(": {hint}")).unwrap_or_default();
        Ok(Err(format!("there is no service {} to extend in {file}{hint}", code(name))))
    }

    fn locate(&mut self, field: Field<'_>, scope: &Scope) -> Result<FileName> {
        let path = scope.required(field)?;
        if path.contains("://") || path.starts_with("git@") {
            let message = "this file is remote: import what `docker compose config` prints";
            return Err(field.place.problem(message));
        }
        yaml::locate(self.resolver, &join(&scope.folder, &path), Some((&scope.base, field.place)))
    }

    fn documents(&mut self, name: &FileName) -> Result<Rc<[Node]>> {
        if let Some(documents) = self.parsed.get(name.identity()) {
            return Ok(Rc::clone(documents));
        }
        let text = yaml::read_text(self.resolver, name)?;
        self.parse(name, &text)
    }

    fn parse(&mut self, name: &FileName, text: &str) -> Result<Rc<[Node]>> {
        let file = File::new(name, text)?;
        // Compose refuses a repeated key, where `kubectl` takes the later value.
        if let Some(repeated) = file.repeated_keys.into_iter().next() {
            return Err(repeated);
        }
        let documents = Rc::from(file.documents);
        self.parsed.insert(name.identity().to_owned(), Rc::clone(&documents));
        Ok(documents)
    }
}

impl Definition {
    fn field(&self) -> Result<Field<'_>> {
        Field::document(&self.document).get("services")?.get(&self.name)
    }
}

impl Scope {
    /// The text of a field without which the project cannot be put together.
    fn required(&self, field: Field<'_>) -> Result<String> {
        field.required_text()?;
        let expanded = self.variables.text(field)?.unwrap_or_default();
        match expanded.unset() {
            None => Ok(expanded.text),
            Some(variable) => Err(field.place.problem(format!(
                "the variable {} has no default; set it in `.env`",
                code(variable)
            ))),
        }
    }
}
