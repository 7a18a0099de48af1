//! Clean-up and optimisation, judged by VAL and by the plain evaluator.

mod clean_up;
mod optimize;
mod random;
mod task;
