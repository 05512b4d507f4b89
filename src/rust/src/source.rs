//! The data of a call, as `engine_source()` in R lists it.

use clustvar_engine::data::{Column, Gram, Layout, Recoding, Shape, Table};
use clustvar_engine::{Control, Error, Result};
use extendr_api::prelude::*;

use crate::input::{self, Borrowed, field};

/// Rows, cross-products, or both, borrowed from R.
pub struct Source<'a> {
    columns: Option<Vec<Column<'a>>>,
    weights: Option<&'a [f64]>,
    products: Option<Borrowed<'a>>,
    /// The products are a user's covariances, and not those of a recoded table.
    given: bool,
    shares: Option<&'a [f64]>,
    layout: Layout,
}

/// A table with its recoding.
pub struct Rows<'a> {
    pub table: Table<'a>,
    pub recoding: Recoding,
}

fn column<'a>(value: &Robj) -> Result<Column<'a>> {
    match value.get_attrib("levels") {
        Some(levels) => Ok(Column::Categorical {
            codes: input::integers(value)?,
            levels: levels.len(),
        }),
        None => input::numbers(value).map(Column::Numeric),
    }
}

impl<'a> Source<'a> {
    pub fn new(source: &'a List) -> Result<Self> {
        let columns = input::optional(&field(source, "columns"), |list| input::each(list, column))?;
        let layout = match &columns {
            Some(columns) => Layout::from_widths(columns.iter().map(Column::width)),
            None => Layout::from_widths(input::counts(&field(source, "widths"))?),
        };
        Ok(Self {
            weights: input::optional(&field(source, "weights"), input::numbers)?,
            products: input::optional(&field(source, "products"), input::matrix)?,
            given: input::flag(&field(source, "given")),
            shares: input::optional(&field(source, "shares"), input::numbers)?,
            columns,
            layout,
        })
    }

    pub fn shape(&self) -> Shape {
        let first = self.columns.iter().flatten().next();
        let rows = first.filter(|_| self.products.is_none()).map(Column::rows);
        Shape::new(rows, &self.layout)
    }

    pub fn table(&self) -> Result<Table<'a>> {
        Table::new(self.columns.clone().unwrap_or_default(), self.weights)
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The rows, where there are any, and the cross-products.
    pub fn load(&self, control: &Control) -> Result<(Option<Rows<'a>>, Gram)> {
        let rows = self.rows(control)?;
        let gram = match (self.products, &rows) {
            (Some(products), _) => self.stored_gram(products)?,
            (None, Some(rows)) => Gram::from_table(&rows.table, &rows.recoding, control)?,
            (None, None) => return Err(Error::Invalid("there is no data".into())),
        };
        Ok((rows, gram))
    }

    /// The cross-products, with room for one working copy.
    pub fn gram(&self, control: &Control) -> Result<Gram> {
        control.require(2.0 * self.shape().gram_bytes())?;
        match self.products {
            Some(products) => self.stored_gram(products),
            None => Ok(self.load(control)?.1),
        }
    }

    fn stored_gram(&self, products: Borrowed<'_>) -> Result<Gram> {
        let gram = if self.given {
            Gram::from_covariances(products.to_matrix()?)?
        } else {
            let shares = self.shares.unwrap_or_default().to_vec();
            Gram::from_products(products.to_matrix()?, self.layout.clone(), shares)?
        };
        let fits = *gram.layout() == self.layout;
        Error::unless(fits, "the cross-products do not match the variables")?;
        Ok(gram)
    }

    pub fn rows(&self, control: &Control) -> Result<Option<Rows<'a>>> {
        self.columns
            .as_ref()
            .map(|_| self.needed_rows(control))
            .transpose()
    }

    pub fn needed_rows(&self, control: &Control) -> Result<Rows<'a>> {
        let table = self.table()?;
        let recoding = Recoding::fit(&table, control)?;
        let usable = recoding.unusable().is_empty();
        Error::unless(usable, "a variable is constant, empty or infinite")?;
        Ok(Rows { table, recoding })
    }
}
