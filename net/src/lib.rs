//! Cboe BOE version 3, the away feed and the admin server for Strikebook.
