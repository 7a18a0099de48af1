//! The plain evaluator.

mod all_ticks;
mod formulas;
mod operators;
mod rules;
mod task;
