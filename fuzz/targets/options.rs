//! An option string is refused, or can be handed to the trainer.
#![no_main]

use qpkit::svm;
use qpkit_fuzz::{accepted, brief, check_round_trip, samples};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(options) = accepted(text.parse::<svm::Options>()) else { return };
    let (x, y) = samples();
    if options.folds.is_some() {
        accepted(svm::cross_validate(x, &y, &options, &brief()));
    } else if let Some(solution) = accepted(svm::train(x, &y, &options, &brief())) {
        check_round_trip(&solution.model);
    }
});
