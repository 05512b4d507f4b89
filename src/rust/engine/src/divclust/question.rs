use rayon::prelude::*;

use crate::data::{Column, Table, level};
use crate::{Control, Error, Result};

/// Gains this close, as a share of their size, are equal.
const TIE: f64 = 1e-10;

#[derive(Debug, Clone, PartialEq)]
pub enum Question {
    /// Is the value below `cut`? The cluster has none between `below` and `above`.
    Below { cut: f64, below: f64, above: f64 },
    /// Is the category one of `yes`? Those of `no` are the others that can get here.
    Among { yes: Vec<usize>, no: Vec<usize> },
}

impl Question {
    pub(super) fn between(below: f64, above: f64) -> Self {
        let middle = 0.5 * below + 0.5 * above;
        // Neighbouring doubles have no midpoint.
        let cut = if middle > below { middle } else { above };
        Self::Below { cut, below, above }
    }

    /// `answer` is a number, or a category counted from zero. `yes` must ascend.
    #[inline]
    pub(super) fn holds_for(&self, answer: f64) -> bool {
        match self {
            Self::Below { cut, .. } => answer < *cut,
            Self::Among { yes, .. } => yes.binary_search(&(answer as usize)).is_ok(),
        }
    }
}

/// The root is node 0. Split `i` makes node `2i + 1` for yes and `2i + 2` for no.
#[derive(Debug, Clone, PartialEq)]
pub struct Split {
    pub node: usize,
    pub variable: usize,
    pub question: Question,
}

/// What a row answers with. A missing value answers as the `typical` one.
#[inline]
pub(super) fn answer(column: Column<'_>, row: usize, typical: f64) -> f64 {
    match column {
        _ if column.is_missing(row) => typical,
        Column::Numeric(numbers) => numbers.get(row),
        Column::Categorical { codes, levels } => level(codes[row], levels) as f64,
    }
}

/// The node where each row ends.
pub fn route(
    table: &Table<'_>,
    splits: &[Split],
    typical: &[f64],
    control: &Control,
) -> Result<Vec<usize>> {
    let columns = table.columns();
    let mut split_of = vec![None; 2 * splits.len() + 1];
    for (position, split) in splits.iter().enumerate() {
        let fits = split.node <= 2 * position && split.variable < columns.len().min(typical.len());
        Error::unless(fits, "the questions do not form a tree")?;
        split_of[split.node] = Some(position);
    }
    let end_of = |row: usize| {
        let mut node = 0;
        while let Some(position) = split_of[node] {
            let Split {
                variable, question, ..
            } = &splits[position];
            let is_yes = question.holds_for(answer(columns[*variable], row, typical[*variable]));
            node = 2 * position + if is_yes { 1 } else { 2 };
        }
        control.check().map(|()| node)
    };
    (0..table.rows())
        .into_par_iter()
        .with_min_len(4096)
        .map(end_of)
        .collect()
}

/// The best of the questions offered. Of equal gains, the one that tells most about
/// its own variable wins: the paper's criterion D. Then the first does.
#[derive(Debug, Clone)]
pub(super) struct Best<T> {
    /// The largest offered, which the winner ties with.
    pub gain: f64,
    pub discrimination: f64,
    pub winner: Option<T>,
}

impl<T> Best<T> {
    pub fn new() -> Self {
        Self {
            gain: 0.0,
            discrimination: f64::NEG_INFINITY,
            winner: None,
        }
    }

    #[inline]
    pub fn offer(&mut self, gain: f64, discrimination: impl FnOnce() -> f64, question: T) {
        let gain = gain.max(0.0);
        if gain < self.gain * (1.0 - TIE) {
            return;
        }
        let discrimination = discrimination();
        if self.winner.is_none()
            || gain > self.gain * (1.0 + TIE)
            || discrimination > self.discrimination + TIE
        {
            (self.discrimination, self.winner) = (discrimination, Some(question));
        }
        self.gain = self.gain.max(gain);
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Best<U> {
        Best {
            gain: self.gain,
            discrimination: self.discrimination,
            winner: self.winner.map(convert),
        }
    }
}
