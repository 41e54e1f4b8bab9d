//! Text means what the model says, and printing and reading back gives the same thing.

use std::collections::HashMap;

use adr_lang::logic::{Clause, Query};
use adr_lang::recover::{Action, Style};
use adr_lang::{Line, parse_line, print, quote};
use adr_model::{Case, Generator, Tally, for_each_seed, real, with_and_without_everything};

use crate::{load, play, state};

const KEYWORDS: &str = "use node edge production requires ensures cost rule fault invariant keep \
                        system fixed is new apply to as with rewrite at fold add remove recover \
                        forall exists not and or no true false map define count sum distinct";

const AWKWARD: [&str; 20] = [
    "_", "", " ", "a b", "a--b", "a-", "->", "7", "\"", "\\", "// x", "\n", "\r", "\0", "é",
    "e\u{301}", "名前", "\u{202e}", "😀", "∀",
];

/// Replaces names by keywords and other awkward text, written wholly in escapes.
fn with_awkward_names(random: &mut Generator, text: &str) -> String {
    let mut unused: Vec<_> = KEYWORDS.split(' ').chain(AWKWARD).collect();
    // On an `int` tentacle, digits are no name.
    unused.retain(|&name| name != "7" || !text.contains("int"));
    random.shuffle(&mut unused);
    let mut renamed = HashMap::new();
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let parts = text.as_bytes().chunk_by(|a, b| is_letter(a) && is_letter(b));
    let rename = |part| {
        let part = str::from_utf8(part).unwrap();
        if !part.starts_with(char::is_alphabetic)
            || KEYWORDS.split(' ').chain(["int"]).any(|word| word == part)
        {
            return part.to_owned();
        }
        let name = renamed.entry(part).or_insert_with(|| unused.pop().unwrap_or(part));
        let escapes: String = name.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect();
        format!("\"{escapes}\"")
    };
    parts.map(rename).collect()
}

/// All that a style holds, read without the printers.
fn contents(style: &Style) -> String {
    let productions = style.grammar().iter().map(|(id, it)| {
        let contract =
            [Clause::Requires, Clause::Ensures].map(|c| it.clause(c).map(Query::formula));
        format!("{:?}", (it.production(), contract, style.cost(Action::Apply(id))))
    });
    let rules = style.rules().iter().map(|(id, it)| {
        let (parameters, cost) = (Vec::from_iter(it.parameters()), style.cost(Action::Rewrite(id)));
        let guards = [Clause::Requires, Clause::Ensures].map(|c| it.guard(c).map(Query::formula));
        let takes = Vec::from_iter(it.node_parameters());
        format!(
            "{:?}",
            (it.name(), it.kind(), takes, parameters, it.left(), it.right(), guards, cost)
        )
    });
    let rules = rules.chain(style.rules().maps().iter().map(|it| {
        let (takes, clauses) = (Vec::from_iter(it.node_parameters()), Vec::from_iter(it.clauses()));
        format!("{:?}", (it.name(), takes, it.from(), it.to(), clauses))
    }));
    let invariants = style.invariants().iter().map(|it| format!("{:?}", (it.name(), it.formula())));
    let rest = format!("{:?}", (style.types(), Vec::from_iter(style.kept())));
    productions.chain(rules).chain(invariants).chain([rest]).collect::<Vec<_>>().join("\n")
}

/// A case that a file can state: its first edges touch each named node, and it keeps them.
fn case(random: &mut Generator, length: usize) -> Case {
    loop {
        let case = random.case(length);
        let (before, after) = (&case.initial, case.system().unwrap().edges());
        let is_touched =
            |name| [before, &after].iter().all(|it| adr_model::graph::nodes(it).contains(&name));
        if case.style.types.named_nodes().all(|(name, _)| is_touched(name)) {
            return case;
        }
    }
}

#[test]
fn a_random_file_gives_the_forest_that_the_model_computes() {
    with_and_without_everything(200, |random| {
        let case = case(random, 12);
        let player = play(&case.to_string());
        let (types, loaded) = (&case.style.types, real::forest(player.engine().system()));
        assert_eq!(loaded.to_text(types), case.system().unwrap().to_text(types), "{case}");
    });
}

#[test]
fn a_random_style_loads_as_the_model_builds_it() {
    for_each_seed(200, |random| {
        let case = random.case(0);
        let (program, grammar) = (load(&case.to_string()).unwrap(), real::grammar(&case.style));
        let (style, rules) = (program.style(), real::rules(&grammar, &case.style));
        for (id, written) in grammar.ids().zip(&case.style.productions) {
            assert_eq!(style.grammar().production(id), grammar.production(id));
            assert_eq!(style.cost(Action::Apply(id)), written.cost);
        }
        for ((id, built), written) in rules.iter().zip(&case.style.rules) {
            let loaded = style.rules().get(id).unwrap();
            assert_eq!((loaded.left(), loaded.right()), (built.left(), built.right()));
            assert_eq!(
                (loaded.kind(), style.cost(Action::Rewrite(id))),
                (built.kind(), written.cost)
            );
        }
        let graph = real::graph(style.types(), &random.graph(style.types(), 6));
        for (loaded, built) in style.invariants().iter().zip(real::invariants(&case.style)) {
            assert_eq!(loaded.violations(&graph), built.violations(&graph), "{case}");
        }
    });
}

#[test]
fn styles_systems_and_steps_read_back_the_same_whatever_their_names() {
    let mut tally = Tally::default();
    with_and_without_everything(150, |random| {
        let text = case(random, 10).to_string();
        let program = load(&with_awkward_names(random, &text)).unwrap();
        let style = print::style(program.style());
        assert_eq!(contents(load(&style).unwrap().style()), contents(program.style()), "{style}");

        let mut history = style.clone() + &print::system(program.system()).unwrap();
        let mut player = program.start();
        while let Some(played) = player.step() {
            let step = played.unwrap().steps()[0].clone();
            let line = print::step(player.style(), &step);
            assert_eq!(parse_line(player.style(), line.as_bytes()).unwrap(), Line::Step(step));
            history.extend([&line, "\n"]);
        }
        let system = player.engine().system();
        assert_eq!(state(play(&history).engine().system()), state(system), "{history}");

        let flat = play(&(style.clone() + &print::graph(system.graph())));
        assert_eq!(real::edges(flat.engine().graph()), real::edges(system.graph()));

        let forest = print::system(system);
        for (kind, step) in [("refined", "\napply "), ("missing leaf", "\nremove ")] {
            tally.count(kind, forest.as_ref().is_some_and(|text| text.contains(step)));
        }
        if let Some(forest) = forest {
            assert_eq!(
                state(play(&(style + &forest)).engine().system()),
                state(system),
                "{forest}"
            );
        }
    });
    tally.assert_each_at_least(10);
}

#[test]
fn any_text_is_a_name_once_quoted() {
    let mut rng = fastrand::Rng::with_seed(3);
    let letters: Vec<_> = AWKWARD
        .concat()
        .chars()
        .chain("\u{338}\u{200d}\u{a0}=\u{212b}ᄀ\u{1161}".chars())
        .collect();
    for _ in 0..3000 {
        let name: String = (0..rng.usize(..5)).map(|_| rng.choice(&letters).unwrap()).collect();
        let program = load(&format!("node {}", quote(&name))).unwrap();
        assert!(program.style().types().node_type(&name).is_some(), "{name:?}");
    }
}

const PAIR: &str = "node N edge E, Down(N)
    production pair: E(a) { left: E(a), fixed right: E(inner) }
    fault fail: x is E => new Down
    system { top: E(u) }
    apply pair to top as l, r with inner = v";

#[test]
fn a_root_on_a_created_node_is_added_once_that_node_exists() {
    let player = play(&format!("{PAIR} add late: E(v) remove r"));
    assert_eq!(
        print::system(player.engine().system()).unwrap(),
        "system {\n  top: E(u)\n}\n\n\
         apply pair to top as l, r with inner = v\nremove r\nadd late: E(v)\n"
    );
}

#[test]
fn a_forest_that_only_a_rule_can_build_is_printed_as_its_graph() {
    let player = play(&format!("{PAIR} rewrite fail at l"));
    assert_eq!(print::system(player.engine().system()), None);
    assert!(print::graph(player.engine().graph()).contains("  l: Down(u)\n"));
}

#[test]
fn a_style_is_printed_as_a_person_would_write_it() {
    let text = r#"node Port, "disk space"
edge Server, Failed(Port)
edge Clock()

production restart: Failed(p) {
  fixed server: Server(p)
}
requires not Server(p) -> no Clock
cost 3

production retire: Server(p) {}

rule swap(spare: Server): s is Server => spare cost 2
fault crash: restart(retire()) => new Failed

invariant single: forall Server(x), Server(y). x = y or (exists Clock(). true) and Failed(_)

keep Server
"#;
    assert_eq!(print::style(load(text).unwrap().style()), text);
}
