//! Gate recovery from clauses.
