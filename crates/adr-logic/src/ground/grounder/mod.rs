//! Connectives and quantifiers as gates.
//!
//! ∃ may hold if some row may be there, may fit, and may satisfy the body. ∀ may hold unless some
//! row must be there, surely fits, and cannot satisfy it.

mod paths;
mod totals;

use adr_graph::{EdgeId, Graph};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::paths::Maps;
use super::lookup::{Indexes, fit};
use super::{Circuit, Literal, Value, World};
use crate::formula::expr::{Constant, Expr, Guard, Var};
use crate::{Interrupt, LogicError, Query};

/// More vague rows than this are not told apart.
const CROWD: usize = 64;

/// How many rows are read between two looks at the interrupt.
const POLL: u64 = 1 << 12;

/// A larger circuit could not be solved in time, or even copied.
const MOST_WIRES: usize = 2_000_000;

type Values = SmallVec<[Value; 3]>;

/// Grounds formulas over one [`World`], into one [`Circuit`], and shares what they have in common.
///
/// Once the circuit has two million wires, whatever is left gets the benefit of the doubt.
#[derive(Debug)]
pub struct Grounder<'a> {
    graph: &'a Graph,
    world: &'a World,
    interrupt: &'a Interrupt,
    candidate: Option<&'a [bool]>,
    indexes: Indexes,
    maps: Maps,
    /// A subformula is known by its address, which lasts as long as the grounder.
    free: FxHashMap<usize, Vec<Var>>,
    known: FxHashMap<(usize, bool, Values), Literal>,
    crowds: FxHashMap<u32, Literal>,
    values: Vec<Value>,
    rows_read: u64,
}

/// One part of a closed formula, for one choice of rows for the `forall`s above it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Instance {
    /// The first of those rows that is an edge of the graph.
    pub edge: Option<EdgeId>,
    /// The nodes on which a later row meets an earlier one.
    pub joints: Vec<Value>,
}

/// Whether to take the rows that may fit an atom, or only those that surely do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    Possible,
    Certain,
}

/// The `forall`s on the way down to a part.
#[derive(Default)]
struct Context {
    /// One of these is true unless all their rows are there.
    excuses: Vec<Literal>,
    instance: Instance,
}

type Emit<'e> = &'e mut dyn FnMut(Literal, &Instance);

type Grounded<T = Literal> = Result<T, LogicError>;

impl<'a> Grounder<'a> {
    /// `graph` gives the named nodes.
    pub fn new(graph: &'a Graph, world: &'a World) -> Self {
        let (indexes, maps, free, known, crowds, values) = Default::default();
        let (interrupt, candidate) = (Interrupt::NEVER, None);
        Self {
            graph,
            world,
            interrupt,
            candidate,
            indexes,
            maps,
            free,
            known,
            crowds,
            values,
            rows_read: 0,
        }
    }

    /// Makes its methods fail once `interrupt` is due.
    #[must_use]
    pub fn until(self, interrupt: &'a Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// A circuit for a path would be too large, so by default a path may always be there or not.
    /// Given the value of each wire in a candidate, each literal is exact for that candidate too:
    /// it names one path that must go, or one cut that must be crossed.
    #[must_use]
    pub fn refuting(self, wires: &'a [bool]) -> Self {
        Self { candidate: Some(wires), ..self }
    }

    /// How many rows it has read.
    pub fn work(&self) -> u64 {
        self.rows_read
    }

    /// A literal that is true whenever `query` holds. Fails unless each parameter has a value.
    pub fn may_hold(
        &mut self,
        circuit: &mut Circuit,
        query: &'a Query,
        values: &[Value],
    ) -> Grounded {
        self.start(query, values)?;
        self.may(circuit, &query.expr, true)
    }

    /// Like [`may_hold`](Self::may_hold) for a closed formula, but as a conjunction: `each` gets
    /// the literal of every instance that can fail.
    pub fn instances(
        &mut self,
        circuit: &mut Circuit,
        query: &'a Query,
        mut each: impl FnMut(Literal, &Instance),
    ) -> Grounded<()> {
        self.start(query, &[])?;
        self.split(circuit, &query.expr, &mut Context::default(), &mut each)
    }

    /// The known values of one parameter for which `query` may hold, and perhaps others, by joining
    /// an atom that it asks for. `None` if there is no such atom.
    pub fn candidates(
        &mut self,
        query: &'a Query,
        values: &[Value],
        parameter: usize,
    ) -> Option<Vec<Value>> {
        self.start(query, values).ok()?;
        *self.values.get_mut(parameter)? = Value::Unknown;
        let mut found = Vec::new();
        self.collect(&query.expr, parameter, &mut found)?;
        found.sort_unstable();
        found.dedup();
        Some(found)
    }

    fn collect(&mut self, expr: &Expr, wanted: Var, found: &mut Vec<Value>) -> Option<()> {
        match expr {
            Expr::Junction { any: true, parts } => {
                parts.iter().try_for_each(|it| self.collect(it, wanted, found))
            }
            Expr::Junction { any: false, parts } => {
                let lists = parts.iter().filter_map(|part| {
                    let mut list = Vec::new();
                    self.collect(part, wanted, &mut list).map(|()| list)
                });
                lists.min_by_key(Vec::len).map(|list| found.extend(list))
            }
            &Expr::Compare { x, y, equal: true } if x == wanted || y == wanted => {
                let other = self.values[x + y - wanted];
                other.is_known().then(|| found.push(other))
            }
            Expr::Quantified { any: true, guard, body } if expr.mentions(&[wanted]) => {
                let (table, position) =
                    (self.world.table(guard.ty), guard.args.iter().position(|&it| it == wanted));
                for row in self.rows(guard, Fit::Possible).ok()? {
                    fit(guard, table.values(row), &mut self.values);
                    match position.map(|position| table.values(row)[position]) {
                        Some(Value::Unknown) => return None,
                        Some(value) => found.extend(
                            matches!(value, Value::Node(_) | Value::Number(_)).then_some(value),
                        ),
                        None => self.collect(body, wanted, found)?,
                    }
                }
                Some(())
            }
            // One row that is always there is enough to ask for the body.
            Expr::Quantified { any: false, guard, body } => {
                let table = self.world.table(guard.ty);
                let mut rows = self.rows(guard, Fit::Certain).ok()?.into_iter();
                let row = rows.find(|&row| table.rows[row as usize].must == Literal::TRUE)?;
                fit(guard, table.values(row), &mut self.values);
                self.collect(body, wanted, found)
            }
            _ => None,
        }
    }

    fn start(&mut self, query: &Query, values: &[Value]) -> Grounded<()> {
        let (expected, found) = (query.parameters().len(), values.len());
        if expected != found {
            return Err(LogicError::Assignment { expected, found });
        }
        self.values.clear();
        self.values.extend_from_slice(values);
        self.values.extend(query.variables[found..].iter().map(|it| match &it.constant {
            Some(Constant::Number(value)) => Value::Number(*value),
            Some(Constant::Named(name)) => {
                self.graph.node_named(name).map_or(Value::Unknown, Value::Node)
            }
            None => Value::Unknown,
        }));
        Ok(())
    }

    fn split(
        &mut self,
        circuit: &mut Circuit,
        expr: &Expr,
        context: &mut Context,
        emit: Emit<'_>,
    ) -> Grounded<()> {
        let depth = context.excuses.len();
        match expr {
            _ if is_full(circuit) => return Ok(()),
            Expr::Junction { any: false, parts } => {
                return parts.iter().try_for_each(|part| self.split(circuit, part, context, emit));
            }
            Expr::Quantified { any: false, guard, body } => {
                let (table, edge, joints) = (
                    self.world.table(guard.ty),
                    context.instance.edge,
                    context.instance.joints.len(),
                );
                let joined = guard.args.iter().filter(|var| !guard.binds.contains(var));
                context.instance.joints.extend(joined.map(|&var| self.values[var]));
                for row in self.rows(guard, Fit::Certain)? {
                    fit(guard, table.values(row), &mut self.values);
                    context.excuses.push(!table.rows[row as usize].must);
                    context.instance.edge = edge.or(table.edges[row as usize]);
                    self.split(circuit, body, context, emit)?;
                    context.excuses.pop();
                }
                context.instance.edge = edge;
                context.instance.joints.truncate(joints);
                return Ok(());
            }
            _ => {}
        }
        // In a disjunction, one ∀ is split further and the other parts excuse its instances.
        let parts = expr.parts(true);
        let deeper = parts.iter().find(|part| matches!(part, Expr::Quantified { any: false, .. }));
        for part in parts.iter().filter(|&part| deeper.is_none_or(|it| !std::ptr::eq(it, part))) {
            match self.may(circuit, part, true)? {
                Literal::TRUE => {
                    context.excuses.truncate(depth);
                    return Ok(());
                }
                literal => context.excuses.push(literal),
            }
        }
        match deeper {
            Some(deeper) => self.split(circuit, deeper, context, emit)?,
            None => match circuit.any(context.excuses.iter().copied()) {
                Literal::TRUE => {}
                literal => emit(literal, &context.instance),
            },
        }
        context.excuses.truncate(depth);
        Ok(())
    }

    /// A literal that is true whenever `expr` has this truth value.
    fn may(&mut self, circuit: &mut Circuit, expr: &Expr, truth: bool) -> Grounded {
        match *expr {
            Expr::Const(value) => return Ok(Literal::constant(value == truth)),
            Expr::Compare { x, y, equal } => {
                let are_equal = self.values[x].equals(self.values[y]);
                return Ok(Literal::constant(are_equal.is_none_or(|it| (it == equal) == truth)));
            }
            Expr::Junction { any, ref parts } => {
                let (decides, mut literals) =
                    (Literal::constant(any == truth), SmallVec::<[_; 8]>::new());
                for part in parts {
                    match self.may(circuit, part, truth)? {
                        literal if literal == decides => return Ok(decides),
                        literal => literals.push(literal),
                    }
                }
                return Ok(if any == truth {
                    circuit.any(literals)
                } else {
                    circuit.all(literals)
                });
            }
            _ if is_full(circuit) => return Ok(Literal::TRUE),
            Expr::Quantified { .. } | Expr::Linear(_) | Expr::Path { .. } => {}
        }
        let address = std::ptr::from_ref(expr) as usize;
        let free = self.free.entry(address).or_insert_with(|| expr.free());
        let key = (address, truth, free.iter().map(|&var| self.values[var]).collect());
        if let Some(&literal) = self.known.get(&key) {
            return Ok(literal);
        }
        let literal = match expr {
            Expr::Quantified { any, guard, body } if *any == truth => {
                self.some_row(circuit, guard, body, truth)?
            }
            Expr::Quantified { guard, body, .. } => self.every_row(circuit, guard, body, truth)?,
            Expr::Linear(linear) => self.comparison(circuit, linear, truth)?,
            Expr::Path { path, holds } => self.path(circuit, path, *holds == truth)?,
            Expr::Const(_) | Expr::Compare { .. } | Expr::Junction { .. } => Literal::TRUE,
        };
        self.known.insert(key, literal);
        Ok(literal)
    }

    fn some_row(
        &mut self,
        circuit: &mut Circuit,
        guard: &Guard,
        body: &Expr,
        truth: bool,
    ) -> Grounded {
        let (table, mut ways) = (self.world.table(guard.ty), Vec::new());
        for bucket in self.indexes.find(self.world, guard, &self.values) {
            let places = bucket.places.start as usize..bucket.places.end as usize;
            if bucket.is_vague && places.len() > CROWD {
                let members =
                    self.indexes.rows[places].iter().map(|&row| table.rows[row as usize].may);
                ways.push(
                    *self.crowds.entry(bucket.places.start).or_insert_with(|| circuit.any(members)),
                );
                continue;
            }
            self.count_rows(places.len())?;
            for place in places {
                let row = self.indexes.rows[place];
                if fit(guard, table.values(row), &mut self.values) != Some(false) {
                    let body = self.may(circuit, body, truth)?;
                    match circuit.all([table.rows[row as usize].may, body]) {
                        Literal::TRUE => return Ok(Literal::TRUE),
                        way => ways.push(way),
                    }
                }
            }
        }
        Ok(circuit.any(ways))
    }

    fn every_row(
        &mut self,
        circuit: &mut Circuit,
        guard: &Guard,
        body: &Expr,
        truth: bool,
    ) -> Grounded {
        let (table, mut parts) = (self.world.table(guard.ty), Vec::new());
        for row in self.rows(guard, Fit::Certain)? {
            fit(guard, table.values(row), &mut self.values);
            let body = self.may(circuit, body, truth)?;
            match circuit.any([!table.rows[row as usize].must, body]) {
                Literal::FALSE => return Ok(Literal::FALSE),
                part => parts.push(part),
            }
        }
        Ok(circuit.all(parts))
    }

    /// With `Fit::Certain`, only those that can also be sure to be there.
    fn rows(&mut self, guard: &Guard, wanted: Fit) -> Grounded<SmallVec<[u32; 16]>> {
        let (table, mut rows) = (self.world.table(guard.ty), SmallVec::new());
        for bucket in self.indexes.find(self.world, guard, &self.values) {
            if bucket.is_vague && wanted == Fit::Certain {
                continue;
            }
            self.count_rows(bucket.places.len())?;
            let found = bucket.places.map(|place| self.indexes.rows[place as usize]);
            rows.extend(found.filter(|&row| {
                match fit(guard, table.values(row), &mut self.values) {
                    Some(true) if table.rows[row as usize].must != Literal::FALSE => true,
                    verdict => verdict != Some(false) && wanted == Fit::Possible,
                }
            }));
        }
        Ok(rows)
    }

    fn count_rows(&mut self, rows: usize) -> Grounded<()> {
        let before = self.rows_read;
        self.rows_read += rows as u64 + 1;
        let is_due = before ^ self.rows_read >= POLL && self.interrupt.is_due();
        if is_due { Err(LogicError::Interrupted) } else { Ok(()) }
    }
}

fn is_full(circuit: &Circuit) -> bool {
    circuit.wire_count() >= MOST_WIRES
}
