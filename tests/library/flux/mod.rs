//! Flux captures.

mod containers;
mod corpus;
mod drives;
mod extras;
mod held_out;
mod made;
mod placing;
mod saving;
mod separator;
