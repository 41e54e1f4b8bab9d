//! The invariants as SQL, on a database in memory with covering indexes and statistics.

use adr_recover::graph::Graph;
use anyhow::Result;
use rusqlite::{Connection, params_from_iter};

/// A query for each invariant of the railway. Columns are tentacles: `a`, `b`, `c`.
pub const RAILWAY: &[&str] = &[
    "SELECT count(*) FROM Switch s WHERE NOT EXISTS (SELECT 1 FROM Watches WHERE b = s.a)",
    "SELECT count(*) FROM Entry e JOIN Go ON Go.a = e.b JOIN Follows f ON f.a = e.a
     JOIN Sets ON Sets.a = f.b JOIN Switch s ON s.a = Sets.b WHERE Sets.c <> s.b",
    "SELECT count(*) FROM Follows f JOIN Sets ON Sets.a = f.b JOIN Watches w ON w.b = Sets.b
     WHERE NOT EXISTS (SELECT 1 FROM DefinedBy WHERE a = f.a AND b = w.a)",
    "SELECT count(*) FROM Exit x JOIN DefinedBy d ON d.a = x.a JOIN Watches w ON w.a = d.b
     JOIN ConnectsTo c ON c.a = w.b JOIN Watches v ON v.b = c.b JOIN DefinedBy n ON n.b = v.a
     WHERE n.a <> x.a AND NOT EXISTS (SELECT 1 FROM Entry WHERE a = n.a AND b = x.b)",
];

/// A query for each invariant of the shop.
pub const SHOP: &[&str] = &[
    "SELECT count(*) FROM User u WHERE NOT EXISTS (SELECT 1 FROM App WHERE a = u.a)",
    "SELECT count(*) FROM App WHERE NOT EXISTS (SELECT 1 FROM \"Database\" WHERE a = App.b)
     AND NOT EXISTS (SELECT 1 FROM \"Primary\" WHERE a = App.b)",
    "SELECT count(*) FROM \"Primary\" p WHERE NOT EXISTS (SELECT 1 FROM Standby WHERE a = p.b)",
];

/// A query for each invariant of the cluster.
pub const CLUSTER: &[&str] = &[
    "SELECT count(*) FROM Runs r WHERE NOT EXISTS (SELECT 1 FROM Up WHERE a = r.c)",
    "SELECT count(*) FROM Up u WHERE u.c <
     (SELECT total(n.b) FROM Runs r JOIN Needs n ON n.a = r.a WHERE r.c = u.a)",
    "SELECT count(*) FROM Runs r JOIN Runs o ON o.b = r.b AND o.c = r.c WHERE o.a <> r.a",
    "SELECT count(*) FROM Spread s WHERE s.b >
     (SELECT count(DISTINCT u.b) FROM Runs r JOIN Up u ON u.a = r.c WHERE r.b = s.a)",
    "SELECT count(*) FROM Calls c JOIN Runs r ON r.b = c.a JOIN Up u ON u.a = r.c WHERE NOT EXISTS
     (SELECT 1 FROM Runs o JOIN Up v ON v.a = o.c WHERE o.b = c.b AND v.b = u.b)",
];

/// The edges that lie on a cycle, by a search from each.
pub const ACYCLIC: &[&str] = &["SELECT count(*) FROM Next e WHERE EXISTS (
     WITH RECURSIVE reached(node) AS
       (SELECT b FROM Next WHERE a = e.b UNION SELECT n.b FROM Next n JOIN reached ON n.a = node)
     SELECT 1 FROM reached WHERE node = e.a)"];

/// A table for each edge type.
#[derive(Debug)]
pub struct Database(Connection);

impl Database {
    /// Loads a graph that has no parallel edges, and none with more than three tentacles.
    pub fn new(graph: &Graph) -> Result<Self> {
        let (connection, types) = (Connection::open_in_memory()?, graph.types());
        // One open transaction holds the lock for all the queries.
        connection.execute_batch("PRAGMA temp_store = MEMORY; BEGIN")?;
        for ty in types.edge_types() {
            let name = types.edge_type_name(ty);
            let mut columns = ["a", "b", "c"][..types.tentacles(ty).len()].to_vec();
            let (key, holes) = (columns.join(", "), vec!["?"; columns.len()].join(", "));
            connection.execute_batch(&match columns.len() {
                1 => format!("CREATE TABLE \"{name}\" (a INTEGER PRIMARY KEY)"),
                _ => format!(
                    "CREATE TABLE \"{name}\" ({} INTEGER, PRIMARY KEY ({key})) WITHOUT ROWID",
                    columns.join(" INTEGER, ")
                ),
            })?;
            let mut insert =
                connection.prepare(&format!("INSERT INTO \"{name}\" VALUES ({holes})"))?;
            for row in super::rows(graph, name) {
                insert.execute(params_from_iter(row))?;
            }
            for rotation in 1..columns.len() {
                columns.rotate_left(1);
                let key = columns.join(", ");
                let index = format!("CREATE INDEX {name}{rotation} ON \"{name}\" ({key})");
                connection.execute_batch(&index)?;
            }
        }
        connection.execute_batch("ANALYZE")?;
        Ok(Self(connection))
    }

    /// What each query counts.
    pub fn count(&self, queries: &[&str]) -> Result<Vec<usize>> {
        let count = |query: &&str| self.0.query_row(query, [], |row| row.get::<_, u32>(0));
        queries.iter().map(|query| Ok(count(query)? as usize)).collect()
    }
}
