//! Lanes that share one scoreboard within a run, and what follows once it is settled.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::engine::{Entry, Lane, Ledger, Scoreboard, lock};

type Sequel = Box<dyn FnOnce(&Scoreboard, &Arc<Ledger>) -> Vec<Entry> + Send>;

struct Contest {
    board: Arc<Scoreboard>,
    is_over: Arc<AtomicBool>,
    sequel: Mutex<Option<Sequel>>,
}

/// The first of the `lanes` to finish on a settled `board` dismisses the others, and hands over to
/// the lanes that `sequel` returns.
pub(super) fn contest(
    board: Arc<Scoreboard>,
    lanes: Vec<Lane>,
    sequel: impl FnOnce(&Scoreboard, &Arc<Ledger>) -> Vec<Entry> + Send + 'static,
) -> Vec<Entry> {
    enter(
        &Arc::new(Contest { board, is_over: Arc::default(), sequel: Mutex::new(Some(Box::new(sequel))) }),
        lanes,
    )
}

fn enter(contest: &Arc<Contest>, lanes: Vec<Lane>) -> Vec<Entry> {
    let entry = |Lane { name, weight, engine }: Lane| {
        let contest = contest.clone();
        Entry::new(name, weight, move |ledger, budget| {
            budget.stop_on(contest.is_over.clone())?;
            let successors = engine.run(&contest.board, budget)?;
            if !contest.board.is_settled() {
                return Ok(enter(&contest, successors));
            }
            contest.is_over.store(true, Ordering::Relaxed);
            let sequel = lock(&contest.sequel).take();
            Ok(sequel.map_or_else(Vec::new, |sequel| sequel(&contest.board, ledger)))
        })
    };
    lanes.into_iter().map(entry).collect()
}
