//! The exact words and place of every error and warning of the readers.

use std::fmt::Write;

use qipkit::ReadOptions;

/// Each input, in which `|` stands for a line break, with what reading it says.
fn transcript(inputs: &[&str]) -> String {
    let mut text = String::new();
    for input in inputs {
        let bytes = input.replace('|', "\n");
        writeln!(text, "> {}", input.chars().take(100).collect::<String>().escape_debug()).unwrap();
        match qipkit::read(bytes.as_bytes(), &ReadOptions::default()) {
            Err(error) => writeln!(text, "{error}\n").unwrap(),
            Ok(reading) => {
                let mut strict = ReadOptions::default();
                strict.strict = true;
                assert!(qipkit::read(bytes.as_bytes(), &strict).is_err(), "{input} has nothing to report");
                reading
                    .warnings
                    .iter()
                    .for_each(|w| writeln!(text, "{}:{}: warning: {}", w.line, w.column, w.message).unwrap());
                text.push('\n');
            }
        }
    }
    text
}

#[test]
fn any_format() {
    let long_line = format!("p cnf 2 1|{}x {}0", "1 ".repeat(60), "2 ".repeat(60));
    let blocks: String = (1..=100_001).map(|var| format!("{} {var} 0|", ["a", "e"][var % 2])).collect();
    let messages = transcript(&[
        " | ",
        "c only|c comments",
        "<html>",
        "PK\u{3}\u{4}archive",
        "BZh9 not really",
        "p cnf 1 1|1 \u{1b}[2J 0",
        &long_line,
        &format!("{blocks}1 0"),
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn qdimacs() {
    let messages = transcript(&[
        "p wcnf 1 1",
        "p cnf 1|1 0",
        "p cnf 1 1 1|1 0",
        "p cnf 1 1|1 0|p cnf 1 1|1 0",
        "p cnf 1 1|r 0.5 1 0|1 0",
        "p cnf 2 1|e 1 2|1 -2 0",
        "p cnf 2 1|e 1|a 2 0|1 0",
        "p cnf 2 1|e 1 2",
        "p cnf 2 1|1-2 0",
        "p cnf 2 1|1 -0",
        "p cnf 2 1|1 2147483648 0",
        "p cnf 2 1|1 99999999999999999999999 0",
        "p cnf 2 2|1|e 2 0|0",
        "p cnf 1 1|1 0|%|0|-1 0",
        "e 1 0|1 -2",
        "e 1 0",
        "e 1 0|1 0",
        "p cnf 2 1|1 2",
        "p cnf 2 3|1 2 0",
        "p cnf 2 1|1 2 0|a 2 0",
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn qcir() {
    // Each step doubles the copies: xor needs both polarities of the quantifier below it.
    let nested: String = (1..=40)
        .map(|step| format!("|h{step} = xor(g{}, x{step})|g{step} = exists(x{step}; h{step})", step - 1))
        .collect();
    let innermost: Vec<String> = (1..=40).map(|step| format!("x{step}")).collect();

    let messages = transcript(&[
        "#QCIR-G14|exists(a b)",
        "#QCIR-G14|exists(a, )",
        "#QCIR-G14|exists(a)|forall(a)",
        "#QCIR-G14|input(a)",
        "#QCIR-G14|exists(a)|output(a, a)",
        "#QCIR-G14|exists(a)|output(a)|output(-a)",
        "#QCIR-G14|exists(a)|output(g)|g = nand(a)",
        "#QCIR-G14|exists(a)|output(g)|g = xor(a, a, a)",
        "#QCIR-G14|exists(a)|output(g)|g = ite(a, a)",
        "#QCIR-G14|exists(a)|output(g)|g = and(--a)",
        "#QCIR-G14|exists(a)|output(g)|g = and(\u{2212}a)",
        "#QCIR-G14|exists(a)|output(g)|g = and(a,",
        "#QCIR-G14|exists(a)|output(g)",
        "#QCIR-G14|exists(a)|output(g)|h = and(a)",
        "#QCIR-G14|exists(a)|output(a)|a = and()",
        "#QCIR-G14|output(g)|g = and()|forall(g)",
        "#QCIR-G14|output(q)|g = and()|q = forall(g; g)",
        "#QCIR-G14|output(q)|q = forall(x; x, x)",
        "#QCIR-G14|output(g)|g = or(g)",
        &format!("#QCIR-G14|output(g40)|g0 = and({}){nested}", innermost.join(", ")),
        "#QCIR-14|exists()|forall(a)|free(b)|g = or(a, b, c)|output(g)|output(g)|exists(d)",
        "#QCIR-G14|output(g)|q = forall(x; x)|g = or(q, x)",
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn qlp() {
    let messages = transcript(&[
        "MIN|x|ST|x < 3|END",
        "MIN|x|ST|x + y|x <= 1|END",
        "MIN|x|ST|x + <= 1|END",
        "MIN|x|ST|x <= y|END",
        "MIN|x|ST|x <= 3 + y|- x >= 1|END",
        "MIN|x|ST|2 (x + y) <= 3|END",
        "MIN|x|ST|x * y <= 3|END",
        "MIN|x|ST|1,5 x <= 3|END",
        "MIN|x|ST|x \u{2264} 3|END",
        "MIN|x|ST|1e999 x <= 3|END",
        "MIN|e|ST|2e+1 x <= 3|END",
        "MIN|x y|END",
        "MIN|x|MAX|y|END",
        "MIN|x|ST|x <= 3",
        "MIN|x|END|MIN|y|END",
        "MIN|x|RANDOM|x|END",
        "MIN|x|BOUNDS|0 <= x >= 1|END",
        "MIN|x|BOUNDS|x <= 3 y <= 4|END",
        "MIN|x|BOUNDS|x >= inf|END",
        "MIN|x|BOUNDS|x <= -1|END",
        "MIN|x|BOUNDS|0.2 <= x <= 0.8|GENERALS|x|END",
        "MIN|x|BOUNDS|x <= 1e18|GENERALS|x|END",
        "MAX|x|GENERALS|x|END",
        "MIN|y|ST|y <= 3|GENERALS|y|ALL|y|ORDER|y|END",
        "MIN|x|BOUNDS|x <= 5|GENERALS|x|BINARIES|x|END",
        "MIN|x|BINARIES|x|ORDER|x x|END",
        "MIN|x|BINARIES|x|ALL|x|END",
        "min|x + bin|general|x|bin|end",
        "MIN|x|BOUNDS|x <= 4|x <= 5|BINARIES|x x y|ORDER|x|END|Thank you",
        "MIN|x|EXISTS|x|ALL|ORDER|x",
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn qlp_habits_of_lp_files() {
    let messages = transcript(&[
        "MIN|x|ST|1 <= x >= 0|END",
        "MIN|x|ST|1 = x <= 2|END",
        "MIN|x|ST|1 <= x + y|END",
        "MIN|x|ST|x <= - y|END",
        "MIN|x|ST|x <= 3|<= 4|END",
        "MIN|x|ST|x >= inf|END",
        "MIN|x + inf|ST|x <= inf|END",
        "MIN|x|ST|x + 1,5 <= 3|END",
        "MIN|x|ST|1/3x <= 3|END",
        "MIN|x|ST|2(x+y) <= 3|END",
        "MIN|x|ST|x(i-1) <= 3|END",
        "MIN|x + y|BINARIES|x, y|END",
        "MIN|x + y|BINARIES|#x|y|END",
        "MIN|x|BOUNDS|x <= 4|SEMI|x|END",
        "MIN|x|BOUNDS|2 <= x <= 1|GENERALS|x|ALL|x|ORDER|x|END",
        "MIN|x|UNCERTAINTY ST|x <= 1|BOUNDS|2 <= x <= 1|GENERALS|x|END",
        "min|x + ust|st|ust|+ x >= 1|end",
        "Min|x + y + all|Binaries|x y|all|y|exists|x|End",
        "\\* edited *\\|Minimize|x + All|Binaries|x|All|x|Order|x All|End",
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn mps() {
    let rows = |rest: &str| format!("ROWS| N c| L r|{rest}");
    let columns = |rest: &str| rows(&format!("COLUMNS| x c 1 r 1|{rest}|ENDATA"));
    let inputs = [
        "N 2|M 1".to_owned(),
        "NAME|COLUMNS".to_owned(),
        "NAME| N c".to_owned(),
        "OBJSENSE|ROWS".to_owned(),
        "OBJSENSE| UP".to_owned(),
        "OBJSENSE MAX| MIN".to_owned(),
        format!("OBJNAME r|{}", columns("")),
        rows(" X s"),
        rows(" G"),
        rows(" G r"),
        rows(" G s t"),
        rows(" G s\u{1b}[2J"),
        rows("ENDATA"),
        rows("COLUMNS| x c 1"),
        columns(" y s 1"),
        columns(" y r"),
        columns(" y 1"),
        columns(" y r 1,5"),
        columns(" y r inf"),
        columns(" y r 1e999"),
        columns(" y r 1 c 1 r"),
        columns(" x r 2"),
        columns(" y r 1| x r 2"),
        columns(" m 'MARKER' 'INTEND'"),
        columns(" m 'MARKER' 'INTORG'| x r 1"),
        columns("ROWS"),
        columns("RHSS| b r 1"),
        columns("RHS| b r"),
        columns("RHS| b r 1| b r 2"),
        columns("RHS| b c inf"),
        columns("RHS| b r inf|RANGES| b r 1"),
        columns("BOUNDS| XX b x 1"),
        columns("BOUNDS| UP b x"),
        columns("BOUNDS| UP b x 1| UP b x 2"),
        columns("BOUNDS| LO b x inf"),
        columns("BOUNDS| SC b x 4"),
        columns("BOUNDS| UI b x 1e18"),
        columns("BOUNDS| UP b x -1"),
        columns("BOUNDS| LO b x 2| UP b x 1"),
        columns("QUADOBJ| x x 1"),
        columns("ENDATA|NAME|QMATRIX| x x 1"),
        rows(" G s|COLUMNS| x c 1| y r 1| x s 1| m 'MARKER' 'INTORG'| z r 1|ENDATA"),
        columns("RHS| a r -inf| b c 1|RANGES| b c 1|BOUNDS| UP b y 1|ENDATA|bye"),
        "ROWS| N  c| L  my row|COLUMNS|    my x      no row    1|ENDATA".to_owned(),
    ];
    insta::assert_snapshot!(transcript(&inputs.each_ref().map(String::as_str)));
}

#[test]
fn aux_files() {
    let mps =
        "ROWS| N c| L own| L r|COLUMNS| x own 1 r 1| y c 2 r 1| z c 4 r 1|BOUNDS| BV b x| BV b y|ENDATA";
    let mut messages = String::new();
    for aux in [
        "",
        "\\relax",
        "N two",
        "N 1|N 1",
        "N 2|M 1|LC 1",
        "N 1|M 0|LC 1|LR 1",
        "N 99999999999|M 0",
        "N 1|M 1|LC 1|LR 1|LO",
        "N 1|M 1|LC 1|LR 1|LO 1|OS 0",
        "N 1|M 1|LC 3|LR 1|LO 1|OS -1",
        "N 1|M 1|LC 1|LR 2|LO 1|OS -1",
        "N 2|M 1|LC 1|LC 1|LR 1|LO 1|LO 1|OS -1",
        "N 1|M 1|LC 1|LR 1|LO -1",
        "N 1|M 1|LC 1|LR 1|LO 1|OS 1",
        "N 1|M 1|LC 1|LR 1|LO 0|OS 1",
        "N 2|M 1|LC 1|LC 2|LR 1|LO 1|LO 3|OS -1",
        "N 1|M 0|LC 1|LO 1|OS -1",
        "N 0|M 0|IC 1",
        "N 0|M 0|IC 1|IB 1",
        "N 0|M 0|IC 1|IC 1|IC 1|IB 1",
        "@NUMVARS|1|@NUMCONSTRS|0|@VARSBEGIN|w 1|@VARSEND",
        "@NUMVARS|1|@NUMCONSTRS|0|@VARSBEGIN|y|@VARSEND",
        "@NUMVARS|1|@NUMCONSTRS|1|@VARSBEGIN|y -1|@VARSEND|@CONSTRSBEGIN|c|@CONSTRSEND",
        "@OBJSENSE|UP",
    ] {
        let [model, follower] = [mps, aux].map(|text| text.replace('|', "\n"));
        let said = match qipkit::read_pair(model.as_bytes(), follower.as_bytes(), &ReadOptions::default()) {
            Ok(reading) => format!("warning: {}", reading.warnings[0]),
            Err(error) => error.to_string(),
        };
        writeln!(messages, "> {aux}\n{said}\n").unwrap();
    }
    insta::assert_snapshot!(messages);
}

#[test]
fn qaiger() {
    let messages = transcript(&[
        "aag 1 1",
        "aag 1 0 1 1 0|2 3|2",
        "aag 1 1 0 2 0|2|2|3",
        "aig 2000000000 2000000000 0 1 0|2",
        "aig 2 1 0 1 1|4|\u{7}\u{1}i0 0 x",
        "aag 1 1 0 1 0|3|2",
        "aag 1 1 0 1 1|2|2|2 0 0",
        "aag 2 1 0 1 1|2|4|4 2",
        "aag 2 1 0 1 1|2|4|4 2 6|i0 0 x",
        "aag 2 1 0 1 1|2|4|4 2 5|i0 0 x",
        "aag 1 1 0 1 0|2|2",
        "aag 1 1 0 1 0|2|2|i0 x",
        "aag 1 1 0 1 0|2|2|i1 0 x",
        "aag 1 1 0 1 0|2|2|i0 0 x|i0 1 y",
        "aag 2 2 0 1 0|2|4|2|i0 0 x|i1 1 x",
    ]);
    insta::assert_snapshot!(messages);
}
