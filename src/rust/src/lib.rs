//! The glue between R and the engine. It borrows R's vectors, runs the engine on
//! a thread pool while R stays responsive, and returns plain lists.

use extendr_api::prelude::*;

mod input;
mod machine;
mod output;
mod session;
mod source;
mod tables;
mod variables;

extendr_module! {
    mod clustvar;
    use machine;
    use tables;
    use variables;
}
