//! What the engines that play one staged game or formula have proved so far.

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};

use super::ledger::{Counters, Ledger, lock};
use crate::model::Player;

/// The value of a game in whole steps, smaller being better for ∃. A won decision game scores 0.
pub(crate) type Score = i64;
/// ∀ wins. Finite scores stay within a quarter of this, so that sums cannot overflow.
pub(crate) const LOST: Score = 1 << 61;
/// ∃ wins whatever the objective is.
pub(crate) const OUTRIGHT: Score = -LOST;

/// Hears of the player that has secured a better score, and of its move if it moves first.
type Listener = Box<dyn Fn(Player, Score, &[i64]) + Send + Sync>;

/// Invariant: the game's score lies in `lower()..=upper()`.
pub(crate) struct Scoreboard {
    least: Score,
    lower: AtomicI64,
    upper: AtomicI64,
    first_player: Player,
    first_move: Mutex<Option<Vec<i64>>>,
    play: OnceLock<Vec<i64>>,
    counters: Arc<Counters>,
    listener: Option<Listener>,
}

impl Scoreboard {
    /// `least` is the best score that matters: 0 for a decision game.
    pub(crate) fn new(first_player: Player, least: Score) -> Self {
        Self {
            least,
            lower: least.into(),
            upper: LOST.into(),
            first_player,
            first_move: Mutex::default(),
            play: OnceLock::new(),
            counters: Arc::default(),
            listener: None,
        }
    }

    pub(crate) fn counting_for(self, ledger: &Ledger) -> Self {
        Self { counters: ledger.counters.clone(), ..self }
    }

    pub(crate) fn reporting_to(
        self,
        listener: impl Fn(Player, Score, &[i64]) + Send + Sync + 'static,
    ) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    pub(crate) fn first_player(&self) -> Player {
        self.first_player
    }

    pub(crate) fn lower(&self) -> Score {
        self.lower.load(SeqCst)
    }

    pub(crate) fn upper(&self) -> Score {
        self.upper.load(SeqCst)
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.lower() >= self.upper()
    }

    /// ∃ can reach `score` or better, by `first_move` if it moves first.
    pub(crate) fn reach(&self, score: Score, first_move: &[i64]) {
        let score = score.max(self.least);
        // The listener comes first, so that it knows of whatever has settled the board.
        self.listener
            .iter()
            .filter(|_| score <= self.upper())
            .for_each(|listener| listener(Player::Exists, score, first_move));
        let mut stored = lock(&self.first_move);
        if self.upper.fetch_min(score, SeqCst) >= score && self.first_player == Player::Exists {
            *stored = Some(first_move.to_vec());
        }
    }

    /// ∀ can force `score` or worse, by `first_move` if it moves first.
    pub(crate) fn force(&self, score: Score, first_move: &[i64]) {
        self.listener
            .iter()
            .filter(|_| score >= self.lower())
            .for_each(|listener| listener(Player::ForAll, score, first_move));
        let mut stored = lock(&self.first_move);
        if self.lower.fetch_max(score, SeqCst) <= score && self.first_player == Player::ForAll {
            *stored = Some(first_move.to_vec());
        }
    }

    /// Takes over bounds that were proved elsewhere, and so come without a move of this game.
    pub(crate) fn narrow(&self, lower: Score, upper: Score) {
        let mut stored = lock(&self.first_move);
        let has_risen = self.lower.fetch_max(lower, SeqCst) < lower;
        let has_fallen = self.upper.fetch_min(upper, SeqCst) > upper;
        if if self.first_player == Player::Exists { has_fallen } else { has_risen } {
            *stored = None;
        }
    }

    /// Settles a decision game. `first_move` covers the first block, and is read only if its
    /// owner is the winner.
    pub(crate) fn decide(&self, winner: Player, first_move: &[i64]) {
        match winner {
            Player::Exists => self.reach(0, first_move),
            Player::ForAll => self.force(LOST, first_move),
        }
    }

    /// Both bounds, and the move that secures the first player's, as of one moment.
    pub(crate) fn standing(&self) -> (Score, Score, Option<Vec<i64>>) {
        let stored = lock(&self.first_move);
        (self.lower(), self.upper(), stored.clone())
    }

    /// Records a whole play that is best for both sides; the first one offered stays.
    pub(crate) fn set_play(&self, play: Vec<i64>) {
        self.play.get_or_init(|| play);
    }

    pub(crate) fn play(&self) -> Option<&[i64]> {
        self.play.get().map(Vec::as_slice)
    }

    /// Adds to a figure of the statistics.
    pub(crate) fn count(&self, what: &'static str, amount: u64) {
        self.counters.add(what, amount);
    }
}
