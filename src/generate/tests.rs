//! Every family against brute force on its model, and against its problem played out directly.

use fastrand::Rng;

use super::crafted::{self, RandomParity};
use super::critical_node::CriticalNode;
use super::graph::Graph;
use super::knapsack::Knapsack;
use super::lot_sizing::{LotSizing, Order};
use super::random::{Arithmetic, Shape};
use super::reachability;
use super::scenarios::{Scenarios, Task};
use super::tic_tac_toe::{Board, BoardError, LINES};
use crate::engine::brute::{self, Value};
use crate::model::Player::{self, Exists, ForAll};
use crate::model::{Matrix, Model};

fn is_true(model: &Model) -> bool {
    brute::value(model).winner() == Exists
}

/// The subsets of `0..size` with at most `most` members, as bit sets.
fn subsets(size: usize, most: u32) -> impl Iterator<Item = u32> {
    (0..1_u32 << size).filter(move |set| set.count_ones() <= most)
}

fn total(set: u32, values: &[i64]) -> i64 {
    values.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1).map(|(_, value)| value).sum()
}

#[test]
fn crafted_formulas_are_false_and_need_every_clause() {
    for model in [
        crafted::kbkf(1),
        crafted::kbkf(2),
        crafted::equality(1),
        crafted::equality(3),
        crafted::parity(2),
        crafted::parity(4),
    ] {
        assert!(!is_true(&model));
        let Matrix::Clauses(clauses) = model.matrix() else { panic!("expected clauses") };
        for dropped in 0..clauses.len() {
            let rest =
                (0..clauses.len()).filter(|&index| index != dropped).map(|index| clauses.get(index).to_vec());
            let weaker =
                Model::new(model.prefix().clone(), model.names().clone(), Matrix::Clauses(rest.collect()));
            assert!(is_true(&weaker.unwrap()), "clause {dropped} of {model:?}");
        }
    }
}

#[test]
fn random_parity_is_refuted_by_the_parity_alone_in_every_form() {
    for seed in 0..3 {
        let family = RandomParity::new(3, &mut Rng::with_seed(seed));
        for model in [family.clauses(), family.circuit(), family.linear()] {
            for opening in subsets(4, 4) {
                let play: Vec<i64> = (0..4).map(|bit| i64::from(opening >> bit & 1)).collect();
                let winner = if opening.count_ones() % 2 == 0 { ForAll } else { Exists };
                assert_eq!(brute::value_after(&model, &play).winner(), winner);
            }
        }
    }
}

#[test]
fn critical_node_counts_the_nodes_that_an_infection_misses() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let graph = Graph::random(3, rng.usize(1..=3), rng.bool(), rng);
        let game = CriticalNode {
            vaccinations: rng.u32(0..=1),
            infections: rng.u32(1..=2),
            protections: rng.u32(0..=1),
            decision_dependent: seed & 1 == 1,
            continuous: seed & 2 == 2,
        };
        let saved = |z: u32, y: u32, x: u32| {
            let mut infected = y & !z;
            for (from, to) in (0..3).flat_map(|_| graph.arcs()) {
                infected |= (infected >> from & 1) << to & !(z | x);
            }
            3 - i64::from(infected.count_ones())
        };
        let after_attack = |z, y| subsets(3, game.protections).map(|x| saved(z, y, x)).max().unwrap();
        let after_vaccination = |z| subsets(3, game.infections).map(|y| after_attack(z, y)).min().unwrap();
        let optimum = subsets(3, game.vaccinations).map(after_vaccination).max().unwrap();
        assert_eq!(brute::value(&game.model(&graph)), Value::Cost((-optimum).into()), "seed {seed}");
    }
}

#[test]
fn selection_and_assignment_cost_what_the_best_policy_pays() {
    /// The cost of completing `owned` to `solutions` when `costs` apply now and `later` follow.
    fn pay(solutions: &[u32], owned: u32, costs: &[i64], later: &[Vec<Vec<i64>>]) -> i64 {
        let after = |owned: u32| match later.split_first() {
            Some((next, rest)) => next.iter().map(|costs| pay(solutions, owned, costs, rest)).max().unwrap(),
            None if solutions.contains(&owned) => 0,
            None => 1_000,
        };
        let purchases = subsets(costs.len(), 4).filter(|set| set & owned == 0);
        purchases.map(|set| total(set, costs) + after(owned | set)).min().unwrap()
    }
    let cases: [(Task, usize, &[u32]); 3] = [
        (Task::Selection { items: 3, picks: 2 }, 1, &[0b011, 0b101, 0b110]),
        (Task::Selection { items: 2, picks: 1 }, 2, &[0b01, 0b10]),
        (Task::Assignment { size: 2 }, 1, &[0b1001, 0b0110]),
    ];
    for (task, stages, solutions) in cases {
        for seed in 0..3 {
            let game = Scenarios::random(task, stages, 2, 3, &mut Rng::with_seed(seed));
            let optimum = pay(solutions, 0, &game.first_costs, &game.later_costs);
            assert_eq!(brute::value(&game.model()), Value::Cost(optimum.into()), "{game:?}");
        }
    }
}

#[test]
fn knapsack_gains_what_the_best_policy_gains() {
    fn gain(game: &Knapsack, index: usize, before: u32, budget: u32) -> i64 {
        let Some(stage) = game.stages.get(index) else { return 0 };
        let items = stage.profits.len();
        let repack = |heavy: u32| {
            let fits = |&set: &u32| {
                total(set, &stage.weights) + total(set & heavy, &stage.increases) <= game.capacity
            };
            let bonus = |set: u32| if index == 0 { 0 } else { total(!(set ^ before), &stage.bonuses) };
            let later = |set: u32| gain(game, index + 1, set, budget - heavy.count_ones());
            subsets(items, 9)
                .filter(fits)
                .map(|set| total(set, &stage.profits) + bonus(set) + later(set))
                .max()
        };
        subsets(items, if index == 0 { 0 } else { budget.min(1) }).filter_map(repack).min().unwrap()
    }
    for seed in 0..16 {
        let (items, stages, budget) = [(2, 1, 2), (1, 2, 1)][seed as usize % 2];
        let game = Knapsack::random(items, stages, 1, budget, &mut Rng::with_seed(seed));
        assert_eq!(brute::value(&game.model()), Value::Cost((-gain(&game, 0, 0, budget)).into()), "{game:?}");
    }
}

#[test]
fn lot_sizing_costs_what_the_best_policy_pays() {
    fn bundles(orders: &[Order]) -> Vec<(i64, i64)> {
        let (quantities, costs): (Vec<_>, Vec<_>) =
            orders.iter().map(|order| (order.quantity, order.cost)).unzip();
        subsets(orders.len(), 9).map(|set| (total(set, &quantities), total(set, &costs))).collect()
    }
    fn pay(game: &LotSizing, period: usize, stock: i64, peaks: usize) -> i64 {
        let Some(demands) = game.demands.get(period) else { return 0 };
        let restock = |stock: i64, peaks: usize| {
            let enough = bundles(&game.urgent).into_iter().filter(|(quantity, _)| stock + quantity >= 0);
            enough
                .map(|(quantity, cost)| cost + pay(game, period + 1, stock + quantity, peaks))
                .min()
                .unwrap_or(1 << 30)
        };
        let worst =
            |stock: i64| (0..=peaks.min(1)).map(|high| restock(stock - demands[high], peaks - high)).max();
        bundles(&game.basic)
            .iter()
            .map(|(quantity, cost)| cost + worst(stock + quantity).unwrap())
            .min()
            .unwrap()
    }
    for seed in 0..8 {
        let budget = (seed % 2 == 0).then_some(1);
        let game = LotSizing::random(2, 2, 1, budget, &mut Rng::with_seed(seed));
        let optimum = pay(&game, 0, 0, budget.unwrap_or(2) as usize);
        assert_eq!(brute::value(&game.model()), Value::Cost(optimum.into()), "{game:?}");
    }
}

#[test]
fn reachability_agrees_with_following_the_arcs() {
    let mut verdicts = [0; 2];
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (nodes, doublings) = [(3, 0), (6, 1), (4, 1), (3, 1), (6, 1), (4, 2)][seed as usize % 6];
        let graph = Graph::random(nodes, nodes + 1, true, rng);
        let (source, target) = (rng.usize(..nodes), rng.usize(..nodes));
        let step = |reached: u32, _| {
            graph.arcs().fold(reached, |next, (from, to)| next | (reached >> from & 1) << to)
        };
        let expected = (0..1 << doublings).fold(1 << source, step) >> target & 1 == 1;
        assert_eq!(is_true(&reachability::model(&graph, source, target, doublings)), expected, "seed {seed}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn tic_tac_toe_agrees_with_minimax() {
    /// 1, 0 or -1 for a win, a draw or a loss of `mover`.
    fn outcome(cells: [Option<Player>; 9], mover: Player) -> i32 {
        let after = |cell: usize| {
            let mut cells = cells;
            cells[cell] = Some(mover);
            let won = LINES.iter().any(|line| line.iter().all(|&cell| cells[cell] == Some(mover)));
            if won { 1 } else { -outcome(cells, mover.opponent()) }
        };
        (0..9).filter(|&cell| cells[cell].is_none()).map(after).max().unwrap_or(0)
    }
    let rng = &mut Rng::with_seed(1);
    let mut seen = [false; 3];
    for round in 0..80 {
        let mut marks = *[b"XXXOOO...", b"XXXXOOO..", b"XXXOOO...", b"XXXXOOOO."][round % 4];
        rng.shuffle(&mut marks);
        let Ok(board) = str::from_utf8(&marks).unwrap().parse::<Board>() else { continue };
        let expected = outcome(board.0, Exists);
        assert_eq!(
            (is_true(&board.model(false)), is_true(&board.model(true))),
            (expected > 0, expected >= 0)
        );
        seen[(expected + 1) as usize] = true;
    }
    assert_eq!(seen, [true; 3]);
}

#[test]
fn impossible_boards_are_refused() {
    for (text, error) in [
        ("X.O", BoardError::Malformed),
        ("X.O/.é/...", BoardError::Malformed),
        ("O........", BoardError::OutOfTurn),
        ("XXX/OO./...", BoardError::Finished),
    ] {
        assert_eq!(text.parse::<Board>().unwrap_err(), error, "{text}");
    }
}

#[test]
fn random_games_have_the_shape_that_was_asked_for() {
    let shape = Shape { blocks: 4, block_size: 2, constraints: 9, existential: 3, universal: 7 };
    let model = shape.clauses(&mut Rng::with_seed(1));
    let owners: Vec<Player> = model.prefix().blocks().iter().map(|block| block.player).collect();
    assert_eq!(owners, [ForAll, Exists, ForAll, Exists]);
    let Matrix::Clauses(clauses) = model.matrix() else { panic!("expected clauses") };
    assert_eq!(clauses.len(), 9);
    for clause in clauses.iter() {
        let existential = clause.iter().filter(|lit| model.prefix().owner(lit.var()) == Exists).count();
        assert_eq!((existential, clause.len()), (3, 7));
        assert!(clause.is_sorted_by(|a, b| a.var() < b.var()));
    }
    let with_tightness = |tightness| {
        let arithmetic =
            Arithmetic { max_value: 1, max_coefficient: 9, tightness, budget: Some(1), objective: false };
        shape.program(arithmetic, &mut Rng::with_seed(1))
    };
    assert!(is_true(&with_tightness(0.0)) && !is_true(&with_tightness(1.0)));
}

#[test]
fn edge_lists_drop_loops_and_repeats_and_refuse_weights() {
    let graph = Graph::parse("f", "# roads\r\nb a\r\n\"a\",\"b\"\nc\tc\nd % alone", false).unwrap();
    assert_eq!((graph.node_count(), graph.node("a")), (4, Some(1)));
    assert_eq!(graph.arcs().collect::<Vec<_>>(), [(0, 1), (1, 0)]);
    assert!(
        Graph::parse("f", "a b\r\n\r\nb c 0.5\r\n", true).unwrap_err().to_string().starts_with("f:3:1: ")
    );
    assert!(Graph::parse("f", "# nothing\n", true).is_err());
    assert!(Graph::parse("f", "Source,Target\n1,2\n", true).unwrap_err().to_string().contains("header"));
}
