//! The data of a call: one variant per kind that `R/source-kinds.R` declares.

use clustvar_engine::data::{
    Column, Gram, Layout, Overlaps, Recoding, Shape, Step, Table, Treatment,
};
use clustvar_engine::{Control, Error, Result};
use extendr_api::prelude::*;

use crate::input::{self, Borrowed, field};
use crate::{columns, plans};

/// All borrowed from R.
enum Kind<'a> {
    Rows(Columns<'a>),
    RowsAndProducts(Columns<'a>, Products<'a>),
    /// With the share of the weight that a pair must have in common.
    Pairwise(Columns<'a>, Products<'a>, f64),
    /// The same for a table that was too wide to store its products.
    Filled(Columns<'a>, f64),
    Moments(Products<'a>),
    /// Products that may be indefinite.
    Correlations(Products<'a>),
    /// A user's covariances, and not those of a recoded table.
    Matrix(Borrowed<'a>),
    Recoding,
}

pub struct Source<'a> {
    kind: Kind<'a>,
    layout: Layout,
    signed: bool,
    /// What is still to be done to the columns on their way to the cross-products.
    pending: Vec<Step>,
    overlaps: Option<Overlaps>,
}

struct Columns<'a> {
    columns: Vec<Column<'a>>,
    weights: Option<&'a [f64]>,
}

struct Products<'a> {
    matrix: Borrowed<'a>,
    shares: &'a [f64],
}

/// A table with its recoding.
pub struct Rows<'a> {
    pub table: Table<'a>,
    pub recoding: Recoding,
}

impl<'a> Kind<'a> {
    fn new(source: &'a List) -> Result<Self> {
        let columns = || -> Result<_> {
            Ok(Columns {
                columns: columns::borrow(&field(source, "columns"))?,
                weights: input::optional(&field(source, "weights"), input::numbers)?,
            })
        };
        let matrix = || input::matrix(&field(source, "products"));
        let least_share = || input::number(&field(source, "least_share"));
        let products = || -> Result<_> {
            Ok(Products {
                matrix: matrix()?,
                shares: input::numbers(&field(source, "shares"))?,
            })
        };
        Ok(match field(source, "kind").as_str() {
            Some("rows") => Self::Rows(columns()?),
            Some("rows_and_products") => Self::RowsAndProducts(columns()?, products()?),
            Some("pairwise") => Self::Pairwise(columns()?, products()?, least_share()?),
            Some("filled") => Self::Filled(columns()?, least_share()?),
            Some("correlations" | "pairwise_moments") => Self::Correlations(products()?),
            Some("moments") => Self::Moments(products()?),
            Some("matrix") => Self::Matrix(matrix()?),
            Some("recoding") => Self::Recoding,
            _ => return Err(Error::Invalid("its data is of no known kind".into())),
        })
    }

    fn least_common_share(&self) -> Option<f64> {
        match *self {
            Self::Pairwise(.., least_share) | Self::Filled(_, least_share) => Some(least_share),
            _ => None,
        }
    }

    fn columns(&self) -> Option<&Columns<'a>> {
        match self {
            Self::Rows(columns)
            | Self::RowsAndProducts(columns, _)
            | Self::Pairwise(columns, ..)
            | Self::Filled(columns, _) => Some(columns),
            Self::Moments(_) | Self::Correlations(_) | Self::Matrix(_) | Self::Recoding => None,
        }
    }
}

fn read_overlaps(overlaps: &Robj) -> Result<Overlaps> {
    let overlaps = input::list(overlaps)?;
    let shares = input::matrix(&field(&overlaps, "shares"))?.to_matrix()?;
    Overlaps::new(input::positions(&field(&overlaps, "slots"))?, shares)
}

impl<'a> Source<'a> {
    pub fn new(source: &'a List) -> Result<Self> {
        let kind = Kind::new(source)?;
        let layout = match kind.columns() {
            Some(own) => Layout::from_widths(own.columns.iter().map(Column::width)),
            None => Layout::from_widths(input::counts(&field(source, "widths"))?),
        };
        Ok(Self {
            kind,
            layout,
            signed: input::flag(&field(source, "signed")),
            pending: input::optional(&field(source, "pending"), |steps| {
                input::each(steps, plans::step)
            })?
            .unwrap_or_default(),
            overlaps: input::optional(&field(source, "overlaps"), read_overlaps)?,
        })
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn shape(&self) -> Shape {
        let shape = match &self.kind {
            Kind::Rows(own) | Kind::Filled(own, _) => {
                self.own_treatment().shape_of_columns(&own.columns)
            }
            _ => Shape::new(None, &self.layout),
        };
        Shape {
            signed: self.signed,
            ..shape
        }
    }

    pub fn table(&self) -> Result<Table<'a>> {
        let own = self.kind.columns();
        let own = own.ok_or_else(|| Error::Invalid("it has no rows".into()))?;
        Table::new(own.columns.clone(), own.weights)
    }

    /// How a sample of the rows becomes cross-products like these.
    pub fn treatment<'c>(&self, steps: &'c [Step]) -> Treatment<'c> {
        Treatment {
            steps,
            signed: self.signed,
            least_common_share: self.kind.least_common_share(),
            needs_pairs: matches!(self.kind, Kind::Pairwise(..)),
        }
    }

    /// How the columns, as they are stored, become the cross-products.
    pub fn own_treatment(&self) -> Treatment<'_> {
        self.treatment(&self.pending)
    }

    /// The rows, where there are any.
    pub fn rows(&self, control: &Control) -> Result<Option<Rows<'a>>> {
        if self.kind.columns().is_none() {
            return Ok(None);
        }
        let table = self.table()?;
        let mut recoding = Recoding::fit(&table, control)?;
        let usable = recoding.unusable().is_empty();
        Error::unless(usable, "a variable is constant, empty or infinite")?;
        if self.kind.least_common_share().is_some() {
            recoding = recoding.on_observed_rows();
        }
        Ok(Some(Rows { table, recoding }))
    }

    pub fn needed_rows(&self, control: &Control) -> Result<Rows<'a>> {
        self.rows(control)?
            .ok_or_else(|| Error::Invalid("it has no rows".into()))
    }

    /// The rows, where there are any, and the cross-products.
    pub fn load(&self, control: &Control) -> Result<(Option<Rows<'a>>, Gram)> {
        let rows = self.rows(control)?;
        let gram = self.gram_with(rows.as_ref(), control)?;
        Ok((rows, gram))
    }

    /// The cross-products, with room for one working copy.
    pub fn gram(&self, control: &Control) -> Result<Gram> {
        control.require(self.shape().bytes_with(2.0))?;
        self.gram_with(None, control)
    }

    /// The cross-products of data that was just read, with the means and spreads found then.
    pub fn fresh_gram(&self, profile: [&[f64]; 2], control: &Control) -> Result<Gram> {
        match self.kind {
            Kind::Rows(_) if self.pending.is_empty() => {
                Gram::from_profiled(&self.table()?, profile, control)?.with_signs(self.signed)
            }
            _ => self.gram_with(None, control),
        }
    }

    /// `recoded` spares fitting the recoding again.
    fn gram_with(&self, recoded: Option<&Rows<'_>>, control: &Control) -> Result<Gram> {
        let of_rows = |rows: &Rows<'_>| Gram::from_table(&rows.table, &rows.recoding, control);
        let of_stored = |stored: &Products<'_>| {
            let matrix = stored.matrix.to_matrix()?;
            let gram = Gram::from_products(matrix, self.layout.clone(), stored.shares.to_vec())?;
            Ok(match self.kind.columns() {
                Some(own) => gram.of_columns(&own.columns),
                None => gram,
            })
        };
        let treated = || Ok(self.own_treatment().apply(&self.table()?, control)?.gram);
        let gram = match &self.kind {
            Kind::Filled(..) => treated(),
            Kind::Rows(_) if !self.pending.is_empty() => treated(),
            Kind::Rows(_) => recoded.map_or_else(|| of_rows(&self.needed_rows(control)?), of_rows),
            Kind::RowsAndProducts(_, stored) | Kind::Moments(stored) => of_stored(stored),
            Kind::Pairwise(_, stored, _) | Kind::Correlations(stored) => {
                of_stored(stored).map(Gram::perhaps_indefinite)
            }
            Kind::Matrix(matrix) => Gram::from_covariances(matrix.to_matrix()?),
            Kind::Recoding => Err(Error::Unsuitable("only the recoding of its rows was kept")),
        }?;
        let fits = *gram.layout() == self.layout;
        Error::unless(fits, "the cross-products do not match the variables")?;
        let gram = match &self.overlaps {
            Some(overlaps) => gram.with_overlaps(overlaps.clone())?,
            None => gram,
        };
        gram.with_signs(self.signed)
    }
}
