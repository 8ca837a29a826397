//! A US options exchange engine that follows Cboe EDGX Options' rules.
