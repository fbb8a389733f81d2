//! Tic-tac-toe as a circuit: ∃ is the side to move, and each turn is a block with one variable a
//! free cell. Who marks anything but one free cell loses on the spot.

use std::str::FromStr;

use thiserror::Error;

use super::builder::Variables;
use crate::model::Player::{self, Exists, ForAll};
use crate::model::{Circuit, GateKind, Lit, Matrix, Model};

pub(super) const LINES: [[usize; 3]; 8] =
    [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8], [0, 4, 8], [2, 4, 6]];

/// The cells row by row. Invariant: the game is not over, and ∃ is to move.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Board(pub(super) [Option<Player>; 9]);

#[derive(Debug, Error, PartialEq, Eq)]
pub(crate) enum BoardError {
    #[error("expected nine of X, O and . row by row, such as X.O/.X./...")]
    Malformed,
    #[error("X begins, so there must be as many X as O, or one more")]
    OutOfTurn,
    #[error("this game is over")]
    Finished,
}

impl FromStr for Board {
    type Err = BoardError;

    fn from_str(text: &str) -> Result<Self, BoardError> {
        let marks: Vec<u8> = text.to_ascii_uppercase().bytes().filter(|&mark| mark != b'/').collect();
        let count = |mark: u8| marks.iter().filter(|&&other| other == mark).count();
        if marks.len() != 9 || count(b'X') + count(b'O') + count(b'.') != 9 {
            return Err(BoardError::Malformed);
        }
        let mover = match count(b'X').checked_sub(count(b'O')) {
            Some(0) => b'X',
            Some(1) => b'O',
            _ => return Err(BoardError::OutOfTurn),
        };
        let owner = |cell: usize| if marks[cell] == mover { Exists } else { ForAll };
        let cells = std::array::from_fn(|cell| (marks[cell] != b'.').then(|| owner(cell)));
        let complete =
            |&[a, b, c]: &[usize; 3]| cells[a].is_some() && cells[a] == cells[b] && cells[b] == cells[c];
        if count(b'.') == 0 || LINES.iter().any(complete) {
            return Err(BoardError::Finished);
        }
        Ok(Self(cells))
    }
}

impl Board {
    /// True exactly if the side to move can force a win, or else a draw if `draw_suffices`.
    pub(crate) fn model(&self, draw_suffices: bool) -> Model {
        let free: Vec<usize> = (0..9).filter(|&cell| self.0[cell].is_none()).collect();
        let mut variables = Variables::default();
        let turns: Vec<(Player, Vec<Lit>)> = (1..=free.len())
            .zip([Exists, ForAll].into_iter().cycle())
            .map(|(turn, player)| {
                let name = |cell: usize| format!("turn{turn}_row{}_col{}", cell / 3 + 1, cell % 3 + 1);
                (player, free.iter().map(|&cell| variables.add(player, name(cell))).collect())
            })
            .collect();
        let mut circuit = Circuit::new(variables.count());
        let truth = circuit.add_gate(GateKind::And, &[]);
        let [mut own, mut other] =
            [Exists, ForAll].map(|player| self.0.map(|owner| truth.negated_if(owner != Some(player))));
        let mut outcomes = Vec::new();
        for (player, marks) in &turns {
            let mut faults = vec![!circuit.add_gate(GateKind::Or, marks)];
            for (index, (&cell, &mark)) in free.iter().zip(marks).enumerate() {
                let obstacles = [&marks[..index], &[own[cell], other[cell]]].concat();
                let blocked = circuit.add_gate(GateKind::Or, &obstacles);
                faults.push(circuit.add_gate(GateKind::And, &[mark, blocked]));
                own[cell] = circuit.add_gate(GateKind::Or, &[own[cell], mark]);
            }
            let lines = LINES.map(|line| circuit.add_gate(GateKind::And, &line.map(|cell| own[cell])));
            outcomes.push((
                *player,
                !circuit.add_gate(GateKind::Or, &faults),
                circuit.add_gate(GateKind::Or, &lines),
            ));
            std::mem::swap(&mut own, &mut other);
        }
        // Backwards from the full board: the mover succeeds by a legal move that wins now or later.
        let mut succeeds = truth.negated_if(!draw_suffices);
        for (player, legal, has_line) in outcomes.into_iter().rev() {
            let wins = circuit.add_gate(GateKind::Or, &[has_line, succeeds.negated_if(player == ForAll)]);
            succeeds = circuit.add_gate(GateKind::And, &[legal, wins]).negated_if(player == ForAll);
        }
        circuit.set_output(succeeds);
        variables.finish(Matrix::Circuit(circuit))
    }
}
