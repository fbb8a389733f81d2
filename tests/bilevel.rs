//! Seeded random pairs against a brute force of the bilevel program, which knows nothing of games.

use std::fmt::Write;

use fastrand::Rng;
use qipkit::{Format, Model, ModelBuilder, Player, ReadOptions, Relation, Sense, SolveOptions, Status};

#[derive(Clone)]
struct Row {
    coefficients: Vec<i64>,
    kind: char,
    rhs: i64,
    is_followers: bool,
}

#[derive(Clone)]
struct Column {
    lower: i64,
    upper: i64,
    /// Both players minimise.
    leader_cost: i64,
    follower_cost: Option<i64>,
}

#[derive(Clone)]
struct Bilevel {
    columns: Vec<Column>,
    rows: Vec<Row>,
}

fn dot(coefficients: impl IntoIterator<Item = i64>, point: &[i64]) -> i64 {
    coefficients.into_iter().zip(point).map(|(a, value)| a * value).sum()
}

impl Row {
    fn holds(&self, point: &[i64]) -> bool {
        let sum = dot(self.coefficients.iter().copied(), point);
        (self.kind == 'G' || sum <= self.rhs) && (self.kind == 'L' || sum >= self.rhs)
    }
}

impl Bilevel {
    fn random(rng: &mut Rng, all_followers: bool) -> Self {
        let (leader_factor, follower_factor) = (rng.i64(1..=2), -rng.i64(1..=3));
        let column = |_| {
            let (lower, cost) = (rng.choice([0, 0, 0, -1, 1]).unwrap(), rng.i64(-4..=4));
            let follower_cost = (all_followers || rng.bool()).then_some(follower_factor * cost);
            Column { lower, upper: lower + rng.i64(1..=2), leader_cost: leader_factor * cost, follower_cost }
        };
        let count = if all_followers { 3 } else { 5 };
        let columns: Vec<Column> = (0..count).map(column).collect();
        let mut rows = Vec::new();
        for _ in 0..rng.usize(..=3) {
            let is_followers = all_followers || rng.u8(..4) > 0;
            let coefficient =
                |column: &Column| match rng.u8(..3) > 0 && (is_followers || column.follower_cost.is_none()) {
                    true => rng.i64(-3..=3),
                    false => 0,
                };
            let coefficients = columns.iter().map(coefficient).collect();
            let kind = rng.choice(['L', 'L', 'L', 'G', 'E']).unwrap();
            rows.push(Row { coefficients, kind, rhs: rng.i64(-2..=4), is_followers });
        }
        Self { columns, rows }
    }

    fn points(&self) -> Vec<Vec<i64>> {
        self.columns.iter().fold(vec![Vec::new()], |points, column| {
            let longer = |point: Vec<i64>| {
                (column.lower..=column.upper).map(move |value| [&point[..], &[value]].concat())
            };
            points.into_iter().flat_map(longer).collect()
        })
    }

    fn followers(&self) -> impl Iterator<Item = (usize, i64)> {
        self.columns.iter().enumerate().filter_map(|(index, column)| Some((index, column.follower_cost?)))
    }

    fn leaders_part(&self, point: &[i64]) -> Vec<i64> {
        point.iter().zip(&self.columns).filter(|it| it.1.follower_cost.is_none()).map(|it| *it.0).collect()
    }

    fn meets(&self, point: &[i64], is_followers: bool) -> bool {
        self.rows.iter().filter(|row| row.is_followers == is_followers).all(|row| row.holds(point))
    }

    /// Each legal move of the leader, with its cost under a best answer.
    fn moves(&self) -> Vec<(Vec<i64>, i64)> {
        let mut answers: Vec<_> = self.points().into_iter().filter(|point| self.meets(point, true)).collect();
        let follower_cost =
            |point: &[i64]| self.followers().map(|(index, cost)| cost * point[index]).sum::<i64>();
        answers.sort_by_cached_key(|point| (self.leaders_part(point), follower_cost(point)));
        answers.dedup_by_key(|point| self.leaders_part(point));
        answers.retain(|point| self.meets(point, false));
        let costs = || self.columns.iter().map(|column| column.leader_cost);
        answers.iter().map(|point| (self.leaders_part(point), dot(costs(), point))).collect()
    }

    /// The objective is `sign` times the leader's costs.
    fn mps(&self, sign: i64, maximises: bool) -> String {
        let mut text = format!("OBJSENSE {}\nROWS\n N cost\n", if maximises { "MAX" } else { "MIN" });
        self.rows.iter().zip(0..).for_each(|(row, r)| writeln!(text, " {} r{r}", row.kind).unwrap());
        text += "COLUMNS\n";
        for (c, column) in self.columns.iter().enumerate() {
            writeln!(text, " c{c} cost {}", sign * column.leader_cost).unwrap();
            self.rows
                .iter()
                .zip(0..)
                .for_each(|(row, r)| writeln!(text, " c{c} r{r} {}", row.coefficients[c]).unwrap());
        }
        text += "RHS\n";
        self.rows.iter().zip(0..).for_each(|(row, r)| writeln!(text, " b r{r} {}", row.rhs).unwrap());
        text += "BOUNDS\n";
        for (c, Column { lower, upper, .. }) in self.columns.iter().enumerate() {
            writeln!(text, " LI b c{c} {lower}\n UI b c{c} {upper}").unwrap();
        }
        text + "ENDATA\n"
    }

    fn aux(&self, rng: &mut Rng, by_name: bool) -> String {
        let sense = if rng.bool() { 1 } else { -1 };
        let mut columns: Vec<_> = self.followers().map(|(index, cost)| (index, sense * cost)).collect();
        rng.shuffle(&mut columns);
        let rows: Vec<_> = (0..self.rows.len()).filter(|&row| self.rows[row].is_followers).collect();
        let (n, m) = (columns.len(), rows.len());
        if by_name {
            let columns: String = columns.iter().map(|(c, cost)| format!("c{c} {cost}\n")).collect();
            let rows: String = rows.iter().map(|r| format!("r{r}\n")).collect();
            let sense = if sense == 1 { "" } else { "@OBJSENSE\nMAX\n" };
            return format!(
                "@NUMVARS\n{n}\n@NUMCONSTRS\n{m}\n@VARSBEGIN\n{columns}@VARSEND\n\
                 @CONSTRSBEGIN\n{rows}@CONSTRSEND\n@NAME\nrandom pair\n@MPS\na.mps\n{sense}"
            );
        }
        let columns: String = columns.iter().map(|(c, cost)| format!("LC {c}\nLO {cost}\n")).collect();
        let rows: String = rows.iter().map(|r| format!("LR {r}\n")).collect();
        format!("N {n}\nM {m}\n{columns}{rows}OS {sense}\n")
    }

    /// With a leader that blocks columns at these `prices`.
    fn interdicted(&self, prices: &[i64], budget: i64) -> Self {
        let zeros = vec![0; prices.len()];
        let mut rows = vec![Row {
            coefficients: [prices, &zeros].concat(),
            kind: 'L',
            rhs: budget,
            is_followers: false,
        }];
        rows.extend(
            self.rows
                .iter()
                .map(|row| Row { coefficients: [&zeros[..], &row.coefficients].concat(), ..*row }),
        );
        for (index, column) in self.columns.iter().enumerate() {
            let mut coefficients = zeros.repeat(2);
            (coefficients[index], coefficients[prices.len() + index]) = (column.upper, 1);
            rows.push(Row { coefficients, kind: 'L', rhs: column.upper, is_followers: true });
        }
        let blocker = Column { lower: 0, upper: 1, leader_cost: 0, follower_cost: None };
        Self { columns: [vec![blocker; prices.len()], self.columns.clone()].concat(), rows }
    }

    /// The same rows under the rules of QLP.
    fn as_plain_game(&self, sense: Sense) -> Model {
        let (mut builder, mut variables) = (ModelBuilder::new(), Vec::new());
        for owner in [Player::Exists, Player::ForAll] {
            let is_owned =
                |entry: &(usize, &Column)| entry.1.follower_cost.is_some() == (owner == Player::ForAll);
            for (c, column) in self.columns.iter().enumerate().filter(is_owned) {
                variables.push((c, builder.integer(&format!("c{c}"), owner, column.lower..=column.upper)));
            }
        }
        for row in &self.rows {
            let terms = variables.iter().map(|&(c, variable)| (row.coefficients[c], variable));
            let relation = match row.kind {
                'L' => Relation::AtMost,
                'G' => Relation::AtLeast,
                _ => Relation::Equal,
            };
            match row.is_followers {
                true => builder.uncertainty(terms, relation, row.rhs),
                false => builder.row(terms, relation, row.rhs),
            }
        }
        builder.objective(
            sense,
            variables.iter().map(|&(c, variable)| (self.columns[c].leader_cost, variable)),
            7,
        );
        builder.build().unwrap()
    }
}

fn strict() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.strict = true;
    options
}

/// The optimum with the first move, or `None` if the game is lost. An outright win is a failure.
fn solved(game: &Model) -> Option<(i64, Vec<i64>)> {
    let mut options = SolveOptions::default();
    options.threads = 1;
    let outcome = qipkit::solve(game, &options).unwrap();
    assert!(
        matches!(outcome.status, Status::Optimal | Status::Infeasible),
        "{} for {game:?}",
        outcome.status
    );
    let first_move = outcome.first_move.iter().flatten().map(|(_, value)| value.to_i64().unwrap()).collect();
    Some((outcome.objective?.to_i64().unwrap(), first_move))
}

fn value(game: &Model) -> Option<i64> {
    solved(game).map(|(value, _)| value)
}

fn through_a_pair(game: &Model) -> Option<Model> {
    let (mut mps, mut aux) = (Vec::new(), Vec::new());
    if qipkit::write_pair(game, &mut mps, &mut aux).is_err() {
        assert!(mps.is_empty() && aux.is_empty());
        return None;
    }
    Some(qipkit::read_pair(&*mps, &*aux, &strict()).unwrap().model)
}

#[test]
fn pairs_in_all_three_forms_have_the_bilevel_optimum() {
    let (mut plain, mut witnessed, mut infeasible) = (0, 0, 0);
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (form, maximises) = (seed % 3, rng.bool());
        let mut bilevel = Bilevel::random(rng, form == 2);
        let mut sign = if maximises { -1 } else { 1 };
        let (mps, aux);
        if form == 2 {
            let (prices, budget) = ([(); 3].map(|()| rng.i64(0..=3)), rng.i64(0..=4));
            mps = bilevel.mps(-sign, maximises);
            (bilevel, sign) = (bilevel.interdicted(&prices, budget), 1);
            let [a, b, c] = prices;
            aux = format!("{}IC {a}\nIC {b}\nIC {c}\nIB {budget}\n", bilevel.aux(rng, false));
        } else {
            (mps, aux) = (bilevel.mps(sign, maximises), bilevel.aux(rng, form == 1));
        }
        let game = qipkit::read_pair(mps.as_bytes(), aux.as_bytes(), &strict());
        let game = game.unwrap_or_else(|error| panic!("{error}\n{mps}{aux}")).model;
        let (moves, ours) = (bilevel.moves(), solved(&game));
        let best = moves.iter().map(|(_, cost)| *cost).min();
        assert_eq!(ours.as_ref().map(|(value, _)| sign * value), best, "seed {seed}\n{mps}{aux}");
        if let Some((value, first_move)) = ours {
            assert!(moves.contains(&(first_move, sign * value)), "seed {seed}\n{mps}{aux}");
        }

        let mut qlp = Vec::new();
        qipkit::write(&game, Format::Qlp, &Default::default(), &mut qlp).unwrap();
        let game_again = qipkit::read(&*qlp, &strict()).unwrap().model;
        assert_eq!(value(&game_again).map(|value| sign * value), best, "seed {seed}");
        if (1..bilevel.columns.len()).contains(&bilevel.followers().count()) {
            let pair_again =
                through_a_pair(&game_again).unwrap_or_else(|| panic!("seed {seed} is not written"));
            assert_eq!(value(&pair_again), best, "seed {seed}");
        }
        *match best {
            None => &mut infeasible,
            Some(_) if game.variable_count() > bilevel.columns.len() => &mut witnessed,
            Some(_) => &mut plain,
        } += 1;
    }
    assert!(plain.min(witnessed).min(infeasible) > 200, "{plain} {witnessed} {infeasible}");
}

#[test]
fn a_game_is_written_as_a_pair_only_if_that_keeps_its_value() {
    let (mut written, mut refused) = (0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (sense, sign) = if rng.bool() { (Sense::Minimize, 1) } else { (Sense::Maximize, -1) };
        let game = Bilevel::random(rng, false).as_plain_game(sense);
        match through_a_pair(&game) {
            Some(pair) => {
                assert_eq!(value(&pair), value(&game).map(|value| sign * value), "seed {seed}");
                written += 1;
            }
            None => refused += 1,
        }
    }
    assert!(written > 150 && refused > 150, "{written} {refused}");
}
