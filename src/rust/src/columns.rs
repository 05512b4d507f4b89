//! The columns of a table, borrowed as they are stored.
//!
//! They are read through C, since extendr enters each object in a table of its own. With a
//! thousand columns that takes longer than their means do.

use std::slice::from_raw_parts;

use clustvar_engine::Result;
use clustvar_engine::data::{Column, Numbers, Sparse};
use extendr_api::SEXP;
use extendr_api::prelude::*;

use crate::input::{self, expected};

/// `cells_t` of `columns.h`.
#[repr(C)]
struct Cells {
    length: isize,
    count: isize,
    values: *const f64,
    rows: *const i32,
    fill: f64,
}

/// `column_t` of `columns.h`.
#[repr(C)]
struct Stored {
    cells: Cells,
    codes: *const i32,
    levels: isize,
}

#[allow(improper_ctypes, reason = "a `SEXP` is an opaque pointer")]
unsafe extern "C" {
    fn clustvar_column(columns: SEXP, position: isize) -> Stored;
}

/// Borrows a list of doubles and factors, on the terms of [`input::numbers`].
pub fn borrow<'a>(columns: &Robj) -> Result<Vec<Column<'a>>> {
    let columns = input::list(columns)?;
    // SAFETY: this is R's thread, the position is within the list, and the list keeps its
    // columns alive.
    let column = |position| unsafe { read(clustvar_column(columns.get(), position)) };
    let mut borrowed = Vec::with_capacity(columns.len());
    for position in 0..columns.len() as isize {
        borrowed.push(column(position)?);
    }
    Ok(borrowed)
}

/// # Safety
///
/// The column must outlive `'a`.
unsafe fn read<'a>(stored: Stored) -> Result<Column<'a>> {
    let Stored {
        cells,
        codes,
        levels,
    } = stored;
    let length = usize::try_from(cells.length).map_err(|_| expected("doubles and factors"))?;
    // SAFETY: there is a code for each row, and a value and a row for each stored cell.
    unsafe {
        if !codes.is_null() {
            let (codes, levels) = (slice(codes, cells.length), levels as usize);
            return Ok(Column::Categorical { codes, levels });
        }
        let values = slice(cells.values, cells.count);
        Ok(Column::Numeric(if cells.rows.is_null() {
            Numbers::Dense(values)
        } else {
            Numbers::Sparse(Sparse::new(
                length,
                slice(cells.rows, cells.count),
                values,
                cells.fill,
            )?)
        }))
    }
}

/// # Safety
///
/// As for [`from_raw_parts`], except that R's pointer to an empty vector is not aligned.
unsafe fn slice<'a, T>(start: *const T, count: isize) -> &'a [T] {
    match count {
        0 => &[],
        _ => unsafe { from_raw_parts(start, count as usize) },
    }
}
