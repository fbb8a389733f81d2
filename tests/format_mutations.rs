//! The fuzz target's property, on seeded mutations of the MPS fixtures and their .aux files.

#[path = "../fuzz/targets/property.rs"]
mod property;

use std::fs;

use fastrand::Rng;
use qipkit as api;

const WORDS: [&str; 24] = [
    "",
    "\n",
    " ",
    "\t",
    "0",
    "-1",
    "7",
    "1e30",
    "-inf",
    "0.5",
    "99999999999999999999",
    "$",
    "*",
    "é",
    "\u{1b}",
    "RHS",
    "RANGES",
    "'MARKER'",
    "N",
    "E",
    "FR",
    "MI",
    "LC",
    "@VARSEND",
];

fn mutate(text: &str, rng: &mut Rng) -> String {
    let separator = if rng.u8(..3) == 0 { '\n' } else { ' ' };
    let mut parts: Vec<&str> = text.split(separator).collect();
    let filled: Vec<usize> = (0..parts.len()).filter(|&index| !parts[index].is_empty()).collect();
    let [place, other] = [(); 2].map(|()| *rng.choice(&filled).unwrap());
    match rng.u8(..4) {
        0 => _ = parts.remove(place),
        1 => parts.swap(place, other),
        2 => parts[place] = parts[other],
        _ => parts[place] = rng.choice(WORDS).unwrap(),
    }
    parts.join(&separator.to_string())
}

#[test]
fn damaged_files_are_refused_or_read_and_written_back() {
    let table = fs::read_to_string("fixtures/answers.tsv").unwrap();
    let (mut read, mut refused) = (0, 0);
    for file in table.lines().filter_map(|line| line.strip_prefix("mps\t")?.split_once(".mps")) {
        let part = |ending| fs::read_to_string(format!("fixtures/{}.{ending}", file.0)).unwrap_or_default();
        let whole = part("mps") + &part("aux");
        for seed in 0..1000 {
            let rng = &mut Rng::with_seed(seed);
            let text = (0..rng.u8(1..=2)).fold(whole.clone(), |text, _| mutate(&text, rng));
            *if property::check(text.as_bytes()) { &mut read } else { &mut refused } += 1;
        }
    }
    assert!(read > 1000 && refused > 1000, "{read} read, {refused} refused");
}
