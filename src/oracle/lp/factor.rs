//! The sparse LU factors of a basis, in floating point or in rationals.
//!
//! Singletons go first, and the rest by Markowitz's rule (Suhl and Suhl 1990). A change of basis
//! adds one factor in product form.
//!
//! Invariant: a basic variable's position is the row that it was pivoted on.

use crate::model::Number;

/// A pivot must be this share of the largest entry of its column.
const PIVOT_THRESHOLD: f64 = 0.1;
const LEAST_PIVOT: f64 = 1e-10;
/// How many of the sparsest columns compete for a pivot.
const CANDIDATES: usize = 3;

pub(super) trait Field: Clone + Default {
    fn one() -> Self;
    /// Zero, or as good as.
    fn is_nil(&self) -> bool;
    /// How good a pivot it makes.
    fn size(&self) -> f64;
    fn inverse(&self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn subtract_product(&mut self, a: &Self, b: &Self);
}

impl Field for f64 {
    fn one() -> Self {
        1.0
    }
    fn is_nil(&self) -> bool {
        self.abs() < 1e-14
    }
    fn size(&self) -> f64 {
        self.abs()
    }
    fn inverse(&self) -> Self {
        1.0 / self
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn subtract_product(&mut self, a: &Self, b: &Self) {
        *self -= a * b;
    }
}

impl Field for Number {
    fn one() -> Self {
        Self::ONE
    }
    fn is_nil(&self) -> bool {
        self.is_zero()
    }
    fn size(&self) -> f64 {
        f64::from(!self.is_zero())
    }
    fn inverse(&self) -> Self {
        Self::ONE / self
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn subtract_product(&mut self, a: &Self, b: &Self) {
        if !b.is_zero() {
            *self -= a * b;
        }
    }
}

/// Entries by row.
pub(super) type Column<T> = Vec<(u32, T)>;

/// Elementary matrices, each a pivot with the other entries of its line.
#[derive(Clone, Default)]
struct Etas<T> {
    pivots: Vec<Pivot<T>>,
    entries: Column<T>,
}

#[derive(Clone)]
struct Pivot<T> {
    row: u32,
    start: u32,
    end: u32,
    inverse: T,
}

impl<T: Field> Etas<T> {
    fn push(&mut self, row: u32, inverse: T, entries: impl IntoIterator<Item = (u32, T)>) {
        let start = self.entries.len() as u32;
        self.entries.extend(entries);
        self.pivots.push(Pivot { row, start, end: self.entries.len() as u32, inverse });
    }

    fn truncate(&mut self, count: usize) {
        self.pivots.truncate(count);
        self.entries.truncate(self.pivots.last().map_or(0, |pivot| pivot.end as usize));
    }

    fn line(&self, pivot: &Pivot<T>) -> &[(u32, T)] {
        &self.entries[pivot.start as usize..pivot.end as usize]
    }

    #[inline]
    fn scatter(&self, pivot: &Pivot<T>, vector: &mut [T]) {
        if !vector[pivot.row as usize].is_nil() {
            let value = vector[pivot.row as usize].times(&pivot.inverse);
            self.line(pivot).iter().for_each(|(row, a)| vector[*row as usize].subtract_product(a, &value));
            vector[pivot.row as usize] = value;
        }
    }

    fn gather_backwards(&self, vector: &mut [T]) {
        for pivot in self.pivots.iter().rev() {
            let mut value = std::mem::take(&mut vector[pivot.row as usize]);
            self.line(pivot).iter().for_each(|(row, a)| value.subtract_product(a, &vector[*row as usize]));
            vector[pivot.row as usize] = value.times(&pivot.inverse);
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Factors<T> {
    lower: Etas<T>,
    upper: Etas<T>,
    /// `upper` again, row by row.
    upper_rows: Etas<T>,
    updates: Etas<T>,
}

impl<T: Field> Factors<T> {
    /// Factors the `basic` variables' columns, and returns the variable at each position. Where they
    /// are singular some are left out, and the row's own `logical` variable, a unit column, steps in.
    pub(super) fn rebuild(&mut self, columns: &[Column<T>], basic: &[u32], logical: &[u32]) -> Vec<u32> {
        for etas in [&mut self.lower, &mut self.upper, &mut self.upper_rows, &mut self.updates] {
            etas.truncate(0);
        }
        let mut head = vec![OPEN; logical.len()];
        let mut open = Vec::new();
        for &var in basic {
            match columns[var as usize][..] {
                [(row, _)] if logical[row as usize] == var => head[row as usize] = var,
                _ => open.push(var),
            }
        }
        let units: Vec<u32> = (0..head.len() as u32).filter(|&row| head[row as usize] != OPEN).collect();
        let nucleus = self.take_singletons(columns, &open, &mut head);
        if !nucleus.is_empty() {
            self.eliminate(columns, &nucleus, &mut head);
        }
        if head.contains(&OPEN) {
            let repaired: Vec<u32> =
                head.iter().zip(logical).map(|(&var, &own)| if var == OPEN { own } else { var }).collect();
            return self.rebuild(columns, &repaired, logical);
        }
        self.transpose_upper(&units, head.len());
        head
    }

    /// Returns the variables that are left.
    fn take_singletons(&mut self, columns: &[Column<T>], open: &[u32], head: &mut [u32]) -> Vec<u32> {
        let column = |index: usize| &columns[open[index] as usize];
        let mut column_counts = vec![0_u32; open.len()];
        let mut starts = vec![0_usize; head.len() + 1];
        for (index, count) in column_counts.iter_mut().enumerate() {
            for (row, _) in column(index).iter().filter(|entry| head[entry.0 as usize] == OPEN) {
                *count += 1;
                starts[*row as usize] += 1;
            }
        }
        let mut row_counts = starts.clone();
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut members = vec![0; starts[head.len()]];
        for index in 0..open.len() {
            for (row, _) in column(index).iter().filter(|entry| head[entry.0 as usize] == OPEN) {
                starts[*row as usize] -= 1;
                members[starts[*row as usize]] = index;
            }
        }
        let members = |row: u32| &members[starts[row as usize]..starts[row as usize + 1]];

        let mut is_done = vec![false; open.len()];
        let mut pending: Vec<usize> = (0..open.len()).filter(|&index| column_counts[index] == 1).collect();
        while let Some(index) = pending.pop() {
            let pivot = column(index).iter().find(|entry| head[entry.0 as usize] == OPEN);
            let Some((row, a)) = pivot.filter(|entry| entry.1.size() > LEAST_PIVOT) else { continue };
            self.upper.push(*row, a.inverse(), column(index).iter().filter(|entry| entry.0 != *row).cloned());
            (head[*row as usize], is_done[index]) = (open[index], true);
            for &other in members(*row) {
                column_counts[other] -= 1;
                pending.extend((column_counts[other] == 1).then_some(other));
            }
        }
        let mut pending: Vec<u32> = (0..head.len() as u32)
            .filter(|&row| head[row as usize] == OPEN && row_counts[row as usize] == 1)
            .collect();
        while let Some(row) = pending.pop() {
            let Some(&index) = members(row).iter().find(|&&index| !is_done[index]) else { continue };
            let a = &column(index).iter().find(|entry| entry.0 == row).expect("it is a member").1;
            if a.size() <= LEAST_PIVOT {
                continue;
            }
            let inverse = a.inverse();
            let below =
                || column(index).iter().filter(|entry| entry.0 != row && head[entry.0 as usize] == OPEN);
            self.lower.push(row, T::one(), below().map(|(other, b)| (*other, b.times(&inverse))));
            for (other, _) in below() {
                row_counts[*other as usize] -= 1;
                pending.extend((row_counts[*other as usize] == 1).then_some(*other));
            }
            self.upper.push(
                row,
                inverse,
                column(index).iter().filter(|entry| head[entry.0 as usize] != OPEN).cloned(),
            );
            (head[row as usize], is_done[index]) = (open[index], true);
        }
        (0..open.len()).filter(|&index| !is_done[index]).map(|index| open[index]).collect()
    }

    fn eliminate(&mut self, columns: &[Column<T>], nucleus: &[u32], head: &mut [u32]) {
        let split = |&var: &u32| {
            columns[var as usize].iter().cloned().partition(|entry| head[entry.0 as usize] == OPEN)
        };
        let (mut active, mut finished): (Vec<Column<T>>, Vec<Column<T>>) = nucleus.iter().map(split).unzip();
        let mut members: Vec<Vec<usize>> = vec![Vec::new(); head.len()];
        let mut by_count = ByCount::default();
        for (index, column) in active.iter().enumerate() {
            column.iter().for_each(|entry| members[entry.0 as usize].push(index));
            by_count.file(index, column.len());
        }
        let mut place = vec![usize::MAX; head.len()];
        while let Some((index, at)) = by_count.best_pivot(&active, &members) {
            let mut below = std::mem::take(&mut active[index]);
            below.iter().for_each(|entry| members[entry.0 as usize].retain(|&other| other != index));
            let (row, a) = below.swap_remove(at);
            let inverse = a.inverse();
            below.iter_mut().for_each(|entry| entry.1 = entry.1.times(&inverse));
            for other in std::mem::take(&mut members[row as usize]) {
                let column = &mut active[other];
                let Some(at) = column.iter().position(|entry| entry.0 == row) else { continue };
                let (_, factor) = column.swap_remove(at);
                if !factor.is_nil() {
                    column.iter().enumerate().for_each(|(at, entry)| place[entry.0 as usize] = at);
                    for (target, multiplier) in &below {
                        let mut at = place[*target as usize];
                        if column.get(at).is_none_or(|entry| entry.0 != *target) {
                            at = column.len();
                            column.push((*target, T::default()));
                            members[*target as usize].push(other);
                        }
                        column[at].1.subtract_product(multiplier, &factor);
                    }
                    finished[other].push((row, factor));
                }
                by_count.file(other, column.len());
            }
            below.retain(|entry| !entry.1.is_nil());
            if !below.is_empty() {
                self.lower.push(row, T::one(), below);
            }
            self.upper.push(row, inverse, std::mem::take(&mut finished[index]));
            head[row as usize] = nucleus[index];
        }
    }

    fn transpose_upper(&mut self, units: &[u32], rows: usize) {
        let mut cursors = vec![0_u32; rows];
        self.upper.entries.iter().for_each(|entry| cursors[entry.0 as usize] += 1);
        let used: Vec<u32> = units.iter().copied().filter(|&row| cursors[row as usize] > 0).collect();
        let order = used.into_iter().map(|row| (row, T::one()));
        let mut end = 0;
        for (row, inverse) in
            order.chain(self.upper.pivots.iter().map(|pivot| (pivot.row, pivot.inverse.clone())))
        {
            let start = end;
            end += std::mem::replace(&mut cursors[row as usize], start);
            self.upper_rows.pivots.push(Pivot { row, start, end, inverse });
        }
        self.upper_rows.entries.resize(end as usize, (0, T::default()));
        for pivot in &self.upper.pivots {
            for (row, a) in self.upper.line(pivot) {
                self.upper_rows.entries[cursors[*row as usize] as usize] = (pivot.row, a.clone());
                cursors[*row as usize] += 1;
            }
        }
    }

    /// Multiplies by the inverse of the basis.
    pub(super) fn solve(&self, vector: &mut [T]) {
        self.lower.pivots.iter().for_each(|pivot| self.lower.scatter(pivot, vector));
        self.upper.pivots.iter().rev().for_each(|pivot| self.upper.scatter(pivot, vector));
        self.updates.pivots.iter().for_each(|pivot| self.updates.scatter(pivot, vector));
    }

    /// Multiplies by the transpose of that inverse.
    pub(super) fn solve_transposed(&self, vector: &mut [T]) {
        self.updates.gather_backwards(vector);
        self.upper_rows.pivots.iter().for_each(|pivot| self.upper_rows.scatter(pivot, vector));
        self.lower.gather_backwards(vector);
    }

    /// Puts a column at `position`; `solved` is that column after [`Self::solve`].
    pub(super) fn replace(&mut self, position: usize, solved: &[T]) {
        let others = solved.iter().enumerate().filter(|(row, a)| !a.is_nil() && *row != position);
        self.updates.push(
            position as u32,
            solved[position].inverse(),
            others.map(|(row, a)| (row as u32, a.clone())),
        );
    }

    pub(super) fn update_count(&self) -> usize {
        self.updates.pivots.len()
    }

    /// Takes back all changes of basis but the first `count`.
    pub(super) fn keep_updates(&mut self, count: usize) {
        self.updates.truncate(count);
    }

    /// The entries of the factors proper, and of the updates.
    pub(super) fn sizes(&self) -> (usize, usize) {
        (
            self.lower.entries.len() + self.upper.entries.len() + self.upper.pivots.len(),
            self.updates.entries.len(),
        )
    }
}

const OPEN: u32 = u32::MAX;

/// Columns by their length. An entry is stale once its column has another.
#[derive(Default)]
struct ByCount(Vec<Vec<usize>>);

impl ByCount {
    fn file(&mut self, index: usize, count: usize) {
        if self.0.len() <= count {
            self.0.resize(count + 1, Vec::new());
        }
        self.0[count].push(index);
    }

    /// A column and a place in it. Columns that have vanished are passed over for good.
    fn best_pivot<T: Field>(
        &mut self,
        active: &[Column<T>],
        members: &[Vec<usize>],
    ) -> Option<(usize, usize)> {
        let (mut best, mut seen) = (None, 0);
        for (count, filed) in self.0.iter_mut().enumerate().skip(1) {
            for slot in (0..filed.len()).rev() {
                let index = filed[slot];
                let column = &active[index];
                let largest = || column.iter().map(|entry| entry.1.size()).fold(0.0, f64::max);
                let Some(largest) = (column.len() == count).then(largest).filter(|&size| size > LEAST_PIVOT)
                else {
                    filed.swap_remove(slot);
                    continue;
                };
                for (at, (row, _)) in
                    column.iter().enumerate().filter(|entry| entry.1.1.size() >= PIVOT_THRESHOLD * largest)
                {
                    let fill = (count - 1) * (members[*row as usize].len() - 1);
                    if best.is_none_or(|(least, _)| fill < least) {
                        best = Some((fill, (index, at)));
                    }
                }
                seen += 1;
                if seen == CANDIDATES || matches!(best, Some((0, _))) {
                    return best.map(|entry| entry.1);
                }
            }
        }
        best.map(|entry| entry.1)
    }
}
