//! Writes SMT-LIB 2: a script that is `sat` exactly if ∃ wins.
//!
//! A first block of ∃ is declared as constants, so that `(get-model)` shows a winning move.
//! Integers and continuous variables stay what they are; nothing is spelled in bits.

mod names;

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use self::names::plain_names;
use super::printer::Printer;
use crate::model::{
    Block, Circuit, Domain, GateKind, Lit, Matrix, Model, Number, Player, Program, Relation, Row, Var,
};
use crate::translate::TranslateError;
use crate::translate::gate_builder::{and_of_ors, rebuild};

/// With decision-dependent uncertainty every block repeats all variables.
const MAX_REPEATED_VARIABLES: usize = 10_000_000;

pub(super) fn check(model: &Model) -> Result<(), TranslateError> {
    let repeated = model.prefix().blocks().len().saturating_mul(model.variable_count());
    match model.program() {
        Some(program) if program.objective.is_some() => Err(TranslateError::HasObjective),
        Some(program)
            if repeated > MAX_REPEATED_VARIABLES && program.is_decision_dependent(model.prefix()) =>
        {
            Err(TranslateError::TooLarge(format!(
                "blocks times variables pass the limit of {MAX_REPEATED_VARIABLES}"
            )))
        }
        _ => Ok(()),
    }
}

pub(super) fn write(model: &Model, out: &mut Printer) -> io::Result<()> {
    let logic = match model.program() {
        None => "UF",
        Some(program) if program.domains.iter().any(Domain::is_continuous) => "ALL",
        Some(_) => "LIA",
    };
    let mut script = Script { model, names: plain_names(model.names(), logic), out };
    script.preamble(logic)?;
    match model.matrix() {
        Matrix::Clauses(clauses) => script.circuit(&and_of_ors(model.variable_count(), clauses)),
        Matrix::Circuit(circuit) => {
            script.circuit(&rebuild(circuit, |builder, kind, operands| builder.gate(kind, operands)))
        }
        Matrix::Linear(program) => script.program(program),
    }?;
    out.line("(check-sat)")
}

/// Names of our own contain `!`, which no variable's does.
struct Script<'a, 'p> {
    model: &'a Model,
    names: Vec<Cow<'a, str>>,
    out: &'a mut Printer<'p>,
}

impl Script<'_, '_> {
    fn sort(&self, var: Var) -> &'static str {
        match self.model.program() {
            None => "Bool",
            Some(program) if program.domains[var].is_continuous() => "Real",
            Some(_) => "Int",
        }
    }

    /// Whether `block` is declared rather than quantified.
    fn is_declared(block: &Block) -> bool {
        block.vars.start == 0 && block.player == Player::Exists
    }

    fn preamble(&mut self, logic: &str) -> io::Result<()> {
        self.out.line(format_args!("(set-logic {logic})"))?;
        let first = self.model.prefix().blocks().first().filter(|block| Self::is_declared(block));
        for var in first.into_iter().flat_map(|block| block.vars.clone()) {
            self.out.line(format_args!("(declare-const {} {})", self.names[var], self.sort(var)))?;
        }
        Ok(())
    }

    fn sorted_list(&mut self, vars: Range<Var>) {
        self.out.text("(");
        for var in vars.clone() {
            let sort = self.sort(var);
            self.out
                .text(if var == vars.start { "(" } else { " (" })
                .text(&self.names[var])
                .text(" ")
                .text(sort)
                .text(")");
        }
        self.out.text(")");
    }

    /// Returns the number of parentheses that it leaves open.
    fn quantifier(&mut self, block: &Block) -> usize {
        if Self::is_declared(block) {
            return 0;
        }
        self.out.text(if block.player == Player::Exists { "(exists " } else { "(forall " });
        self.sorted_list(block.vars.clone());
        self.out.text(" ");
        1
    }

    /// One `let` for each depth of gates.
    fn circuit(&mut self, circuit: &Circuit) -> io::Result<()> {
        self.out.line("(assert")?;
        let mut open =
            1 + self.model.prefix().blocks().iter().map(|block| self.quantifier(block)).sum::<usize>();
        let depths = circuit.depths();
        let mut gates: Vec<_> = circuit.gates().collect();
        gates.sort_by_key(|gate| depths[gate.0]);
        for layer in gates.chunk_by(|a, b| depths[a.0] == depths[b.0]) {
            self.out.text("(let (");
            for &(node, kind, operands) in layer {
                self.out.end_line()?;
                self.out.text(" (g!").number(node as u32).text(" ");
                self.gate(kind, operands);
                self.out.text(")");
            }
            self.out.line(")")?;
            open += 1;
        }
        self.literal(circuit.output().expect("a built circuit has an output"));
        self.out.line(")".repeat(open))
    }

    fn gate(&mut self, kind: GateKind, operands: &[Lit]) {
        if operands.is_empty() {
            self.out.show(kind == GateKind::And);
            return;
        }
        self.out.text("(").text(kind.keyword());
        for &lit in operands {
            self.out.text(" ");
            self.literal(lit);
        }
        self.out.text(")");
    }

    fn literal(&mut self, lit: Lit) {
        let (before, after) = if lit.is_positive() { ("", "") } else { ("(not ", ")") };
        match self.names.get(lit.var()) {
            Some(name) => self.out.text(before).text(name).text(after),
            None => self.out.text(before).text("g!").number(lit.var() as u32).text(after),
        };
    }

    fn program(&mut self, program: &Program) -> io::Result<()> {
        let (prefix, count) = (self.model.prefix(), program.domains.len());
        let decision_dependent = program.is_decision_dependent(prefix);
        if decision_dependent {
            for (name, system) in [("rows!", &program.rows), ("uncertainty!", &program.uncertainty)] {
                self.out.text("(define-fun ").text(name).text(" ");
                self.sorted_list(0..count);
                self.out.text(" Bool ");
                self.conjunction(bound_rows(program, 0..count).iter().chain(system))?;
                self.out.line(")")?;
            }
        }
        self.out.line("(assert")?;
        let mut open = 1;
        if decision_dependent {
            open += self.completion_test(Player::ForAll, 0)?;
        }
        for block in prefix.blocks() {
            open += self.quantifier(block);
            open += self.obligation(block.player);
            self.conjunction(&bound_rows(program, block.vars.clone()))?;
            self.out.end_line()?;
            if decision_dependent {
                // Who is left with an unsolvable system loses, the mover first.
                open += self.completion_test(block.player, block.vars.end)?;
                open += self.completion_test(block.player.opponent(), block.vars.end)?;
            }
        }
        if decision_dependent {
            self.out.text("true");
        } else {
            open += self.obligation(Player::ForAll);
            self.conjunction(&program.uncertainty)?;
            self.out.end_line()?;
            self.conjunction(&program.rows)?;
        }
        self.out.line(")".repeat(open))
    }

    /// Opens a term in which `player` loses unless its first operand holds.
    fn obligation(&mut self, player: Player) -> usize {
        self.out.text(if player == Player::Exists { "(and " } else { "(=> " });
        1
    }

    /// Obliges `player`'s system to have a solution with the variables from `first_free` on free.
    fn completion_test(&mut self, player: Player, first_free: Var) -> io::Result<usize> {
        let open = self.obligation(player);
        let free = first_free..self.names.len();
        if !free.is_empty() {
            self.out.text("(exists ");
            self.sorted_list(free.clone());
            self.out.text(" ");
        }
        self.out.text(if player == Player::Exists { "(rows!" } else { "(uncertainty!" });
        for name in &self.names {
            self.out.text(" ").text(name);
        }
        self.out.line(if free.is_empty() { ")" } else { "))" })?;
        Ok(open)
    }

    fn conjunction<'r>(&mut self, rows: impl IntoIterator<Item = &'r Row>) -> io::Result<()> {
        let rows: Vec<&Row> = rows.into_iter().collect();
        match rows[..] {
            [] => _ = self.out.text("true"),
            [row] => self.row(row),
            _ => {
                self.out.text("(and");
                for row in rows {
                    self.out.end_line()?;
                    self.out.text(" ");
                    self.row(row);
                }
                self.out.text(")");
            }
        }
        Ok(())
    }

    /// Scaled to whole numbers, and over the reals if it has a continuous variable.
    fn row(&mut self, row: &Row) {
        let terms = row.terms();
        let unit =
            terms.iter().fold(Number::ONE.gcd(&row.rhs), |unit, (_, coefficient)| unit.gcd(coefficient));
        let is_real = terms.iter().any(|(var, _)| self.sort(*var) == "Real");
        let constant = |number: &Number| {
            let magnitude = format!("{}{}", number.abs() / &unit, if is_real { ".0" } else { "" });
            if number.is_negative() { format!("(- {magnitude})") } else { magnitude }
        };
        self.out.text(match row.relation {
            Relation::AtMost => "(<=",
            Relation::AtLeast => "(>=",
            Relation::Equal => "(=",
        });
        let (before, after) = [(" 0", ""), ("", ""), (" (+", ")")][terms.len().min(2)];
        self.out.text(before);
        for (var, coefficient) in terms {
            let name = &self.names[*var];
            let name = if is_real && self.sort(*var) == "Int" {
                format!("(to_real {name})").into()
            } else {
                Cow::Borrowed(&**name)
            };
            match *coefficient == unit {
                true => self.out.text(" ").text(&name),
                false => self.out.show(format_args!(" (* {} {name})", constant(coefficient))),
            };
        }
        self.out.text(after).text(" ").text(&constant(&row.rhs)).text(")");
    }
}

fn bound_rows(program: &Program, vars: Range<Var>) -> Vec<Row> {
    let rows = vars.flat_map(|var| {
        let (lower, upper) = program.domains[var].bounds();
        [(Relation::AtLeast, lower), (Relation::AtMost, upper)]
            .map(|(relation, bound)| bound.map(|bound| Row::new(vec![(var, Number::ONE)], relation, bound)))
    });
    rows.flatten().collect()
}
