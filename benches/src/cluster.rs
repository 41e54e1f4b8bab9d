//! A data centre in the style of `docs/examples/cluster-style.adr`.

use std::fmt::Write;

use crate::seeded;

/// The style.
pub const STYLE: &str = include_str!("../../docs/examples/cluster-style.adr");

const ZONES: usize = 4;
const JOBS_PER_MACHINE: usize = 20;
const JOBS_PER_SERVICE: usize = 8;

/// A valid cluster of about this many edges, each of whose machines has `slack` gigabytes to spare,
/// and then `crashes` crashes. A job needs from 1 to 8 gigabytes.
pub fn text(edges: usize, slack: u32, crashes: usize) -> String {
    let machines = (edges / 46 / ZONES).max(JOBS_PER_SERVICE) * ZONES;
    let (jobs, mut random) = (machines * JOBS_PER_MACHINE, seeded());
    let (mut block, mut steps, mut loads) = (String::new(), String::new(), vec![slack; machines]);
    let services = jobs / JOBS_PER_SERVICE;
    for job in 0..jobs {
        // Neighbouring machines are in different zones, so each service is in all of them.
        let (service, machine, size) = (job / JOBS_PER_SERVICE, job % machines, random.u32(1..=8));
        loads[machine] += size;
        let _ =
            writeln!(block, "j{job}: Waiting(j{job}, s{service}), n{job}: Needs(j{job}, {size})");
        let _ = writeln!(steps, "apply place[m{machine}] to j{job} as r{job}");
    }
    for service in 0..services {
        let callee = random.usize(..services);
        let _ = writeln!(
            block,
            "p{service}: Spread(s{service}, 3), c{service}: Calls(s{service}, s{callee})"
        );
    }
    for (machine, room) in loads.iter().enumerate() {
        let _ = writeln!(block, "m{machine}: Up(m{machine}, z{}, {room})", machine % ZONES);
    }
    for crash in 0..crashes {
        let _ = writeln!(steps, "rewrite crash at m{}", crash * machines / crashes);
    }
    format!("{STYLE}system {{\n{block}}}\n{steps}")
}
