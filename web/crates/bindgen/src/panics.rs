//! Taking the text of panics out of a module.
//!
//! There, a panic formats a message that goes nowhere, and then traps. If it only traps, the module
//! is some 30 KB smaller. Every check stays.

use std::ops::Range;

use walrus::ir::Value;
use walrus::{ConstExpr, DataKind, FunctionKind, Module};

/// Parts of the names of the standard library's functions that start a panic.
const STARTERS: [&str; 6] = [
    "core9panicking",
    "slice_index_fail",
    "slice_error_fail",
    "len_mismatch_fail",
    "unwrap_failed",
    "expect_failed",
];

/// A `Location` is four words: the address and length of a file's name, a line and a column.
const LOCATION: usize = 16;

pub fn strip(module: &mut Module) {
    for function in module.funcs.iter_mut() {
        let name = function.name.as_deref().unwrap_or_default();
        if STARTERS.iter().any(|part| name.contains(part))
            && let FunctionKind::Local(local) = &mut function.kind
        {
            let mut body = local.builder_mut().func_body();
            body.instrs_mut().clear();
            body.unreachable();
        }
    }
    let segments: Vec<_> = module.data.iter().map(walrus::Data::id).collect();
    for segment in segments {
        let segment = module.data.get_mut(segment);
        if let DataKind::Active {
            offset: ConstExpr::Value(Value::I32(address)),
            ..
        } = segment.kind
        {
            // The optimiser leaves runs of zeros out of the file.
            for unused in locations(&segment.value, address as usize) {
                segment.value[unused].fill(0);
            }
        }
    }
}

/// The places in the source that only a panic would have read, and their files' names.
fn locations(data: &[u8], address: usize) -> Vec<Range<usize>> {
    let (words, _) = data.as_chunks();
    let word = |index: usize| u32::from_le_bytes(words[index]) as usize;
    let mut found = Vec::new();
    for index in 0..words.len().saturating_sub(3) {
        let start = word(index).wrapping_sub(address);
        let name = start..start.saturating_add(word(index + 1));
        let is_path = |name: &[u8]| name.ends_with(b".rs") && name.iter().all(|&c| c >= b' ');
        if data.get(name.clone()).is_some_and(is_path) {
            found.extend([name, 4 * index..4 * index + LOCATION]);
        }
    }
    found
}
