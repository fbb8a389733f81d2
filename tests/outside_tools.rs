//! Skolem and Herbrand functions as ABC reads them, put into the matrix and judged by CaDiCaL's own program.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::Command;

/// Standard output and the exit code.
fn run(folder: &Path, program: &str, arguments: &[&str]) -> (String, i32) {
    let output = Command::new(program).current_dir(folder).args(arguments).output();
    let output = output.unwrap_or_else(|error| panic!("{program}: {error}; scripts/test.sh installs it"));
    (String::from_utf8(output.stdout).unwrap(), output.status.code().unwrap())
}

struct Formula {
    variables: i32,
    /// By variable: the number of its block.
    levels: HashMap<i32, usize>,
    clauses: Vec<Vec<i32>>,
}

fn formula(text: &str) -> Formula {
    let numbers = |line: &str| {
        line.split(' ').filter_map(|word| word.parse().ok()).filter(|&n| n != 0).collect::<Vec<i32>>()
    };
    let blocks = text.lines().filter(|line| line.starts_with(['a', 'e'])).map(numbers).enumerate();
    let levels: HashMap<_, _> =
        blocks.flat_map(|(level, vars)| vars.into_iter().map(move |var| (var, level))).collect();
    let clauses = text.lines().filter(|line| !line.starts_with(['a', 'e', 'c', 'p'])).map(numbers).collect();
    Formula { variables: *levels.keys().max().unwrap(), levels, clauses }
}

/// Clauses that define each node of a BLIF file of and gates, and the number of variables. Each function of
/// a variable must read only earlier blocks.
fn definitions(blif: &str, formula: &Formula) -> (Vec<Vec<i32>>, i32) {
    let (mut numbers, mut clauses) = (HashMap::new(), Vec::new());
    let mut reads: HashMap<i32, Vec<i32>> = HashMap::new();
    for table in blif.split(".names ").skip(1) {
        let mut lines = table.lines().filter(|line| *line != ".end" && !line.is_empty());
        let number = |name| {
            let fresh = formula.variables + 1 + numbers.len() as i32;
            str::parse(name).unwrap_or_else(|_| *numbers.entry(name).or_insert(fresh))
        };
        let mut nodes: Vec<i32> = lines.next().unwrap().split_whitespace().map(number).collect();
        let output = nodes.pop().unwrap();
        let (pattern, value) = lines.next().unwrap_or(" 0").rsplit_once(' ').unwrap();
        assert_eq!(lines.next(), None);
        let gate = if value == "1" { output } else { -output };
        let operands =
            nodes.iter().zip(pattern.chars()).map(|(&node, sign)| if sign == '1' { node } else { -node });
        clauses.extend(operands.clone().map(|operand| vec![-gate, operand]));
        clauses.push(operands.map(|operand| -operand).chain([gate]).collect());
        reads.insert(output, nodes);
    }
    for (var, level) in formula.levels.iter().filter(|(var, _)| reads.contains_key(var)) {
        let (mut pending, mut seen) = (vec![*var], std::collections::HashSet::new());
        while let Some(node) = pending.pop() {
            match reads.get(&node) {
                Some(operands) => pending.extend(operands.iter().filter(|&&operand| seen.insert(operand))),
                None => assert!(formula.levels[&node] < *level, "{var} reads {node}"),
            }
        }
    }
    (clauses, formula.variables + numbers.len() as i32)
}

/// Whether the loser has no play against the functions that `clauses` define.
fn always_wins(
    folder: &Path,
    (mut clauses, mut count): (Vec<Vec<i32>>, i32),
    formula: &Formula,
    is_true: bool,
) -> bool {
    if is_true {
        let broken: Vec<i32> = (count + 1..).take(formula.clauses.len()).collect();
        for (clause, flag) in formula.clauses.iter().zip(&broken) {
            clauses.extend(clause.iter().map(|lit| vec![-flag, -lit]));
        }
        count += broken.len() as i32;
        clauses.push(broken);
    } else {
        clauses.extend(formula.clauses.iter().cloned());
    }
    let line = |clause: &Vec<i32>| clause.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\n";
    let text = format!("p cnf {count} {}\n{}", clauses.len(), clauses.iter().map(line).collect::<String>());
    fs::write(folder.join("question.cnf"), text).unwrap();
    let code = run(folder, "cadical", &["--quiet", "question.cnf"]).1;
    assert!(code == 10 || code == 20);
    code == 20
}

#[test]
fn abc_reads_the_functions_and_cadical_confirms_them_but_not_their_opposites() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let generated =
        |call: String| run(folder, env!("CARGO_BIN_EXE_qipgen"), &call.split(' ').collect::<Vec<_>>()).0;
    let range = |vars: std::ops::RangeInclusive<i32>| vars.map(|var| format!("{var} ")).collect::<String>();
    let copies: String = (1..=24).map(|x| format!("{x} -{y} 0\n-{x} {y} 0\n", y = x + 24)).collect();
    let mut texts = vec![format!("p cnf 48 48\na {}0\ne {}0\n{copies}", range(1..=24), range(25..=48))];
    texts.extend(
        ["kbkf 6", "equality 8", "parity 9", "random-parity 12"]
            .map(|call| generated(format!("{call} --to qdimacs"))),
    );
    texts.extend(
        (1..=16).map(|seed| {
            generated(format!("random-qbf {} --blocks {} --seed {seed}", 9 * seed, 2 + seed % 4))
        }),
    );

    let (mut true_ones, mut spoilt) = (0, 0);
    for text in &texts {
        fs::write(folder.join("model"), text).unwrap();
        let is_true =
            run(folder, env!("CARGO_BIN_EXE_qipsolve"), &["model", "--aiger", "functions.aig"]).1 == 10;
        run(folder, "berkeley-abc", &["-q", "read functions.aig; write_blif functions.blif"]);
        let blif = fs::read_to_string(folder.join("functions.blif")).unwrap().replace("\\\n", "");
        ["functions.aig", "functions.blif"]
            .iter()
            .for_each(|name| fs::remove_file(folder.join(name)).unwrap());
        let formula = formula(text);
        let (mut clauses, count) = definitions(&blif, &formula);
        assert!(always_wins(folder, (clauses.clone(), count), &formula, is_true), "{text}");

        let outputs = blif.lines().find_map(|line| line.strip_prefix(".outputs ")).unwrap();
        let outputs: Vec<i32> = outputs.split(' ').filter_map(|name| name.parse().ok()).collect();
        clauses.iter_mut().flatten().filter(|lit| outputs.contains(&lit.abs())).for_each(|lit| *lit = -*lit);
        spoilt += usize::from(!always_wins(folder, (clauses, count), &formula, is_true));
        true_ones += usize::from(is_true);
    }
    assert!((3..18).contains(&true_ones) && spoilt > 12, "{true_ones} {spoilt}");
}
