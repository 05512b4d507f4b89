//! The glue between R and the engine. It borrows R's vectors, runs the engine on
//! a thread pool while R stays responsive, and returns plain lists.

use extendr_api::prelude::*;

#[cfg(target_os = "linux")]
mod allocator;
mod choice;
mod columns;
mod components;
mod displays;
mod divclust;
mod factors;
mod input;
mod machine;
mod moments;
mod output;
mod partitions;
mod plans;
mod pmf;
mod redundancy;
mod resampling;
mod scales;
mod screening;
mod session;
mod sir;
mod source;
mod tables;
mod treatments;
mod trees;

/// extendr allocates its table of protected objects when it gets the first one, and that one is
/// lost if R collects garbage just then. So the first is `NULL`, when the package is loaded.
#[unsafe(no_mangle)]
extern "C" fn clustvar_start_protecting() {
    drop(r!(NULL));
}

extendr_module! {
    mod clustvar;
    use machine;
    use tables;
    use components;
    use moments;
    use treatments;
    use trees;
    use choice;
    use resampling;
    use scales;
    use redundancy;
    use screening;
    use factors;
    use sir;
    use pmf;
    use displays;
    use divclust;
    use partitions;
}
