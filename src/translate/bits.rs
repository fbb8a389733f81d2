//! A staged integer game as a circuit over the bits of its integers.
//!
//! Invariant: bits that spell no value of their integer lose for its owner, like a broken row.

use super::TranslateError;
use super::encode::at_most_gate;
use super::gate_builder::GateBuilder;
use crate::model::{Inequality, Interval, Lit, Matrix, Model, Names, Player, Prefix};
use crate::staged::Staged;

/// The widest range of ∃ that is spelled in unary, where each bit says "at least so much".
const MAX_UNARY_WIDTH: i64 = 4;

const MAX_ADDER_INPUTS: u64 = 100_000_000;

/// An integer is its lower bound plus the weights of its true bits.
struct Spelling {
    bounds: Interval,
    bits: Vec<(Lit, i64)>,
    unary: bool,
}

impl Spelling {
    fn new(bounds: Interval, owner: Player, prefix: &mut Prefix) -> Self {
        let width = bounds.width();
        let unary = owner == Player::Exists && width <= MAX_UNARY_WIDTH;
        let count = if unary { width as usize } else { binary_digits(width) as usize };
        let bits = prefix.push(owner, count).enumerate();
        Self {
            bounds,
            bits: bits.map(|(place, var)| (Lit::positive(var), if unary { 1 } else { 1 << place })).collect(),
            unary,
        }
    }

    fn push_names(&self, name: &str, names: &mut Names) {
        for place in 0..self.bits.len() {
            if name.is_empty() || self.bounds == Interval::BINARY {
                names.push(name);
            } else if self.unary {
                names.push(format_args!("{name}>={}", self.bounds.lower + 1 + place as i64));
            } else {
                names.push(format_args!("{name}.bit{place}"));
            }
        }
    }

    /// Gates that all hold if the bits spell a value.
    fn validity(&self, builder: &mut GateBuilder) -> Vec<Lit> {
        if self.unary {
            return self.bits.windows(2).map(|pair| builder.or(&[pair[0].0, !pair[1].0])).collect();
        }
        vec![at_most_gate(builder, &self.bits, self.bounds.width())]
    }

    fn invalidity(&self, builder: &mut GateBuilder) -> Lit {
        let negated: Vec<(Lit, i64)> = self.bits.iter().map(|&(lit, weight)| (lit, -weight)).collect();
        at_most_gate(builder, &negated, -self.bounds.width() - 1)
    }
}

/// The circuit `R1 ∧ (¬R2 ∨ (R3 ∧ …))`. `names` are those of the model that `game` came from.
pub(crate) fn staged_to_circuit(game: &Staged, names: &Names) -> Result<Model, TranslateError> {
    if adder_inputs(game) > MAX_ADDER_INPUTS {
        let message = format!("the rows multiply more pairs of bits than the limit of {MAX_ADDER_INPUTS}");
        return Err(TranslateError::TooLarge(message));
    }
    let (mut prefix, mut bit_names, mut spellings) = (Prefix::default(), Names::default(), Vec::new());
    for stage in &game.stages {
        for var in stage.vars.clone() {
            let spelling = Spelling::new(game.bounds[var], stage.player, &mut prefix);
            spelling
                .push_names(game.origin[var].map_or("", |origin| names.preferred(origin)), &mut bit_names);
            spellings.push(spelling);
        }
    }
    let mut builder = GateBuilder::new(prefix.variable_count());
    let mut rest_is_won = builder.constant(true);
    for stage in game.stages.iter().rev() {
        let (mut gates, own) = (Vec::new(), &spellings[stage.vars.clone()]);
        // ∀'s rows are negated before they are encoded, as the encodings propagate in one direction.
        rest_is_won = if stage.player == Player::Exists {
            gates.extend(own.iter().flat_map(|spelling| spelling.validity(&mut builder)));
            gates.extend(stage.rows.iter().map(|row| row_gate(&mut builder, row, &spellings)));
            gates.push(rest_is_won);
            builder.and(&gates)
        } else {
            gates.extend(own.iter().map(|spelling| spelling.invalidity(&mut builder)));
            gates.extend(stage.rows.iter().map(|row| row_gate(&mut builder, &row.negated(), &spellings)));
            gates.push(rest_is_won);
            builder.or(&gates)
        };
    }
    let matrix = Matrix::Circuit(builder.finish(rest_is_won));
    Ok(Model::new(prefix, bit_names, matrix).expect("any circuit is valid"))
}

/// The size of the smallest encoding: each bit of a variable meets each 1 in its coefficient.
fn adder_inputs(game: &Staged) -> u64 {
    let terms = game.stages.iter().flat_map(|stage| &stage.rows).flat_map(|row| &row.terms);
    terms
        .map(|&(var, a)| u64::from(binary_digits(game.bounds[var].width()) * a.unsigned_abs().count_ones()))
        .sum()
}

fn binary_digits(width: i64) -> u32 {
    i64::BITS - width.leading_zeros()
}

fn row_gate(builder: &mut GateBuilder, row: &Inequality, spellings: &[Spelling]) -> Lit {
    let (mut terms, mut rhs) = (Vec::new(), row.rhs);
    for &(var, coefficient) in &row.terms {
        rhs -= coefficient * spellings[var].bounds.lower;
        terms.extend(spellings[var].bits.iter().map(|&(lit, weight)| (lit, coefficient * weight)));
    }
    at_most_gate(builder, &terms, rhs)
}
