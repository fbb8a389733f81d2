//! The habits of the programs that write LP and QLP files, each held against a plain spelling.

use assert_cmd::Command;
use qipkit::{Format, Model, ReadOptions, Reading, SolveOptions, Status, WriteOptions};

/// Every keyword that is fit to be a name, and the words of BOUNDS.
const KEYWORDS: &str = "minimize minimise minimum min maximize maximise maximum max st st. s.t. ust u.s.t. \
    bounds bound generals general gen integers integer binaries binary bin exists exist all forall order \
    end random sos semis semi subject free inf infinity e";

/// `|` stands for a line break.
fn read_with(text: &str, choose: impl FnOnce(&mut ReadOptions)) -> Reading {
    let mut options = ReadOptions::default();
    choose(&mut options);
    qipkit::read(text.replace('|', "\n").as_bytes(), &options)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn model(text: &str) -> Model {
    read_with(text, |options| options.strict = true).model
}

fn warnings(text: &str) -> Vec<String> {
    read_with(text, |options| options.strict = true).warnings.into_iter().map(|w| w.message).collect()
}

/// The optimum, or else the status.
fn answer(model: &Model) -> String {
    let outcome = qipkit::solve(model, &SolveOptions::default()).unwrap();
    match outcome.status {
        Status::Optimal => outcome.objective.unwrap().to_string(),
        status => status.to_string(),
    }
}

/// The model as QLP, with a fixed name for its first variable, whatever the writer calls it.
fn unnamed(model: &Model) -> Vec<String> {
    let mut text = Vec::new();
    qipkit::write(model, Format::Qlp, &WriteOptions::default(), &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let first = text.split_whitespace().skip_while(|word| *word != "ORDER").nth(1).unwrap();
    text.split_whitespace().map(|word| if word == first { "first" } else { word }.to_owned()).collect()
}

fn with_rows(rows: &str) -> String {
    format!("max|x + y|st|{rows}|bounds|x <= 9|y <= 9|end")
}

#[test]
fn rows_with_two_sides_an_infinite_side_or_no_terms() {
    for (spelling, plain) in [
        ("r: -2 <= x - y <= 3", "x - y >= -2|x - y <= 3"),
        ("3 >= -2 x + 1 >= - 2", "-2 x <= 2|-2 x >= -3"),
        ("-2|<= 3 x|- y|<= 3", "3 x - y >= -2|3 x - y <= 3"),
        ("-inf <= x - y <= 3|1 <= x <= +Infinity", "x - y <= 3|x >= 1"),
        ("-1e+30 <= x - y <= 3|x + y <= 1e20", "x - y <= 3"),
        ("x >= -inf|y <= inf", ""),
        ("a: <= +3|b: = -1|0 <= 3|x <= 4", "0 x <= 3|0 x = -1|0 x <= 3|x <= 4"),
    ] {
        assert_eq!(model(&with_rows(spelling)), model(&with_rows(plain)), "{spelling}");
    }
    for row in ["x >= inf", "x <= -inf", "x = inf", "x >= 1e30", "empty: >= 1"] {
        assert_eq!(answer(&read_with(&with_rows(row), |_| ()).model), "infeasible", "{row}");
    }
}

#[test]
fn only_a_quantified_file_has_rows_that_are_uncertain_by_name() {
    let rows = "U_a: x <= 1|b: x <= 2|U_c: 0 <= y <= 3|U_d: y <= 4|e: y <= 5|f: y <= 6|U_g: y <= 7|h: y <= 8";
    assert_eq!(model(&with_rows(rows)), model(&with_rows(&rows.replace("U_", ""))));
    let game = |row: &str| format!("MIN|y|ST|{row}|BINARIES|y|ALL|y|ORDER|y|END");
    for row in ["U_r: y <= 0", "ust|y <= 0", "u.s.t.|y <= 0", "u s.t.|y <= 0", "UST y <= 0"] {
        assert_eq!(model(&game(row)), model(&game("UNCERTAINTY SUBJECT TO|y <= 0")), "{row}");
    }
}

#[test]
fn ust_is_still_a_name_for_a_variable_or_a_row() {
    assert_eq!(answer(&model("max|x|st|ust + x <= 3|ust:|x <= 2|ust|>= 1.5|end;")), "1.5");
}

#[test]
fn huge_numbers_are_infinite_only_where_they_are_meant_so() {
    for (text, usually, exactly) in [
        ("max|z|bounds|z <= 1e20|end", "unbounded", "100000000000000000000"),
        ("min|z|bounds|z >= -100000000000000000000|end", "unbounded", "-100000000000000000000"),
        ("max|z|st|z <= 1e20|end", "unbounded", "100000000000000000000"),
        ("max|z|bounds|z <= 99999999999999999999|end", "99999999999999999999", "99999999999999999999"),
        ("max|z|st|z <= 100000000000000000001|end", "100000000000000000001", "100000000000000000001"),
        ("max|z|st|1e20 z <= 3e20|end", "3", "3"),
    ] {
        assert_eq!(answer(&model(text)), usually, "{text}");
        assert_eq!(warnings(text).len(), usize::from(usually != exactly), "{text}");
        assert_eq!(answer(&read_with(text, |options| options.exact_numbers = true).model), exactly, "{text}");
    }
}

#[test]
fn printed_doubles_are_undone_everywhere_with_one_warning() {
    let text = "max|0.10000000000000001 x + 0.3333333333333333 y + 6.6666666666666663e-01|st|\
        0.69999999999999996 x <= 2.1000000000000001|bounds|y <= 0.14285714285714285|end";
    assert_eq!(answer(&model(text)), "71/70");
    let [warning] = &warnings(text)[..] else { panic!("one warning") };
    assert!(warning.starts_with("0.10000000000000001 is read as 0.1,"), "{warning}");

    let exact =
        read_with("max|x|bounds|x <= 0.10000000000000001|end", |options| options.exact_numbers = true);
    assert_eq!((answer(&exact.model), exact.warnings), ("0.10000000000000001".to_owned(), vec![]));
    assert_eq!(warnings("max|x|bounds|x <= 1.1920928955078125e-07|end"), [""; 0]);
    assert_eq!(answer(&model("max|x|st|x <= 9007199254740993|end")), "9007199254740993");
}

#[test]
fn written_numbers_read_back_as_themselves() {
    let copy = |model: &Model, format| {
        let mut text = Vec::new();
        qipkit::write(model, format, &WriteOptions::default(), &mut text).unwrap();
        self::model(&String::from_utf8(text).unwrap())
    };
    let exactly = |text: &str| read_with(text, |options| options.exact_numbers = true).model;
    for number in [
        "0.33333333333333331",
        "0.6666666666666666",
        "0.90000000000000002",
        "1.4285714285714285e-05",
        "9.9999999999999992e22",
    ] {
        let text = format!(
            "max|{number} x - {number} y + {number}|st|x + y <= 1|bounds|-{number} <= x <= 1|0 <= y <= 1|end"
        );
        let in_a_row = format!("max|x|st|{number} x - y <= {number}|bounds|x <= 2|y <= 1|end");
        for original in [model(&text), exactly(&text), model(&in_a_row), exactly(&in_a_row)] {
            for format in [Format::Qlp, Format::Lp] {
                assert_eq!(answer(&copy(&original, format)), answer(&original), "{number} in {format}");
            }
        }
        if !number.ends_with("e22") {
            for original in [model(&text), exactly(&text), exactly(&in_a_row)] {
                assert_eq!(copy(&original, Format::Qlp), original, "{number}");
            }
        }
    }
    let wide = exactly("max|z|bounds|z <= 1e20|end");
    assert_eq!(answer(&copy(&wide, Format::Qlp)), "100000000000000000000");
}

#[test]
fn a_certificate_for_the_numbers_as_written_needs_the_flag_and_is_told_so() {
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("proof");
    for (file, code) in [("seventeen-digits.lp", 20), ("bound-1e30-continuous.lp", 10)] {
        let call = |program: &str, flags: &[&str]| {
            Command::new(program).arg(format!("fixtures/qlp/{file}")).args(flags).arg(&proof).assert()
        };
        call(env!("CARGO_BIN_EXE_qipsolve"), &["--exact-numbers", "--certificate"]).code(code);
        call(env!("CARGO_BIN_EXE_qipcheck"), &["--exact-numbers"]).success();
        let refusal = call(env!("CARGO_BIN_EXE_qipcheck"), &[]).code(1);
        assert!(String::from_utf8_lossy(&refusal.get_output().stderr).contains("--exact-numbers"), "{file}");
    }
}

#[test]
fn crossed_bounds_make_any_kind_of_variable_infeasible() {
    for declaration in [
        "3 <= x <= 2",
        "x <= -1",
        "0.2 <= x <= 0.8|generals|x",
        "2 <= x|binaries|x",
        "1e18 <= x <= 5|generals|x",
        "3 <= x <= 2|binaries|y|exists|x|all|y|order|y x",
    ] {
        let reading = read_with(&format!("min|x + y|bounds|{declaration}|end"), |_| ());
        assert_eq!(answer(&reading.model), "infeasible", "{declaration}");
        assert!(reading.warnings.iter().any(|w| w.message.contains("no value of x")), "{declaration}");
    }
}

#[test]
fn yasol_is_mentioned_where_its_default_lower_bound_matters() {
    for (statements, matters) in [
        ("z + y >= 0", true),
        ("z <= 4", true),
        ("z + w >= 0|bounds|w free", true),
        ("-z + y <= 0.5", true),
        ("z + y >= 1", false),
        ("y - z <= 0", false),
        ("y - 2 z = 0", false),
        ("z + y >= 0|bounds|0 <= z <= 4", false),
        ("z + y >= 0|binaries|z", false),
    ] {
        let said = warnings(&format!("min|z|st|{statements}|binaries|y|exist|z w|all|y|order|y z w|end"));
        assert_eq!(
            said.iter().any(|text| text.starts_with("z ") && text.contains("Yasol")),
            matters,
            "{statements}"
        );
    }
    assert_eq!(warnings("min|z|st|z <= 4|end"), [""; 0]);
}

#[test]
fn a_name_may_hold_every_character_that_cplex_allows() {
    for mark in "!\"#$%&()/,.;?@_`'{}|~‘’".chars() {
        let first = (mark != '.').then(|| format!("{mark}a"));
        for name in [format!("a{mark}b"), format!("a{mark}"), format!("end{mark}1")].into_iter().chain(first)
        {
            let text = format!(
                "max\n2 {name} + y\nst\n{name}: {name} + y <= 3.5\nbounds\n{name} <= 7\ngen\n{name}\nend"
            );
            let reading = qipkit::read(text.as_bytes(), &ReadOptions::default()).unwrap();
            assert_eq!(reading.model.variables().map(|(name, _)| name).collect::<Vec<_>>(), [&name, "y"]);
            assert_eq!((answer(&reading.model), reading.warnings), ("6.5".to_owned(), vec![]), "{name}");
        }
    }
    assert_eq!(model(&with_rows("x + y// note|<= 3")), model(&with_rows("x + y <= 3")));
}

#[test]
fn a_name_that_looks_like_a_slip_gets_a_warning() {
    for (text, expected) in [
        (with_rows("x/2 <= 3"), "`x` and `x/2` are read as two variables"),
        (with_rows("2 (x) <= 3"), "`x` and `(x)` are read as two variables"),
        (with_rows("#x + y <= 3"), "`x` and `#x` are read as two variables"),
        (with_rows("a(x + b) <= 3"), "`a(x` and `b)` are read as two variables"),
        ("max|x;|st|x <= 3|end".to_owned(), "`x` and `x;` are read as two variables"),
        (
            "max|x|bin|x|Integrals|end".to_owned(),
            "Integrals is no keyword, so it is read as a variable that nothing uses",
        ),
    ] {
        assert_eq!(warnings(&text), [expected]);
    }
}

/// NAME is a general integer, a binary and continuous in turn, in the layouts of PuLP and HiGHS.
#[test]
fn a_variable_may_be_called_like_any_keyword() {
    let pulp = "\\* plan *\\|Maximize|OBJ: NAME + a + 1e-05 z|Subject To|NAME: NAME + a + z <= 3.5|Bounds| 0 <= a <= 2";
    let highs = "\\ File written by HiGHS .lp file handler|max| obj: +1| NAME +1 a +1e-05 z |st| NAME: +1| NAME| +1 a <= +3|bounds| a <= 2";
    let layouts = [
        format!("{pulp}| 0 <= NAME <= 5|Generals|NAME|a|Binaries|z|End"),
        format!("{pulp}| 0 <= NAME <= 5|Generals|a|NAME|End"),
        format!("{pulp}|Generals|a|Binaries|NAME|z|End"),
        format!("{pulp}|Generals|a|Binaries|z|NAME|End"),
        format!("{pulp}| NAME free|Generals|a|Binaries|z|End"),
        format!("{pulp}|End").replace("NAME: ", &format!("NAME:| {} + ", "long".repeat(20))),
        format!("{highs}| NAME <= 5|bin|gen| NAME| a|semi|end"),
        format!("{highs}| NAME <= 1|bin| NAME|gen| a|semi|end"),
        format!("{highs}| NAME free|bin| z|gen| a|semi|end"),
    ];
    for keyword in KEYWORDS.split_whitespace() {
        let capitalised = keyword[..1].to_uppercase() + &keyword[1..];
        for name in [keyword, &capitalised, &keyword.to_uppercase()] {
            for layout in &layouts {
                let named = model(&layout.replace("NAME", name));
                assert_eq!(named.variables().next().unwrap().0, name);
                assert_eq!(unnamed(&named), unnamed(&model(layout)), "{name} in {layout}");
            }
        }
    }
}

#[test]
fn files_of_highs_and_pulp_may_be_edited_into_games() {
    let plain = model("MAX|2 e1 + y|ST|e1 + y <= 1|BINARIES|e1 y|EXISTS|e1|ALL|y|ORDER|y e1|END");
    for text in [
        "\\* plan *\\|Maximize|2e1 + y|Subject To:|end:|e1 + y <= 1|Binaries|e1|y|Exists|e1|All|y|Order|y e1|End",
        "\\ File written by HiGHS|max| 2e1 + y|st| e1 + y <= 1|bin| e1| y| exists| e1| all| y| order| y e1| end",
        "\\ File written by HiGHS| max| 2e1 + y| st| e1 + y <= 1| bin| e1 y| exists| e1| all| y| order| y e1| end",
    ] {
        assert_eq!(model(text), plain, "{text}");
    }
}

#[test]
fn a_keyword_that_looks_unlike_the_headings_is_a_variable() {
    for text in [
        "Max|2 order + y|St|order + y <= 3.5|Generals|order|End",
        "max|2 bin + y|st|bin + y <= 3.5|gen|  bin|end",
    ] {
        assert_eq!(answer(&model(text)), "6.5", "{text}");
    }
}
