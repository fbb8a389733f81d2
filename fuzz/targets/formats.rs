//! Holds the readers and writers to `property.rs`.

#![no_main]
#![allow(dead_code, unused_imports, reason = "the included folders serve the whole crate")]

#[path = "../../src/budget.rs"]
mod budget;
#[path = "../../src/format/mod.rs"]
mod format;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/staged/mod.rs"]
mod staged;
#[path = "../../src/translate/mod.rs"]
mod translate;

mod property;

use format as api;

/// The real one calls the solvers, which would bring in HiGHS. This takes only the bounds that rows imply.
mod simplify {
    pub(crate) mod open_bounds {
        use crate::model::{FilledBound, Prefix, Program};
        use crate::translate::implied_bounds::{Bounds, fill_infinite_bounds};

        pub(crate) fn fill(
            bounds: &mut [Bounds],
            _: &[bool],
            program: &Program,
            prefix: &Prefix,
        ) -> Vec<FilledBound> {
            fill_infinite_bounds(bounds, program, prefix);
            Vec::new()
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    property::check(bytes);
});
