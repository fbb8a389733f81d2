//! A user's program, written against release 6500c3d. It must build and pass with every later one, so
//! a change that breaks it is a change to mend, and this file stays as it is.

use std::time::Duration;

use qipkit::{
    Certificate, EngineChoice, Format, ModelBuilder, Number, OracleChoice, Player, ReadOptions, Relation,
    Sense, SolveOptions, Status, WriteOptions,
};

#[test]
fn a_program_for_release_6500c3d_still_runs() -> Result<(), Box<dyn std::error::Error>> {
    let mut builder = ModelBuilder::new();
    let early = builder.integer("early", Player::Exists, 0..=4);
    let first = builder.binary("first", Player::ForAll);
    let second = builder.binary("second", Player::ForAll);
    let late = builder.continuous("late", Some(0.into()), None);
    builder.row([(1, early), (2, late), (-7, first), (-3, second)], Relation::AtLeast, 0);
    builder.uncertainty([(1, first), (1, second)], Relation::AtMost, 1);
    builder.objective(Sense::Minimize, [(2, early), (5, late)], 0);
    let model = builder.build()?;
    assert_eq!((model.variable_count(), model.has_objective()), (4, true));
    assert_eq!(model.variables().next(), Some(("early", Player::Exists)));

    let mut options = SolveOptions::default();
    options.threads = 1;
    options.time_limit = Some(Duration::from_secs(10));
    let outcome = qipkit::solve(&model, &options)?;
    assert_eq!(outcome.status, Status::Optimal);
    assert_eq!(outcome.status.winner(), Some(Player::Exists));
    assert_eq!(outcome.objective, Some("15.5".parse::<Number>()?));
    assert_eq!(outcome.first_move, Some(vec![("early".to_owned(), 4.into())]));
    assert_eq!(outcome.principal_variation.as_ref().map(Vec::len), Some(3));

    let certificate: Certificate = qipkit::certify(&model, &outcome, &options)?.to_string().parse()?;
    assert!(certificate.check(&model).is_ok() && certificate.rule_count() > 0);

    let reading = qipkit::read(&b"p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n"[..], &ReadOptions::default())?;
    assert_eq!((reading.format, reading.warnings.len()), (Format::Qdimacs, 0));
    options.engine = EngineChoice::Expansion;
    for oracle in [OracleChoice::Highs, OracleChoice::Varisat] {
        options.oracle = oracle;
        assert_eq!(qipkit::solve(&reading.model.to_rows(), &options)?.status, Status::True);
    }
    let mut text = Vec::new();
    qipkit::write(&reading.model.negated()?, Format::Qcir, &WriteOptions::default(), &mut text)?;
    let negation = qipkit::read(&text[..], &ReadOptions::default())?.model;
    assert_eq!(qipkit::solve(&negation, &SolveOptions::default())?.status, Status::False);
    Ok(())
}
