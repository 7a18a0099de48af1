//! The plain evaluator.

mod all_ticks;
