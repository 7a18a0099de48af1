//! The engine and the depth-first search: by example, and against the plain evaluator on random
//! small tasks.

mod language;
mod properties;
mod random_formula;
mod random_task;
mod task;
mod temporal;
