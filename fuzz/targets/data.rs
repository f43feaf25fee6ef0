//! A data file is refused, or can be handed to the trainer.
#![no_main]

use qpkit::formats::libsvm::{self, Indexing};
use qpkit::svm;
use qpkit_fuzz::{Scratch, accepted, brief, check_round_trip};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = libsvm::read(Scratch::holding(bytes), Indexing::Usual, &brief());
    let Some(data) = accepted(read) else { return };
    assert_eq!(data.samples().rows(), data.labels().len());
    assert!(data.labels().iter().all(|label| label.is_finite()));

    let options = ["-t 0", "-s 3", "-t 4"][bytes.len() % 3].parse().unwrap();
    if let Some(solution) = accepted(svm::train(data.samples(), data.labels(), &options, &brief()))
    {
        check_round_trip(&solution.model);
    }
});
