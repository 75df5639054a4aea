//! A module for each release, written by `scripts/write-api-guard`. They are compiled and never run.

#[rustfmt::skip]
mod v0_1_0;
