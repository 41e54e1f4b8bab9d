//! Random Compose projects, about half of them with a broken reference.
//!
//! They are written as JSON, which is YAML, and spread over files in each way that Compose has.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Map, Value, json};

/// The text of each file, by its path.
pub(super) fn generate(seed: u64) -> BTreeMap<String, String> {
    let mut rng = Rng::with_seed(seed);
    let mut maker = Maker { count: rng.usize(2..6), rng, env: String::new() };
    let [mut main, mut more, mut part, mut bases] = [(); 4].map(|()| json!({"services": {}}));
    for number in 0..maker.count {
        let (name, mut service) = (format!("s{number}"), maker.service(number));
        let moved = |rng: &mut Rng, service: &mut Map<String, Value>| -> Map<_, _> {
            let keys: Vec<_> = service.keys().filter(|_| rng.bool()).cloned().collect();
            keys.iter().filter_map(|key| service.remove_entry(key)).collect()
        };
        match maker.rng.usize(..8) {
            0 => {
                part["services"][name] = service.into();
                continue;
            }
            1 => more["services"][&name] = moved(&mut maker.rng, &mut service).into(),
            2 => {
                bases["services"][&name] = moved(&mut maker.rng, &mut service).into();
                let base = maker.misspelt(&name);
                service
                    .insert("extends".into(), json!({"file": "lib/bases.yaml", "service": base}));
            }
            _ => {}
        }
        main["services"][name] = service.into();
    }
    for (section, key, body) in [
        ("networks", "back", json!({})),
        ("volumes", "data", json!(null)),
        ("secrets", "login", json!({"external": true})),
        ("configs", "options", json!({"content": "fast"})),
        ("models", "chat", json!({"model": "example"})),
    ] {
        let file = [&mut main, &mut more, &mut part].into_iter().nth(maker.rng.usize(..3));
        file.into_iter().for_each(|file| file[section][key] = body.clone());
    }
    main["include"] = match maker.rng.usize(..40) {
        0 => json!(["part/compose.yaml", "compose.yaml"]),
        1..20 => json!([{"path": "part/compose.yaml", "project_directory": "."}]),
        _ => json!(["part/compose.yaml"]),
    };
    if maker.chance(20) {
        maker.env += "COMPOSE_PROFILES=debug\n";
    }
    let name = maker.pick(&["compose.yaml", "docker-compose.yml"]);
    let files = [
        (name, main),
        ("compose.override.yml", more),
        ("part/compose.yaml", part),
        ("lib/bases.yaml", bases),
    ];
    let files = files.into_iter().map(|(path, file)| (path.to_owned(), file.to_string()));
    files.chain([(".env".to_owned(), maker.env)]).collect()
}

struct Maker {
    rng: Rng,
    count: usize,
    env: String,
}

impl Maker {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn misspelt(&mut self, name: &str) -> String {
        if self.chance(5) { format!("{name}x") } else { name.to_owned() }
    }

    /// A name that may be misspelt, and may come from a variable.
    fn name(&mut self, name: &str) -> String {
        let (name, variable) = (self.misspelt(name), format!("V{}", self.rng.u32(..)));
        match self.rng.usize(..8) {
            0 => format!("${{{variable}:-{name}}}"),
            1 => {
                let line = self.pick(&["N=V\n", "export N=\"V\" # why\n", "N='V'\n"]);
                self.env += &line.replace('V', &name).replace('N', &variable);
                format!("${{{variable}:-nothing}}")
            }
            _ => name,
        }
    }

    /// Mostly an earlier service, so that a cycle is rare.
    fn other(&mut self, number: usize) -> String {
        let end = if self.chance(8) { self.count } else { number.max(1) };
        format!("s{}", self.rng.usize(..end))
    }

    fn service(&mut self, number: usize) -> Map<String, Value> {
        let mut service = Map::new();
        let (key, value) = match self.rng.usize(..50) {
            0 => ("command", json!("run")),
            1..20 => ("build", json!({"context": "."})),
            _ => ("image", json!("example")),
        };
        service.insert(key.into(), value);
        for _ in 0..self.rng.usize(..4) {
            let (key, value) = if number > 0 && self.rng.bool() {
                self.dependency(number)
            } else {
                self.attribute(number)
            };
            service.insert(if self.chance(1) { key[1..].into() } else { key.into() }, value);
        }
        // Compose would object to a name that two profiles share only if both are on.
        if self.chance(10) {
            service.remove("container_name");
            service.insert("profiles".into(), json!(["debug"]));
        }
        service
    }

    fn dependency(&mut self, number: usize) -> (&'static str, Value) {
        let other = self.other(number);
        let (key, name) = (self.misspelt(&other), self.name(&other));
        let condition =
            self.pick(&["service_started", "service_healthy", "service_completed_successfully"]);
        match self.rng.usize(..9) {
            0 | 1 => ("depends_on", json!([name])),
            2 | 3 => {
                ("depends_on", json!({key: {"condition": condition, "required": self.rng.bool()}}))
            }
            4 => ("links", json!([format!("{name}:alias")])),
            5 => ("volumes_from", json!([format!("{name}:ro"), "container:outside"])),
            6 => (self.pick(&["ipc", "pid", "uts"]), json!(format!("service:{name}"))),
            7 => ("network_mode", json!(format!("service:{name}"))),
            _ => (
                "build",
                json!({"context": ".", "additional_contexts": {"base": format!("service:{name}")}}),
            ),
        }
    }

    fn attribute(&mut self, number: usize) -> (&'static str, Value) {
        match self.rng.usize(..13) {
            0 => ("networks", json!([self.name("back"), "default"])),
            1 => ("networks", json!({self.misspelt("back"): {"aliases": ["alias"]}})),
            2 => ("volumes", json!([format!("{}:/d:ro", self.name("data")), "/anonymous"])),
            3 => (
                "volumes",
                json!([{"type": "volume", "source": self.name("data"), "target": "/d"}]),
            ),
            4 => ("volumes", json!([self.pick(&["./a:/a", "/a:/a", "../a:/a", ".:/a", "a/b:/a"])])),
            5 => ("secrets", json!([self.name("login")])),
            6 => ("configs", json!([{"source": self.name("options"), "target": "/o"}])),
            7 => ("build", json!({"context": ".", "secrets": [self.name("login")]})),
            8 => ("models", json!([self.name("chat")])),
            9 => ("container_name", json!(format!("box{}", self.pick(&[0, number])))),
            10 => ("deploy", json!({"replicas": self.rng.usize(..3)})),
            11 => (
                "ports",
                json!([self.pick(&["80:80", "127.0.0.1:53:53/udp", "90-91:90-91", "80"])]),
            ),
            _ => ("network_mode", json!(self.pick(&["host", "none"]))),
        }
    }
}
