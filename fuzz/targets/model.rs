//! A model file is refused, or gives a model that predicts, saves and loads again.
#![no_main]

use qpkit::formats::libsvm::{self, Indexing};
use qpkit_fuzz::{Scratch, accepted, brief, check_round_trip};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loaded = libsvm::load_model(Scratch::holding(bytes), Indexing::Usual, &brief());
    if let Some(model) = accepted(loaded) {
        check_round_trip(&model);
    }
});
