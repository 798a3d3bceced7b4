//! The on-disk structures by which file systems are recognised, in a file for each system.
//!
//! They lie below both of the layers that need them: a container reads them to guess a geometry or
//! a sector order, and a file system to open its volume.

pub(crate) mod decb;
pub(crate) mod dos;
pub(crate) mod dragondos;
pub(crate) mod fat;
pub(crate) mod flex;
pub(crate) mod mac;
pub(crate) mod oasis;
pub(crate) mod os9;
pub(crate) mod pascal;
pub(crate) mod prodos;
pub(crate) mod rdos;
