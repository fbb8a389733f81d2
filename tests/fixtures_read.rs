//! Every fixture is read, or refused with the message that `fixtures/answers.tsv` expects.

use std::fs;

use qipkit::ReadOptions;

#[test]
fn fixtures_are_read_or_refused_as_listed() {
    let table = fs::read_to_string("fixtures/answers.tsv").unwrap();
    let mut messages = String::new();
    for line in table.lines().skip(1) {
        let [_, file, answer, _] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("four columns: {line}")
        };
        match (
            qipkit::read_file(format!("fixtures/{file}"), &ReadOptions::default()),
            answer.strip_prefix("error:"),
        ) {
            (Ok(reading), None) => {
                assert!(
                    file.starts_with(&format!("{}/", reading.format)),
                    "{file} read as {}",
                    reading.format
                );
                messages.extend(
                    reading
                        .warnings
                        .iter()
                        .map(|w| format!("{file}:{}:{}: warning: {}\n", w.line, w.column, w.message)),
                );
            }
            (Err(error), Some(expected)) => {
                assert!(format!(":{error}").contains(expected), "{file}:{error}");
                messages += &format!("{file}:{error}\n");
            }
            (result, _) => panic!("{file}: expected {answer}, got {:?}", result.map(|_| "a model")),
        }
    }
    insta::assert_snapshot!(messages);
}
