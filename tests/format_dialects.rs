//! Each way of spelling a model reads as the same model as its plainest spelling.

use std::io::Write;

use qipkit::{Format, Model, Prenexing, ReadOptions, WriteOptions};

/// `|` stands for a line break.
fn model(text: &str) -> Model {
    from_bytes(text.replace('|', "\n").as_bytes())
}

fn from_bytes(bytes: &[u8]) -> Model {
    let reading = qipkit::read(bytes, &ReadOptions::default());
    reading.unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes))).model
}

fn written(model: &Model, format: Format) -> String {
    let mut text = Vec::new();
    qipkit::write(model, format, &WriteOptions::default(), &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[track_caller]
fn assert_same(plain: &str, spellings: &[&str]) {
    spellings.iter().for_each(|spelling| assert_eq!(model(spelling), model(plain), "{spelling}"));
}

#[test]
fn encodings_line_ends_and_packing_change_nothing() {
    for file in ["qdimacs/copy.qdimacs", "qcir/xor-ite.qcir", "qlp/five-stage.qlp", "qaiger/copy.aag"] {
        let text = std::fs::read_to_string(format!("fixtures/{file}")).unwrap();
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(marked.as_bytes()).unwrap();
        let variants: [Vec<u8>; 10] = [
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n\n").replace(' ', "\t ").into(),
            text.replace(' ', "\u{a0}").into(),
            text.trim_end().into(),
            format!("{text}\u{1a}").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            gzip.finish().unwrap(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(from_bytes(variant), from_bytes(text.as_bytes()), "{file}, variant {index}");
        }
    }
}

#[test]
fn packed_streams_may_follow_each_other_and_be_padded_with_zeros() {
    type Packer = fn(&[u8]) -> Vec<u8>;
    let packers: [Packer; 3] = [
        |text| {
            let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            packer.write_all(text).and_then(|()| packer.finish()).unwrap()
        },
        |text| {
            let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
            packer.write_all(text).and_then(|()| packer.finish()).unwrap()
        },
        |text| {
            let mut packer =
                lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
            packer.write_all(text).and_then(|()| packer.finish()).unwrap()
        },
    ];
    for pack in packers {
        let (head, tail) = (pack(b"p cnf 2 2\n1 2 0\n"), pack(b"-1 0\n"));
        for zeros in [0, 1, 4, 511, 100_000].map(|length| vec![0; length]) {
            let padded = [&head[..], &zeros, &tail, &zeros].concat();
            assert_eq!(from_bytes(&padded), model("p cnf 2 2|1 2 0|-1 0"));
            let cut = [&head[..], &tail[..tail.len() / 2], &zeros].concat();
            for damaged in [cut, [&padded[..], b"more"].concat()] {
                let error = qipkit::read(&*damaged, &ReadOptions::default()).unwrap_err();
                assert!(error.to_string().contains("damaged or cut short"), "{error}");
            }
        }
    }
}

#[test]
fn qdimacs_layouts() {
    assert_same(
        "p cnf 12345678 2|e 3 0|a 1234567 0|e 12345678 0|3 -1234567 0|-12345678 003 0",
        &[
            "p cnf 0 0|a 1234567 0 e 12345678 0 3 -1234567 0 -12345678 3 0",
            "c = f(x)|c-- note|p  cnf 9 2 c why|a|1234567|0|3 c inside|-1234567 0|e 12345678 0|-12345678 3",
        ],
    );
}

#[test]
fn qcir_layouts() {
    assert_same(
        "#QCIR-G14|exists(0)|forall(and)|output(-or)|12 = and(0, -and)|or = or(12)",
        &[
            "free(0)|ForAll (and)|OUTPUT( - or )|or=OR(12)#last|12=and(0,|-and)|12=and(-and, 0)",
            "output(-or) 12 = and(0, -and) or = or(12) forall(and)",
        ],
    );
}

#[test]
fn qlp_sums() {
    let with_row = |row: &str| format!("MINIMIZE|SUBJECT TO|{row}|BINARIES|x e1|EXISTS|x e1|ORDER|x e1|END");
    let spellings = [
        "20x-2e1<=1",
        "2e1 x + -2 e1 - 1 =< 0",
        "e2: 10 x + 10.000 * x|- 2e1|<= 1e0 // note",
        "7: - - .2E+2x + 0 e1 - 2e0 e1 + 3 <= + 4",
    ]
    .map(with_row);
    assert_same(&with_row("+ 20 x - 2 e1 <= 1"), &spellings.each_ref().map(String::as_str));
}

#[test]
fn qlp_keywords_and_bounds() {
    assert_same(
        "MAXIMIZE|x + y + z|SUBJECT TO|x + y <= 4|BOUNDS|0 <= x <= 4|0 <= y <= 1|3 <= z <= 3|GENERALS|x z|BINARIES|y|END",
        &[
            "max: x + y + z|such that x + y <= 4|bound|z = 3|gen x z|bin y|end",
            "Maximise gain: x + y + z|integers|x z|Bounds|4.5 >= x|3 <= z|z <= 3|y <= 1|integers|y|s.t.|min: x + y <= 4|End",
            "MAX|x + y + z|ST|x + y <= 4|BOUNDS|x <= 1e30|z free|z = 3|GENERALS|x z|BINARIES|y|EXISTS|x y z|END",
        ],
    );
}

#[test]
fn qlp_variables_may_be_called_like_keywords() {
    let text =
        "MINIMIZE|max + all|SUBJECT TO|max - all >= 0|order >= 1|BOUNDS|all <= 1|BINARIES|max|all|order|END";
    assert_eq!(model(text).variables().map(|(name, _)| name).collect::<Vec<_>>(), ["max", "all", "order"]);
}

#[test]
fn qaiger_in_any_order_and_in_binary() {
    assert_same(
        "aag 4 2 0 1 2|2|4|9|6 5 2|8 6 1|i0 1 x|i1 2 y",
        &[
            "aag 9 2 0 1 2 0 0|18|2|9|8 6 1|6 19 2|i1 3 x|i0 10 y|o0 result|c|anything",
            "aig 4 2 0 1 2|9|\u{1}\u{3}\u{2}\u{5}i0 1 x|i1 2 y",
        ],
    );
}

#[test]
fn clauses_pass_through_qlp_with_their_numbers() {
    let original = model("p cnf 9 3|e 9 2 0|a 5 0|e 1 7 0|9 -5 1 0|-1 0|2 5 -9 0");
    let back = from_bytes(written(&original, Format::Qlp).as_bytes());
    let text = written(&back, Format::Qdimacs);
    assert_eq!(&text[text.find("p cnf").unwrap()..], written(&original, Format::Qdimacs));
}

#[test]
fn names_survive_in_comments_and_are_mended_for_qlp() {
    let circuit = model("exists(x[1], x_1_, SMALL, e2, end)|output(g)|g = or(x[1], x_1_, SMALL, e2, end)");
    let cleansed = from_bytes(written(&circuit, Format::Qcir).as_bytes());
    let clauses = from_bytes(written(&cleansed, Format::Qdimacs).as_bytes());
    assert!(written(&clauses, Format::Qdimacs).starts_with("c VarName 1 : x[1]\n"));
    assert!(written(&clauses, Format::Qlp).contains("ORDER\nx_1__2 x_1_ x_small x_e2 x_end\n"));
}

#[test]
fn prenexing_strategies_place_a_loose_quantifier() {
    let text = "output(top)\ng = and(a, b, c)\np = exists(c; g)\nq = forall(b; p)\nr = exists(a; q)\ns = exists(d; d)\ntop = and(r, s)";
    for (strategy, expected) in [
        (Prenexing::Outermost, "adbc"),
        (Prenexing::ExistsFirst, "adbc"),
        (Prenexing::Innermost, "abcd"),
        (Prenexing::ForAllFirst, "abcd"),
    ] {
        let mut options = ReadOptions::default();
        options.prenexing = strategy;
        let model = qipkit::read(text.as_bytes(), &options).unwrap().model;
        assert_eq!(model.variables().map(|(name, _)| name).collect::<String>(), expected, "{strategy:?}");
    }
}

/// Test threads have a small stack, which recursion on this depth would overflow.
#[test]
fn a_deep_chain_defined_backwards_passes_through_every_format() {
    const DEPTH: usize = 50_000;
    let gates: String =
        (0..DEPTH).map(|gate| format!("g{gate} = {}(x, -g{})|", ["or", "xor"][gate % 2], gate + 1)).collect();
    let chain = model(&format!("forall(x)|output(g0)|{gates}g{DEPTH} = and(y, q)|q = and(x)"));
    for format in [Format::Qdimacs, Format::Qcir, Format::Qaiger] {
        assert!(from_bytes(written(&chain, format).as_bytes()).variable_count() >= 2);
    }
    let nested = model(&format!("output(top)|top = exists(x; g0)|{gates}g{DEPTH} = and(y)"));
    assert!(written(&nested, Format::Smtlib).lines().count() > DEPTH / 2);
}
