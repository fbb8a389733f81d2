//! Recognises some totally unimodular matrices: those of networks, and their transposes.
//!
//! A line lists the other side's indices of its entries, which are ±1, each with whether it is negative.

use super::Partition;

/// Which `nodes` to negate so that the two entries of each line are opposite; `None` if a line has
/// more, or there is no way.
pub(crate) fn orient(lines: &[impl AsRef<[(usize, bool)]>], nodes: usize) -> Option<Vec<bool>> {
    // Element `2n + s` stands for node `n` with sign `s`; a part must not hold both signs.
    let mut parts = Partition::new(2 * nodes);
    for line in lines {
        match *line.as_ref() {
            [] | [_] => {}
            [(a, sign_a), (b, sign_b)] => {
                let flip = usize::from(sign_a == sign_b);
                parts.join(2 * a, 2 * b + flip);
                parts.join(2 * a + 1, 2 * b + 1 - flip);
            }
            _ => return None,
        }
    }
    let sign = |node: usize| {
        let (kept, negated) = (parts.find(2 * node), parts.find(2 * node + 1));
        (kept != negated).then_some(kept > negated)
    };
    (0..nodes).map(sign).collect()
}

/// Whether the matrix is a network's or the transpose of one, once lines with one entry are peeled off.
pub(crate) fn is_unimodular(mut rows: Vec<Vec<(usize, bool)>>, column_count: usize) -> bool {
    /// Each round takes linear time.
    const MOST_ROUNDS: usize = 4;
    for _ in 0..MOST_ROUNDS {
        rows.retain(|row| row.len() > 1);
        let mut columns = vec![Vec::new(); column_count];
        for (index, row) in rows.iter().enumerate() {
            row.iter().for_each(|&(column, is_negative)| columns[column].push((index, is_negative)));
        }
        if orient(&rows, column_count).is_some() || orient(&columns, rows.len()).is_some() {
            return true;
        }
        rows.iter_mut().for_each(|row| row.retain(|entry| columns[entry.0].len() > 1));
    }
    false
}
