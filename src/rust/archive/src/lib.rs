//! The glue and all that it needs, as the static library that R links.
//!
//! Cargo starts a static library only once its dependencies are finished. As a plain crate,
//! the glue is compiled while the engine is still being optimised.

use clustvar as _;
