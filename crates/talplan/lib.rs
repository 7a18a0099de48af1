//! A temporal planner for PDDL2.1 that takes control rules.
