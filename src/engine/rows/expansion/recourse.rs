//! Continuous variables in expansion. Oracles see integers only: a proposal whose linear program
//! fails is cut off, as in Benders decomposition, and a countermove carries its continuous values.

use crate::budget::{Budget, Stopped};
use crate::model::{Inequality, Number};
use crate::oracle::{Cut, ExactLp};
use crate::staged::Staged;

pub(super) struct RecourseCheck<'a> {
    game: &'a Staged,
    /// By stage.
    programs: Vec<Option<ExactLp<'a>>>,
}

impl<'a> RecourseCheck<'a> {
    pub(super) fn new(game: &'a Staged) -> Self {
        Self {
            game,
            programs: game.stages.iter().map(|stage| stage.recourse.as_ref().map(ExactLp::new)).collect(),
        }
    }

    /// If the stage's linear program fails after `play`: rows of which any legal move meets one.
    pub(super) fn cut(
        &mut self,
        stage: usize,
        play: &[i64],
        budget: &Budget,
    ) -> Result<Option<Vec<Inequality>>, Stopped> {
        let Some(program) = &mut self.programs[stage] else {
            return Ok(None);
        };
        Ok(program.check(play, budget)?.map(|cut| cut.alternatives(&self.game.bounds)))
    }

    /// For a legal move in `play`: rows that `play` fails, of which one holds wherever the
    /// move's continuous values stop being legal.
    pub(super) fn breaches(
        &mut self,
        stage: usize,
        play: &[i64],
        budget: &Budget,
    ) -> Result<Vec<Inequality>, Stopped> {
        let (Some(program), Some(recourse)) = (&mut self.programs[stage], &self.game.stages[stage].recourse)
        else {
            return Ok(Vec::new());
        };
        assert!(program.check(play, budget)?.is_none(), "a winning move is legal");
        let own = self.game.stages[stage].vars.start;
        let mut breaches = Vec::new();
        for row in &recourse.rows {
            let continuous = row.continuous.iter().map(|(column, a)| a * &program.solution()[*column]);
            let chosen =
                row.integers.iter().filter(|term| term.0 >= own).map(|(var, a)| a * Number::from(play[*var]));
            let earlier =
                row.integers.iter().filter(|term| term.0 < own).map(|(var, a)| (*var, -a)).collect();
            let rhs = continuous.chain(chosen).sum::<Number>() - &row.rhs;
            breaches.extend(Cut::less_than(earlier, rhs, play).alternatives(&self.game.bounds));
        }
        Ok(breaches)
    }
}
