//! R's values as the engine wants them. Saved objects can be edited, so every
//! type and length is checked.

use clustvar_engine::linalg::Matrix;
use clustvar_engine::random::Seed;
use clustvar_engine::variables::{Dendrogram, Partition};
use clustvar_engine::{Error, Result};
use extendr_api::AsTypedSlice;
use extendr_api::prelude::*;

pub fn expected(what: &str) -> Error {
    Error::Invalid(format!("expected {what}"))
}

/// An element of a list, or `NULL`.
pub fn field(list: &List, name: &str) -> Robj {
    let position = list
        .names()
        .and_then(|mut names| names.position(|key| key == name));
    position
        .and_then(|position| list.elt(position).ok())
        .unwrap_or_default()
}

pub fn list(value: &Robj) -> Result<List> {
    value.as_list().ok_or_else(|| expected("a list"))
}

/// Borrows a double vector. R must hold it until the call returns, as it does an
/// argument and all that an argument contains.
pub fn numbers<'a>(value: &Robj) -> Result<&'a [f64]> {
    value
        .as_typed_slice()
        .ok_or_else(|| expected("a double vector"))
}

/// Borrows an integer vector or a factor, on the terms of [`numbers`].
pub fn integers<'a>(value: &Robj) -> Result<&'a [i32]> {
    value
        .as_integer_slice()
        .ok_or_else(|| expected("an integer vector"))
}

pub fn number(value: &Robj) -> Result<f64> {
    numbers(value)?
        .first()
        .copied()
        .ok_or_else(|| expected("a number"))
}

pub fn counts(value: &Robj) -> Result<Vec<usize>> {
    let count = |&value: &i32| usize::try_from(value).map_err(|_| expected("counts"));
    integers(value)?.iter().map(count).collect()
}

pub fn count(value: &Robj) -> Result<usize> {
    counts(value)?
        .first()
        .copied()
        .ok_or_else(|| expected("a count"))
}

/// Only `TRUE` is true, so an absent field is false.
pub fn flag(value: &Robj) -> bool {
    value.as_bool() == Some(true)
}

/// From `draw_seed()` in R.
pub fn seed(value: &Robj) -> Result<Seed> {
    Ok(Seed(
        counts(value)?
            .iter()
            .fold(0, |seed, &part| seed << 32 | part as u64),
    ))
}

/// R's positions, counted from zero.
pub fn positions(value: &Robj) -> Result<Vec<usize>> {
    let position = |count: usize| count.checked_sub(1).ok_or_else(|| expected("positions"));
    counts(value)?.into_iter().map(position).collect()
}

pub fn optional<T>(value: &Robj, read: impl FnOnce(&Robj) -> Result<T>) -> Result<Option<T>> {
    if value.is_null() {
        Ok(None)
    } else {
        read(value).map(Some)
    }
}

pub fn each<T>(value: &Robj, read: impl Fn(&Robj) -> Result<T>) -> Result<Vec<T>> {
    list(value)?
        .values()
        .map(|element| read(&element))
        .collect()
}

/// A borrowed double matrix.
#[derive(Clone, Copy)]
pub struct Borrowed<'a> {
    pub values: &'a [f64],
    pub rows: usize,
    pub cols: usize,
}

impl Borrowed<'_> {
    pub fn to_matrix(self) -> Result<Matrix> {
        Matrix::from_slice(self.values, self.rows, self.cols)
    }
}

pub fn matrix<'a>(value: &Robj) -> Result<Borrowed<'a>> {
    let dim = value
        .get_attrib("dim")
        .ok_or_else(|| expected("a matrix"))?;
    match counts(&dim)?[..] {
        [rows, cols] => Ok(Borrowed {
            values: numbers(value)?,
            rows,
            cols,
        }),
        _ => Err(expected("a matrix")),
    }
}

/// The values of a square matrix, and its side.
pub fn square<'a>(value: &Robj) -> Result<(&'a [f64], usize)> {
    let Borrowed { values, rows, cols } = matrix(value)?;
    (rows == cols)
        .then_some((values, rows))
        .ok_or_else(|| expected("a square matrix"))
}

pub fn partition(labels: &Robj) -> Result<Partition> {
    Partition::new(positions(labels)?)
}

/// A list with `merge` as integers and `height`.
pub fn dendrogram(tree: &List) -> Result<Dendrogram> {
    let merge = integers(&field(tree, "merge"))?;
    let (left, right) = merge.split_at(merge.len() / 2);
    let rows: Vec<[i32; 2]> = left.iter().zip(right).map(|(&a, &b)| [a, b]).collect();
    Dendrogram::from_hclust(&rows, numbers(&field(tree, "height"))?)
}
