//! Preprocessing of clauses.
