//! Loads a file that has a `use`, and prints its repair.

use adr_lang::FileSystem;
use adr_lang::recover::Options;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/system.adr");
    let program = adr_lang::load([path], &mut FileSystem)?;
    eprint!("{}", program.warnings());

    let mut engine = program.play()?.into_engine();
    for violation in engine.violations() {
        println!("// {}", engine.finding(&violation));
    }
    let recovery = engine.plan(&Options::new())?;
    let plan = recovery.best().ok_or("there is no plan")?;
    print!("{}", plan.to_text(engine.style()));

    engine.perform_all(plan.steps())?;
    assert!(engine.is_valid());
    Ok(())
}
