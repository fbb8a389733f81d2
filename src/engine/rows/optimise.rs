//! From yes-or-no questions about a staged game to its value and its worst-case play.

use crate::budget::{Budget, Stopped};
use crate::engine::{LOST, OUTRIGHT, Score, Scoreboard};
use crate::model::{Interval, Player};
use crate::staged::Staged;

/// How many incumbents in a row are improved on by the least step.
const PATIENCE: u32 = 8;

/// Fails once a question is no longer worth answering.
pub(crate) type Poll<'a> = &'a dyn Fn() -> Result<(), Stopped>;

/// The answer to "can ∃ keep the score within this bound?".
pub(crate) struct Verdict {
    /// Within the bound: ∃ reaches this score. Beyond it: ∀ forces this score.
    pub(crate) score: Score,
    /// The move that does so, if the stage's owner is the winner.
    pub(crate) choice: Vec<i64>,
}

/// An engine that keeps what it has learnt from one question to the next.
pub(crate) trait Decider {
    /// Decides the game from `stage` on, after the legal moves `opening` of all earlier stages.
    fn decide(&mut self, stage: usize, opening: &[i64], bound: Score, poll: Poll)
    -> Result<Verdict, Stopped>;

    /// The statistics since the last call of this.
    fn take_counts(&mut self) -> Vec<(&'static str, u64)>;
}

/// How the next bound to ask about is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stepping {
    /// Finds the true value of each winning move, then asks for something better.
    Descent,
    /// Halves the interval.
    Bisection,
}

/// Settles the scoreboard, together with whoever else works on it.
pub(crate) struct Optimiser<'a> {
    pub(crate) game: &'a Staged,
    pub(crate) board: &'a Scoreboard,
    pub(crate) budget: &'a Budget,
    pub(crate) stepping: Stepping,
}

/// The scores still possible, and where to probe them next.
struct Bracket {
    range: Interval,
    /// The distance below the incumbent.
    stride: i64,
}

impl Bracket {
    /// A bound in `lower..upper`.
    fn probe(&self, lower: Score, upper: Score) -> Score {
        if upper > self.range.upper {
            return self.range.upper;
        }
        let lower = lower.max(self.range.lower - 1);
        (upper - self.stride).max(lower + (upper - 1 - lower) / 2)
    }

    /// Scores beyond the costs that exist mean more than they say.
    fn normalised(&self, score: Score) -> Score {
        match score {
            _ if score > self.range.upper => LOST,
            _ if score < self.range.lower => OUTRIGHT,
            _ => score,
        }
    }

    fn widen(&mut self) {
        self.stride = (2 * self.stride).min(LOST / 2);
    }
}

impl Optimiser<'_> {
    pub(crate) fn settle(&self, decider: &mut dyn Decider) -> Result<(), Stopped> {
        let board = self.board;
        let mut bracket = Bracket { range: self.game.cost_range(), stride: LOST / 2 };
        let mut successes = 0;
        while let (lower, upper) = (board.lower(), board.upper())
            && lower < upper
        {
            if self.stepping == Stepping::Bisection {
                bracket.stride = LOST / 2;
            }
            let bound = bracket.probe(lower, upper);
            let Some(verdict) =
                self.ask(decider, 0, &[], bound, &|| (board.lower()..board.upper()).contains(&bound))?
            else {
                bracket.stride = 1;
                continue;
            };
            board.count("bounds tried", 1);
            if verdict.score > bound {
                board.force(bracket.normalised(verdict.score), &verdict.choice);
                // Refutations are dear, and the one just below the incumbent ends the search.
                (bracket.stride, successes) = (1, successes.min(PATIENCE - 2));
                continue;
            }
            board.reach(bracket.normalised(verdict.score), &verdict.choice);
            if self.stepping == Stepping::Descent
                && board.first_player() == Player::Exists
                && self.game.stages.len() > 1
            {
                self.evaluate(decider, &verdict, upper == LOST)?;
            }
            // Asking for too much costs a refutation, so strides grow only in a long descent.
            successes += 1;
            let gain = upper.min(bracket.range.upper) - board.upper().max(bracket.range.lower);
            bracket.stride = if successes < PATIENCE { 1 } else { (gain + gain / 2).max(bracket.stride + 1) };
        }
        Ok(())
    }

    /// Posts the true value of a winning first move, if it beats the incumbent.
    fn evaluate(&self, decider: &mut dyn Decider, winning: &Verdict, is_first: bool) -> Result<(), Stopped> {
        let mut bracket =
            Bracket { range: self.game.cost_range(), stride: if is_first { LOST / 2 } else { 1 } };
        let mut forced = OUTRIGHT;
        while let (lower, upper) = (self.board.lower().max(forced), self.board.upper())
            && lower < upper
        {
            let bound = bracket.probe(lower, upper);
            let is_open = || (self.board.lower()..self.board.upper()).contains(&bound);
            match self.ask(decider, 1, &winning.choice, bound, &is_open)? {
                Some(verdict) if verdict.score > bound => forced = bracket.normalised(verdict.score),
                Some(verdict) => self.board.reach(bracket.normalised(verdict.score), &winning.choice),
                None => return Ok(()),
            }
            bracket.widen();
        }
        Ok(())
    }

    /// `None` if another engine made the question pointless meanwhile.
    fn ask(
        &self,
        decider: &mut dyn Decider,
        stage: usize,
        opening: &[i64],
        bound: Score,
        is_open: &dyn Fn() -> bool,
    ) -> Result<Option<Verdict>, Stopped> {
        let verdict =
            decider.decide(stage, opening, bound, &|| if is_open() { Ok(()) } else { Err(Stopped) });
        decider.take_counts().into_iter().for_each(|(what, count)| self.board.count(what, count));
        self.budget.spend(0)?;
        Ok(verdict.ok())
    }

    /// On a settled board with a finite score: posts a play in which both sides play their best.
    pub(crate) fn trace_best_play(&self, decider: &mut dyn Decider) -> Result<(), Stopped> {
        let (_, score, first_move) = self.board.standing();
        let known = first_move.filter(|_| self.board.first_player() == Player::Exists);
        let skipped = usize::from(known.is_some());
        let mut play = known.unwrap_or_default();
        for (index, stage) in
            self.game.stages.iter().enumerate().skip(skipped).filter(|entry| !entry.1.vars.is_empty())
        {
            let bound = if stage.player == Player::Exists { score } else { score - 1 };
            let verdict = decider.decide(index, &play, bound, &|| Ok(()))?;
            assert_eq!(
                verdict.score > bound,
                stage.player == Player::ForAll,
                "the engines disagree about the optimum"
            );
            play.extend(verdict.choice);
        }
        self.board.set_play(play);
        Ok(())
    }
}
