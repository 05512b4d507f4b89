//! A table of overlaps that takes in many merges at once, row by row.
//!
//! One merge on its own changes a column, which costs a cache miss in every row.

use super::condensed::{row_start, step_up};
use crate::linalg::kernels::vectorised;
use crate::{Control, Result, parallel};

/// The entries that a thread takes at a time.
const ENTRIES_PER_TASK: usize = 1 << 16;

pub struct BatchedTable<'t> {
    entries: &'t mut [f32],
    /// Per row. Row `i` has `i` entries, and stays where it is when it gets shorter.
    starts: Vec<usize>,
}

impl<'t> BatchedTable<'t> {
    /// Of the lower `triangle` of so many `rows`.
    pub fn new(triangle: &'t mut [f32], rows: usize) -> Self {
        Self {
            entries: triangle,
            starts: (0..rows).map(row_start).collect(),
        }
    }

    #[inline]
    pub fn get(&self, a: usize, b: usize) -> f32 {
        self.entries[self.starts[a.max(b)] + a.min(b)]
    }

    /// Each row and lower column whose entry is at least the product of their `factors`, by rows.
    pub fn reaching(&self, factors: &[f32], control: &Control) -> Result<Vec<[u32; 2]>> {
        let rows = Vec::from_iter(0..self.starts.len());
        let of_rows = |rows: &[usize]| {
            let mut found = Vec::with_capacity(8 * rows.len());
            for &row in rows {
                let entries = &self.entries[self.starts[row]..][..row];
                for_each_reaching(entries, factors[row], factors, |column| {
                    found.push([row as u32, column as u32]);
                });
            }
            control.check().map(|()| found)
        };
        Ok(parallel::map(rows.chunks(self.rows_per_task()), of_rows)?.concat())
    }

    /// Adds each row and column to that of its root, which is never a later one. Only the roots
    /// are kept, in their order.
    pub fn fold(&mut self, roots: &[u32], control: &Control) -> Result<()> {
        let per_task = self.rows_per_task();
        let [mut kept, mut gone] = [(); 2].map(|()| Vec::with_capacity(roots.len()));
        let mut rest = &mut *self.entries;
        for (slot, &start) in self.starts.iter().enumerate().rev() {
            let (before, row) = rest.split_at_mut(start);
            let is_root = roots[slot] as usize == slot;
            if is_root { &mut kept } else { &mut gone }.push(&mut row[..slot]);
            rest = before;
        }
        kept.reverse();
        gone.reverse();
        let moves = Vec::from_iter(gone.iter().map(|row| [row.len() as u32, roots[row.len()]]));
        parallel::map(gone.chunks_mut(per_task), |rows| {
            rows.iter_mut().for_each(|row| fold_columns(row, &moves));
            control.check()
        })?;
        let slots = Vec::from_iter(kept.iter().map(|row| row.len() as u32));
        let gone = Vec::from_iter(gone.iter().map(|row| (roots[row.len()] as usize, &**row)));
        parallel::map(kept.chunks_mut(per_task), |rows| {
            fold_rows(rows, &gone, &moves, &slots);
            control.check()
        })?;
        self.starts = Vec::from_iter(slots.iter().map(|&slot| self.starts[slot as usize]));
        Ok(())
    }

    /// Closes the gaps, so that the entries start with a lower triangle again.
    pub fn pack(self) {
        for (row, &start) in self.starts.iter().enumerate() {
            if start != row_start(row) {
                self.entries.copy_within(start..start + row, row_start(row));
            }
        }
    }

    fn rows_per_task(&self) -> usize {
        /// A task walks over all the rows that are gone, which fewer rows would not repay.
        const LEAST_ROWS: usize = 64;
        (2 * ENTRIES_PER_TASK / self.starts.len()).max(LEAST_ROWS)
    }
}

/// `moves` has each column that goes, ascending, and its root.
fn fold_columns(row: &mut [f32], moves: &[[u32; 2]]) {
    let within = moves.partition_point(|&[column, _]| (column as usize) < row.len());
    for &[column, root] in &moves[..within] {
        row[root as usize] = step_up(row[root as usize] + row[column as usize]);
    }
}

/// Brings some ascending `rows` of roots up to date, and leaves them the columns that are `kept`.
/// The rows that are `gone` come with their roots, and have their columns folded.
fn fold_rows(rows: &mut [&mut [f32]], gone: &[(usize, &[f32])], moves: &[[u32; 2]], kept: &[u32]) {
    let (first, last) = (rows[0].len(), rows[rows.len() - 1].len());
    let later = &gone[gone.partition_point(|(_, row)| row.len() < first)..];
    let later = Vec::from_iter(later.iter().filter(|&&(root, _)| root <= last).copied());
    for row in rows {
        let slot = row.len();
        fold_columns(row, moves);
        for &(root, other) in &later {
            // An overlap stands in the row of the later of its two clusters.
            if let (Some(sum), Some(term)) = (row.get_mut(root), other.get(slot)) {
                *sum = step_up(*sum + term);
            } else if root == slot {
                let terms = row.iter_mut().zip(other);
                terms.for_each(|(sum, term)| *sum = step_up(*sum + term));
            }
        }
        let columns = &kept[..kept.partition_point(|&column| (column as usize) < slot)];
        for (place, &column) in columns.iter().enumerate() {
            row[place] = row[column as usize];
        }
    }
}

/// Visits the position of each of the `entries` that is at least `own` times its factor.
fn for_each_reaching(entries: &[f32], own: f32, factors: &[f32], mut visit: impl FnMut(usize)) {
    const BLOCK: usize = u32::BITS as usize;
    vectorised(
        #[inline(always)]
        || {
            let blocks = entries.chunks_exact(BLOCK).zip(factors.chunks_exact(BLOCK));
            for (index, (entries, factors)) in blocks.enumerate() {
                let mut bits = 0;
                for lane in 0..BLOCK {
                    bits |= u32::from(entries[lane] >= own * factors[lane]) << lane;
                }
                while bits != 0 {
                    visit(index * BLOCK + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
            let rest = entries.len() / BLOCK * BLOCK..entries.len();
            rest.filter(|&at| entries[at] >= own * factors[at])
                .for_each(&mut visit);
        },
    );
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::generator;

    #[test]
    fn folds_to_just_above_the_sums_and_finds_every_entry_that_reaches() {
        let control = Control::default();
        for size in [2, 3, 33, 70, 700] {
            let mut random = generator(size as u64);
            let first = Vec::from_iter((0..row_start(size)).map(|_| random.random::<f32>()));
            let (mut triangle, mut owners) = (first.clone(), Vec::from_iter(0..size));
            let mut table = BatchedTable::new(&mut triangle, size);
            for _ in 0..2 {
                let (mut roots, mut places, mut kept) = (Vec::<u32>::new(), Vec::new(), 0);
                for slot in 0..table.starts.len() {
                    let joins = slot > 0 && random.random_bool(0.4);
                    let other = joins.then(|| random.random_range(0..slot));
                    roots.push(other.map_or(slot as u32, |other| roots[other]));
                    places.push(other.map_or(kept, |other| places[other]));
                    kept += usize::from(!joins);
                }
                table.fold(&roots, &control).unwrap();
                owners.iter_mut().for_each(|owner| *owner = places[*owner]);
            }
            let rows = table.starts.len() as u32;
            let factors = Vec::from_iter((0..rows).map(|row| (row % 4) as f32));
            let pairs = (0..rows).flat_map(|row| (0..row).map(move |column| [row, column]));
            let reaches = |pair: &[u32; 2]| {
                let [row, column] = pair.map(|slot| slot as usize);
                table.get(row, column) >= factors[row] * factors[column]
            };
            let reaching = Vec::from_iter(pairs.filter(reaches));
            assert_eq!(table.reaching(&factors, &control), Ok(reaching));

            table.pack();
            let mut sums = vec![0.0; row_start(rows as usize)];
            for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let (a, b) = (owners[i], owners[j]);
                if a != b {
                    sums[row_start(a.max(b)) + a.min(b)] += f64::from(first[row_start(i) + j]);
                }
            }
            for (&found, sum) in triangle.iter().zip(sums) {
                let excess = f64::from(found) / sum - 1.0;
                assert!((0.0..1e-4).contains(&excess), "{size}: {found} {sum}");
            }
        }
    }
}
