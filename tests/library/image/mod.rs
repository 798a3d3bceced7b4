//! Image files.

mod apple;
mod apple_corpus;
mod ibm;
